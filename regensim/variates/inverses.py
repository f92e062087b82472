"""Uniforms, and the inverse transform of the exponential and Weibull laws, compiled.

Without AVX-512, NumPy takes the logarithms and powers of doubles one at a time, which costs a queue more
than simulating it. The series here compile to vector instructions, and agree with NumPy to 13 digits.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regensim.basics.arrays import Floats
from regensim.basics.compiled import helper, loop, multiply_add

_FRACTION_BITS, _EXPONENT_BIAS = 52, 1023
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ONE_BITS = _EXPONENT_BIAS << _FRACTION_BITS
_WHOLE = 2.0**_FRACTION_BITS
"""The last bits of this plus n are n, which converts between integers and doubles in vector instructions."""
_WHOLE_BITS = int(np.float64(_WHOLE).view(np.int64))
_LOG_2 = math.log(2)
_LOG_SERIES = tuple(2 / (2 * k + 1) for k in range(10))
"""log m = s times this series in s^2, where s = (m - 1) / (m + 1)."""
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12))
_LARGEST_POWER = 708.0


@loop
def fill_uniform(words: NDArray[np.uint64], values: Floats) -> None:
    """The numbers that NumPy's SFC64 generator gives from this state, without its function call for each."""
    a, b, c, counter = words[0], words[1], words[2], words[3]
    for n in range(len(values)):
        bits = a + b + counter
        turned = (c << np.uint64(24)) | (c >> np.uint64(40))
        a, b, c, counter = b ^ (b >> np.uint64(11)), c * np.uint64(9), turned + bits, counter + np.uint64(1)
        values[n] = np.int64(bits >> np.uint64(11)) * 2.0**-53
    words[0], words[1], words[2], words[3] = a, b, c, counter


@loop
def invert_weibull(values: Floats, shape: float, scale: float) -> None:
    """Replace each uniform in [0, 1) by its quantile. Shape 1 is the exponential law."""
    factor = scale if shape == 1 else 1.0
    for n in range(len(values)):
        values[n] = factor * abs(_log(1 - values[n]))
    if shape != 1:
        root = 1 / shape
        for n in range(len(values)):
            values[n] = root * _log(values[n]) if values[n] > 0 else -np.inf
        for n in range(len(values)):
            values[n] = scale * _exp(min(values[n], _LARGEST_POWER)) if values[n] > -_LARGEST_POWER else 0.0


@helper
def _log(x: float) -> Any:
    """Splits x into 2^k m, with m within a factor of the root of 2 from 1."""
    bits = np.float64(x).view(np.int64) + (_ONE_BITS - _ROOT_HALF_BITS)
    exponent = np.int64(np.uint64(bits) >> np.uint64(_FRACTION_BITS))
    k = np.int64(exponent | _WHOLE_BITS).view(np.float64) - (_WHOLE + _EXPONENT_BIAS)
    m = np.int64(bits - (exponent << _FRACTION_BITS) + _ROOT_HALF_BITS).view(np.float64)
    s = (m - 1) / (m + 1)
    return multiply_add(s, _polynomial(_LOG_SERIES, s * s), k * _LOG_2)


@helper
def _exp(x: float) -> Any:
    """Splits x into k log 2 + r, with r as small as it can be."""
    exponent = multiply_add(x, 1 / _LOG_2, _WHOLE + _EXPONENT_BIAS)
    k = exponent - (_WHOLE + _EXPONENT_BIAS)
    power = np.int64(np.float64(exponent).view(np.int64) << _FRACTION_BITS).view(np.float64)
    return power * _polynomial(_EXP_SERIES, multiply_add(k, -_LOG_2, x))


@helper
def _polynomial(coefficients: tuple[float, ...], x: float) -> Any:
    """Horner's rule on the even and the odd terms apart, so that neither waits for the other."""
    square, even, odd = x * x, coefficients[-2], coefficients[-1]
    for k in range(len(coefficients) // 2 - 2, -1, -1):
        even = multiply_add(even, square, coefficients[2 * k])
        odd = multiply_add(odd, square, coefficients[2 * k + 1])
    return multiply_add(x, odd, even)
