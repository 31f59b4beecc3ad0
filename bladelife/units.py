"""Conversions between the units of files and the SI used inside."""

import math

RPM = math.pi / 30
HERTZ = 2 * math.pi
SECONDS_PER_HOUR = 3600.0
PASCALS = {
    "pa": 1.0,
    "kpa": 1e3,
    "mpa": 1e6,
    "gpa": 1e9,
    "n/mm2": 1e6,
    "ksi": 6.894757e6,
    "psi": 6894.757,
}


def to_rpm(speed: float) -> float:
    """Rounded, so that 12.1 rpm comes back from rad/s as 12.1."""
    return round(float(speed) / RPM, 10)


def to_degrees(angle: float) -> float:
    return round(math.degrees(angle), 10)
