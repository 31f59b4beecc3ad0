"""Damage at every point of the stress field, kept as the worst of each layer at each station."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from bladelife.case import Case, MaterialData
from bladelife.life.fatigue_data import COMPONENTS, component_data
from bladelife.life.li_method import li_curve, without_limit
from bladelife.life.stress_field import StressedBlade, StressField
from bladelife.notes import Notes
from bladelife.threads import in_parallel
from fatigue import SemiLogCurve, miner_damage, peak_stress_damage, von_mises
from fem.arrays import FloatArray

VON_MISES = "von_mises"


@dataclass(frozen=True)
class Check:
    """One stress measure of one material.

    `damage` takes histories (..., azimuth) to the damage of one revolution. Where it is None the
    measure is not assessed, for the `reason` given; its `strengths` may still be known.
    """

    component: str
    strengths: tuple[float, float] | None
    damage: Callable[[FloatArray], FloatArray] | None
    reason: str = ""


@dataclass(frozen=True)
class Spot:
    """The worst point of one layer at one station, in one stress measure.

    `damage` is a year's, by wind bin, and None if not assessed. `fails_at_once` says that one
    revolution uses up the life. `utilisation` is the layer's highest stress over static strength.
    """

    station: int
    layer: int
    component: str
    point: int
    damage: FloatArray | None
    fails_at_once: bool
    utilisation: float

    @property
    def damage_per_year(self) -> float:
        return 0.0 if self.damage is None else float(self.damage.sum())

    @property
    def severity(self) -> tuple[float, float]:
        """Damage is zero below a fatigue limit and stops growing at failure; stress breaks ties."""
        return self.damage_per_year, self.utilisation


def checks_by_material(
    blade: StressedBlade, case: Case, notes: Notes, limit: bool = True
) -> dict[str, list[Check]]:
    """With `limit` false, the Li method's conditional limit is left off whatever the case says."""
    checks = {}
    for name, material in blade.materials.items():
        given = case.materials.get(name, MaterialData())
        if case.fatigue.method == "li":
            curve, strength = li_curve(case.fatigue.li, notes), case.fatigue.li.static_strength_Pa
            damage = partial(_peak_damage, curve=curve if limit else without_limit(curve))
            assessed = Check(VON_MISES, (strength, strength), damage)
            skipped = Check(VON_MISES, None, None, "switched off in the case")
            checks[name] = [assessed if given.assess else skipped]
            continue
        data = component_data(name, material, given, case.fatigue, notes, blade.components)
        checks[name] = [
            Check(
                component,
                each.strengths,
                partial(miner_damage, model=each.model, residue="closed") if each.model else None,
                each.reason,
            )
            for component, each in zip(COMPONENTS, data, strict=False)
        ]
    return checks


def assess(
    field: StressField, checks: dict[str, list[Check]], revolutions: FloatArray
) -> list[Spot]:
    """`revolutions` is a year's count in each wind bin."""

    def at_station(station: int) -> list[Spot]:
        return [
            _worst_point(field, station, int(layer), check, revolutions)
            for layer in np.unique(field.blade.map.stations[station].layer)
            for check in checks[field.blade.layers[layer][1]]
            if check.strengths or check.damage
        ]

    by_station = in_parallel(at_station, range(len(field.blade.map.stations)))
    return [spot for spots in by_station for spot in spots]


def _worst_point(
    field: StressField, station: int, layer: int, check: Check, revolutions: FloatArray
) -> Spot:
    points = field.blade.map.stations[station]
    chosen = np.flatnonzero(points.layer == layer)
    stress = measure(field, station, points.stress[chosen], check.component)
    use = np.zeros(len(chosen))
    if check.strengths is not None:
        (tension, compression), flat = check.strengths, stress.reshape(len(chosen), -1)
        use = np.maximum(flat.max(axis=1) / tension, -flat.min(axis=1) / compression)
    worst, damage, fails = use.argmax(), None, False
    if check.damage is not None:
        per_revolution = check.damage(stress)
        yearly = per_revolution @ revolutions
        fails = bool(np.any((per_revolution >= 1) & (revolutions > 0)))
        worst = np.lexsort((use, yearly))[-1]
        damage = per_revolution[worst] * revolutions
    return Spot(
        station, layer, check.component, int(chosen[worst]), damage, fails, float(use.max())
    )


def worst_spot(spots: Iterable[Spot]) -> Spot | None:
    assessed = (spot for spot in spots if spot.damage is not None)
    return max(assessed, key=lambda spot: spot.severity, default=None)


def measure(
    field: StressField, station: int, unit_stress: FloatArray, component: str
) -> FloatArray:
    """Histories (..., wind bin, azimuth) of one stress measure, for rows (..., 3, 6) of the map."""
    if component == VON_MISES:
        return von_mises(*field.histories(station, np.moveaxis(unit_stress, -2, 0)))
    return field.histories(station, unit_stress[..., COMPONENTS.index(component), :])


def _peak_damage(stress: FloatArray, curve: SemiLogCurve) -> FloatArray:
    return peak_stress_damage(stress.max(axis=-1), 1.0, curve)
