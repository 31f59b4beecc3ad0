"""Each layer's life, and the warnings about layers that fail or were not assessed."""

from collections import defaultdict

from bladelife.life.assessment import Check, Spot
from bladelife.life.results import LayerLife, years
from bladelife.life.stress_field import StressedBlade
from bladelife.notes import Notes


def layer_lives(
    blade: StressedBlade, checks: dict[str, list[Check]], spots: list[Spot]
) -> list[LayerLife]:
    lives = []
    for index, (name, material) in enumerate(blade.layers):
        own = [spot for spot in spots if spot.layer == index]
        assessed = [spot for spot in own if spot.damage is not None]
        worst = max(assessed, key=lambda spot: spot.severity, default=None)
        lives.append(
            LayerLife(
                layer=name,
                material=material,
                life_years=None if worst is None else years(worst.damage_per_year),
                span_m=None if worst is None else float(blade.map.span[worst.station]),
                component=None if worst is None else worst.component,
                stress_over_strength=max((float(s.utilisation) for s in own), default=0.0) or None,
                not_assessed={c.component: c.reason for c in checks[material] if c.damage is None},
            )
        )
    return lives


def warn_of_failures(blade: StressedBlade, spots: list[Spot], notes: Notes) -> None:
    """One warning for each layer, at its most stressed place."""
    warned = set()
    for spot in sorted(spots, key=lambda spot: -spot.utilisation):
        if spot.layer in warned or not (spot.utilisation > 1 or spot.fails_at_once):
            continue
        warned.add(spot.layer)
        where = (
            f"stress {spot.component} in {blade.layers[spot.layer][0]} reaches "
            f"{100 * spot.utilisation:.0f} % of its strength at {blade.map.span[spot.station]:.1f} m"
        )
        if spot.utilisation > 1:
            notes.warn(f"Static failure: {where}.")
        else:
            notes.warn(f"Failure in the first cycle, with the partial factors: {where}.")


def warn_of_gaps(layers: list[LayerLife], notes: Notes) -> None:
    gaps: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for layer in layers:
        for component, reason in layer.not_assessed.items():
            gaps[layer.material, reason][component] = None
    if gaps:
        listed = "; ".join(
            f"{material} {', '.join(components)} ({reason})"
            for (material, reason), components in gaps.items()
        )
        notes.warn(f"Not assessed for fatigue: {listed}.")
