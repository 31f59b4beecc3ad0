"""Cycle counting, S-N curves, mean-stress rules, Miner's sum and the wind climate. SI units."""

from fatigue.climate import Weibull
from fatigue.curves import PowerLawCurve, SemiLogCurve
from fatigue.damage import FatigueModel, equivalent_range, miner_damage
from fatigue.mean_stress import Goodman, ShiftedGoodman
from fatigue.peak_stress import peak_stress_damage, von_mises
from fatigue.rainflow import Cycles, count_cycles

__all__ = [
    "Cycles",
    "FatigueModel",
    "Goodman",
    "PowerLawCurve",
    "SemiLogCurve",
    "ShiftedGoodman",
    "Weibull",
    "count_cycles",
    "equivalent_range",
    "miner_damage",
    "peak_stress_damage",
    "von_mises",
]
