"""The life of a blade: loads in every wind bin, stress everywhere, and the worst place."""

from copy import deepcopy

import numpy as np

from bladelife.cross_sections import stations_of
from bladelife.frequencies import modes_of
from bladelife.life import tables
from bladelife.life.assessment import Check, Spot, assess, checks_by_material, measure
from bladelife.life.layers import layer_lives, warn_of_failures, warn_of_gaps
from bladelife.life.li_method import check_stress_ratio
from bladelife.life.outcome import Outcome
from bladelife.life.results import HotSpot, WindBin, years
from bladelife.life.site import wind_hours
from bladelife.life.stress_field import StressField, stressed_blade
from bladelife.notes import Notes
from bladelife.operation import Operation
from bladelife.structure import Structure
from bladelife.units import HERTZ, SECONDS_PER_HOUR, to_degrees, to_rpm
from fem.arrays import FloatArray
from fem.loads.schedule import OperatingPoint
from fem.periodic import PeriodicResponse


def blade_life(structure: Structure) -> Outcome:
    case, notes = structure.case, structure.notes
    modes = deepcopy(modes_of(structure))
    operation, blade = Operation(structure), stressed_blade(structure)
    site = wind_hours(structure.inputs, notes)
    checks = checks_by_material(blade, case, notes)
    _require_fatigue_data(structure, checks)

    # The root comes first, for the root loads, whether or not stress is assessed there.
    stations = np.concatenate([[0.0], blade.map.span])
    points = [operation.scheduled(float(wind)) for wind in site.wind]
    responses = [operation.response(point, stations) for point in points]
    loads = np.array([response.section_loads[:, 1:] for response in responses])
    field = StressField(blade, site.wind, np.ascontiguousarray(loads.transpose(2, 3, 0, 1)))
    revolutions = site.hours * SECONDS_PER_HOUR * [point.speed / HERTZ for point in points]

    spots = list(assess(field, checks, revolutions))
    hot = _worst(spots)
    assert hot.damage is not None
    at = blade.map.stations[hot.station]
    history = measure(field, hot.station, at.stress[hot.point], hot.component)
    layers = layer_lives(blade, checks, spots)
    warn_of_failures(blade, spots, notes)
    operation.warn_of_doubts()
    warn_of_gaps(layers, notes)
    _note_method(structure, field, hot)

    unlimited = None
    if case.fatigue.method == "li" and case.fatigue.li.conditional_limit:
        others = checks_by_material(blade, case, Notes(), limit=False)
        unlimited = years(_worst(list(assess(field, others, revolutions))).damage_per_year)
    return Outcome(
        notes=notes,
        hot_spot=HotSpot(
            float(blade.map.span[hot.station]),
            *blade.layers[hot.layer],
            component=hot.component,
            surface=blade.surface(at.web[hot.point]),
            arc=float(at.arc[hot.point]),
        ),
        bins=[
            _wind_bin(*each)
            for each in zip(points, responses, site.hours, hot.damage, history, strict=True)
        ],
        life_without_limit=unlimited,
        modes=modes,
        layers=layers,
        tables={
            "layers": tables.layer_rows(layers),
            "life_along_span": tables.span_rows(blade, spots),
            "hot_spot_history": tables.history_rows(field, hot),
            "section_loads": tables.section_load_rows(field),
            "sections": tables.section_rows(stations_of(structure)),
            "modes": tables.mode_rows(modes),
        },
        stress=field,
    )


def _worst(spots: list[Spot]) -> Spot:
    """Where no spot is damaged at all, the most stressed one."""
    assessed = (spot for spot in spots if spot.damage is not None)
    return max(assessed, key=lambda spot: (spot.severity, spot.utilisation))


def _require_fatigue_data(structure: Structure, checks: dict[str, list[Check]]) -> None:
    if not any(check.damage for each in checks.values() for check in each):
        reasons = "; ".join(f"{name}: {each[0].reason}" for name, each in checks.items())
        raise structure.inputs.error(
            ["materials"],
            f"no material can be assessed ({reasons})",
            "In a case file, give tension_11_Pa, compression_11_Pa and slope under materials",
        )


def _note_method(structure: Structure, field: StressField, hot: Spot) -> None:
    fatigue, notes = structure.case.fatigue, structure.notes
    if fatigue.method == "li":
        unit_stress = field.blade.map.stations[hot.station].stress[hot.point]
        assert hot.damage is not None
        stress = field.histories(hot.station, unit_stress)[:, hot.damage.argmax()]
        main = stress[np.abs(stress).max(axis=1).argmax()]
        peak = main[np.abs(main).argmax()]
        check_stress_ratio(float((main / peak).min()) if peak else 1.0, fatigue.li, notes)
    else:
        rule = fatigue.mean_stress.replace("_goodman", " Goodman").replace("goodman", "Goodman")
        notes.assume(
            f"Rainflow count of each stress component, mean-stress rule: {rule}; Miner's sum for "
            "each component on its own, and the worst one governs."
        )
    notes.assume(
        "Stress is that of a prismatic beam section: ply drops, bond lines, buckling and the root "
        "joint are not assessed."
    )
    notes.warn(
        "This life counts steady wind only. Turbulence, starts and stops are left out; they cause "
        "most flapwise fatigue, so the real life is shorter."
    )


def _wind_bin(
    point: OperatingPoint,
    response: PeriodicResponse,
    hours: float,
    damage: float,
    stress: FloatArray,
) -> WindBin:
    root, air = response.section_loads[:, 0], response.loads.aerodynamic_root
    moments = {
        "root_flap": root[:, 4],
        "root_edge": root[:, 3],
        "aero_flap": air[:, 4],
        "aero_edge": air[:, 3],
        "aero_torsion": air[:, 5],
    }
    return WindBin(
        wind_m_s=point.wind,
        hours_per_year=float(hours),
        damage_per_year=float(damage),
        rpm=to_rpm(point.speed),
        max_stress_Pa=float(stress.max()),
        min_stress_Pa=float(stress.min()),
        pitch_deg=to_degrees(point.pitch),
        power_W=response.power,
        thrust_N=response.thrust,
        tip_flap_mean_m=float(response.motion[:, -1, 0].mean()),
        **{f"{name}_mean_Nm": float(values.mean()) for name, values in moments.items()},
        **{f"{name}_amplitude_Nm": float(np.ptp(values) / 2) for name, values in moments.items()},
    )
