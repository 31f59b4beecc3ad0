"""Where the modes meet the rotor's harmonics, and how far they stay from them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from fem.modes import RotatingModes


@dataclass(frozen=True)
class Crossing:
    """The speed, in rad/s, at which a mode's frequency is `harmonic` times the speed."""

    label: str
    harmonic: int
    speed: float


@dataclass(frozen=True)
class Margin:
    """The closest approach: frequency over excitation, less one, and the speed it happens at."""

    label: str
    harmonic: int
    speed: float
    margin: float


def crossings(modes: RotatingModes, harmonics: Sequence[int] = (1, 3, 6)) -> list[Crossing]:
    """All crossings inside a sweep of at least two speeds, slowest first."""
    found = []
    for label, squared in _curves(modes):
        for harmonic in harmonics:

            def gap(speed: float, curve: PchipInterpolator = squared, n: int = harmonic) -> float:
                return float(curve(speed**2) - (n * speed) ** 2)

            speeds = np.unique(modes.speed)
            above = np.array([gap(speed) > 0 for speed in speeds])
            for i in np.flatnonzero(above[:-1] != above[1:]):
                found.append(Crossing(label, harmonic, brentq(gap, speeds[i], speeds[i + 1])))
    return sorted(found, key=lambda crossing: crossing.speed)


def margins(
    modes: RotatingModes, slowest: float, fastest: float, harmonics: Sequence[int] = (1, 3, 6)
) -> list[Margin]:
    """Each mode's closest approach to each harmonic between two speeds; zero if it crosses."""
    crossed = {
        (crossing.label, crossing.harmonic): crossing.speed
        for crossing in crossings(modes, harmonics)
        if slowest <= crossing.speed <= fastest
    }
    speeds = np.linspace(max(slowest, 1e-3 * fastest), fastest, 50)
    found = []
    for label, squared in _curves(modes):
        for harmonic in harmonics:
            if (label, harmonic) in crossed:
                found.append(Margin(label, harmonic, crossed[label, harmonic], 0.0))
            else:
                margin = np.sqrt(squared(speeds**2)) / (harmonic * speeds) - 1
                i = np.argmin(np.abs(margin))
                found.append(Margin(label, harmonic, float(speeds[i]), float(margin[i])))
    return found


def _curves(modes: RotatingModes) -> Iterator[tuple[str, PchipInterpolator]]:
    """Frequency squared against speed squared, which is nearly a straight line."""
    speed, first = np.unique(modes.speed, return_index=True)
    for label, frequency in zip(modes.labels, modes.frequency[first].T, strict=True):
        yield label, PchipInterpolator(speed**2, frequency**2)
