"""Powers of two and their logarithm in plain arithmetic, which the compiler can vectorise.

The C library's `pow` costs as much as counting the cycle that it is called for. These are good to
a few units in the last place, for positive numbers in the normal range.
"""

import math

import numpy as np
from numba import njit

_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LN_2 = math.log(2.0)
# Series coefficients, highest power first: atanh(s) / s in s^2, and exp.
_ATANH = tuple(1 / odd for odd in range(21, 0, -2))
_EXP = tuple(1 / math.factorial(power) for power in range(13, -1, -1))


@njit(cache=True, nogil=True, inline="always")
def log2(value: float) -> float:
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)
    small, series = (mantissa - 1) / (mantissa + 1), 0.0
    for coefficient in _ATANH:
        series = series * (small * small) + coefficient
    return float(np.int32(exponent) + 2 / _LN_2 * small * series)


@njit(cache=True, nogil=True, inline="always")
def exp2(power: float) -> float:
    """For a power of at most 0; below -1000 it gives 2^-1000."""
    power = max(power, -1000.0)
    whole = np.int32(power - 0.5)
    rest, series = (power - whole) * _LN_2, 0.0
    for coefficient in _EXP:
        series = series * rest + coefficient
    scale = np.int64((np.int64(whole) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)
    return float(series * scale)
