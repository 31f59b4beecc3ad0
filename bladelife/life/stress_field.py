"""Stress histories all along and around the blade, formed on demand from the section loads."""

from dataclasses import dataclass

import numpy as np

from bladelife.errors import suggestion
from bladelife.structure import Structure
from fem.arrays import FloatArray, interpolate, subdivide
from fem.beam.stress import SectionModuli, StressMap, layup_stress, moduli_stress
from fem.blade.curve import Curve
from fem.blade.materials import Material
from fem.blade.properties import engineering_properties


@dataclass(frozen=True)
class StressedBlade:
    """Where stress is known. `layers` names each layer and its material; a material that the
    case alone defines is None in `materials`."""

    map: StressMap
    layers: list[tuple[str, str]]
    webs: list[str]
    materials: dict[str, Material | None]
    components: int

    def surface(self, web: int) -> str:
        return "skin" if web < 0 else self.webs[web]


@dataclass(frozen=True)
class StressHistories:
    """One revolution at the points of one station.

    `stress_Pa` is (point, component, azimuth), with the components 11, 22 and 12 in material
    axes. `position_m` is (x, y) in the section frame, and NaN without a layup.
    """

    span_m: float
    wind_m_s: float
    azimuth_deg: FloatArray
    layer: list[str]
    surface: list[str]
    arc: FloatArray
    position_m: FloatArray
    stress_Pa: FloatArray


@dataclass(frozen=True)
class StressField:
    """`section_loads` is (station, load, wind bin, azimuth), in the blade frame."""

    blade: StressedBlade
    wind: FloatArray
    section_loads: FloatArray

    @property
    def azimuth_deg(self) -> FloatArray:
        return np.linspace(0.0, 360.0, self.section_loads.shape[-1], endpoint=False)

    def histories(self, station: int, unit_stress: FloatArray) -> FloatArray:
        """(..., wind bin, azimuth) for rows (..., load) of a station's stress map."""
        loads = self.section_loads[station]
        stress: FloatArray = unit_stress @ loads.reshape(6, -1)
        return stress.reshape(*unit_stress.shape[:-1], *loads.shape[1:])

    def nearest(self, span: float, wind: float) -> StressHistories:
        station = int(np.abs(self.blade.map.span - span).argmin())
        wind_bin = int(np.abs(self.wind - wind).argmin())
        points = self.blade.map.stations[station]
        return StressHistories(
            span_m=float(self.blade.map.span[station]),
            wind_m_s=float(self.wind[wind_bin]),
            azimuth_deg=self.azimuth_deg,
            layer=[self.blade.layers[index][0] for index in points.layer],
            surface=[self.blade.surface(web) for web in points.web],
            arc=points.arc,
            position_m=points.position,
            stress_Pa=points.stress @ self.section_loads[station, :, wind_bin],
        )


def stressed_blade(structure: Structure) -> StressedBlade:
    """From the case's section moduli where it gives them, and otherwise from the layup."""
    inputs, layup = structure.inputs, structure.blade.layup
    of_layup: dict[str, Material | None] = {}
    if layup is not None:
        of_layup = {layer.material.name: layer.material for layer in layup.layers}
    moduli = inputs.case.section_moduli
    if moduli is not None:
        known = [*inputs.case.materials, *of_layup]
        if moduli.material not in known:
            raise inputs.error(
                ["section_moduli", "material"],
                f"there is no material '{moduli.material}'",
                suggestion(moduli.material, known) if known else "Define it under 'materials'",
            )
    for name in inputs.case.materials:
        used = list(of_layup) if moduli is None else [moduli.material]
        if name not in used and used:
            raise inputs.error(
                ["materials", name], f"no layer is made of '{name}'", suggestion(name, used)
            )
    if moduli is not None:
        material = {moduli.material: of_layup.get(moduli.material)}
        return StressedBlade(
            _from_moduli(structure), [("section", moduli.material)], [], material, 1
        )
    if layup is None or structure.layup_sections is None:
        raise inputs.error(
            ["section_moduli"],
            "the turbine has no layup, so nothing turns its loads into stress",
            "In a case file, give section_moduli and its material (see docs/cases.md)",
        )
    return StressedBlade(
        map=layup_stress(structure.blade.axis, structure.layup_sections),
        layers=[(layer.name, layer.material.name) for layer in layup.layers],
        webs=[web.name for web in layup.webs],
        materials=of_layup,
        components=3,
    )


def _from_moduli(structure: Structure) -> StressMap:
    case, axis, table = structure.case, structure.blade.axis, structure.table
    assert case.section_moduli is not None
    rows = case.section_moduli.stations
    given, flap, edge, area = np.array(
        [(r.span_m, r.flap_m3, r.edge_m3, r.area_m2) for r in rows]
    ).T
    if given[-1] > 1.001 * axis.length:
        raise structure.inputs.error(
            ["section_moduli", "stations", len(rows) - 1, "span_m"],
            f"{given[-1]:g} m is beyond the {axis.length:.4g} m blade",
            "Measure the span from the blade root",
        )
    given = np.minimum(given, axis.length)
    spacing = axis.length / case.model.stations
    span = subdivide(given, spacing) if len(rows) > 1 else given
    structure.notes.assume(
        "Stress is axial only, from the case's section moduli, linear between their stations, "
        "round an ellipse through the extreme fibres in the twisted section axes."
    )
    if given[0] > 0 or given[-1] < 0.9 * axis.length:
        structure.notes.warn(
            f"The section moduli cover {given[0]:g} to {given[-1]:g} m; the rest of the "
            f"{axis.length:.4g} m blade is not assessed."
        )
    centre = interpolate(table.span, engineering_properties(table).elastic_centre, span)
    moduli = SectionModuli(Curve(given, flap), Curve(given, edge), Curve(given, area))
    return moduli_stress(axis, moduli, span, centre)
