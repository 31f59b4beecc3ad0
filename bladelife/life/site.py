"""The wind bins of a case, and the hours a year in each."""

from dataclasses import dataclass

import numpy as np

from bladelife.notes import Notes
from bladelife.sources import Inputs
from fatigue import Weibull
from fem.arrays import FloatArray

# Annual mean at hub height: a fifth of the class's reference wind (IEC 61400-1; IV is from its
# second edition).
_CLASS_MEAN_WIND = {"I": 10.0, "II": 8.5, "III": 7.5, "IV": 6.0}
_BIN_WIDTH = 2.0
# The defaults of the windIO schema.
_CUT_IN, _CUT_OUT = 3.0, 25.0


@dataclass(frozen=True)
class WindHours:
    wind: FloatArray
    hours: FloatArray


def wind_hours(inputs: Inputs, notes: Notes) -> WindHours:
    edges = _bin_edges(inputs, notes)
    hours = climate(inputs, notes).hours_per_year(edges[:-1], edges[1:])
    return WindHours(((edges[:-1] + edges[1:]) / 2).round(10), hours)


def climate(inputs: Inputs, notes: Notes) -> Weibull:
    site, origin = inputs.case.site, "the case"
    wind_class = inputs.turbine and inputs.turbine.wind_class
    if site.weibull_scale_m_s:
        weibull = Weibull(site.weibull_scale_m_s, site.weibull_shape)
    elif site.mean_wind_m_s:
        weibull = Weibull.from_mean(site.mean_wind_m_s, site.weibull_shape)
    elif wind_class:
        weibull = Weibull.from_mean(_CLASS_MEAN_WIND[wind_class], site.weibull_shape)
        origin = f"IEC class {wind_class}"
    else:
        raise inputs.error(
            ["site"],
            "there is no wind climate, and no IEC class to take one from",
            "In a case file, give site.mean_wind_m_s or site.weibull_scale_m_s",
        )
    notes.assume(
        f"Weibull wind from {origin}: scale {weibull.scale:.4g} m/s, shape {weibull.shape:g}; "
        "8760 hours a year, all of them available."
    )
    return weibull


def _bin_edges(inputs: Inputs, notes: Notes) -> FloatArray:
    bins, schedule, turbine = inputs.case.wind_bins, inputs.case.operation.schedule, inputs.turbine
    assert turbine is not None
    if bins is not None:
        count = round((bins.last_m_s - bins.first_m_s) / bins.width_m_s) + 1
        return bins.first_m_s + bins.width_m_s * (np.arange(count + 1) - 0.5)
    if schedule:
        first, last, origin = schedule[0].wind_m_s, schedule[-1].wind_m_s, "the schedule's range"
    else:
        first, last = turbine.cut_in or _CUT_IN, turbine.cut_out or _CUT_OUT
        origin = "cut-in to cut-out" if turbine.cut_in and turbine.cut_out else "a default range"
    if last <= first:
        raise inputs.error(
            ["wind_bins"], f"{origin} holds no wind bin", "In a case file, give wind_bins"
        )
    count = int(np.ceil((last - first) / _BIN_WIDTH - 1e-9))
    notes.assume(f"{count} equal wind bins from {first:g} to {last:g} m/s, {origin}.")
    return np.linspace(first, last, count + 1)
