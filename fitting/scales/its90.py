"""The reference function Wr(t90) of ITS-90 (Preston-Thomas, Metrologia 27 (1990) 3, Table 4).

It has a low piece, up to 0.01 °C, and a high piece, from 0 °C. Where they overlap they differ by 1.3 µK;
`seam` is the temperature from which the high piece is used. These functions check no range: `Sprt` does.
"""

import math

from fitting.scales.fixed_points import T90, ZERO_CELSIUS_KELVIN
from fitting.scales.numerics import Polynomial, Real, exp, log, newton, piecewise

_WATER_KELVIN = 273.16

# fmt: off
_A = Polynomial(
    -2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
    0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134,
)
_B = Polynomial(
    0.183324722, 0.240975303, 0.209108771, 0.190439972, 0.142648498, 0.077993465, 0.012475611,
    -0.032267127, -0.075291522, -0.056470670, 0.076201285, 0.123893204, -0.029201193, -0.091173542,
    0.001317696, 0.026025526,
)
_C = Polynomial(
    2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444, 0.00511868, 0.00187982,
    -0.00204472, -0.00046122, 0.00045724,
)
_D = Polynomial(
    439.932854, 472.418020, 37.684494, 7.472018, 2.920828, 0.005184, -0.963864, -0.188732,
    0.191203, 0.049025,
)
# fmt: on


def reference_ratio(celsius: Real, seam: float = T90["H2O"]) -> Real:
    """Wr at a temperature.

    >>> round(reference_ratio(419.527), 8)
    2.5689173
    """
    return piecewise(celsius, [math.nextafter(seam, -1)], [_low, _high])


def reference_slope(celsius: Real, seam: float = T90["H2O"]) -> Real:
    """dWr/dt, per kelvin."""
    return piecewise(celsius, [math.nextafter(seam, -1)], [_low_slope, _high_slope])


def reference_celsius(ratio: Real, seam: float = T90["H2O"]) -> Real:
    """The temperature at which Wr has this value.

    The scale's inverse series, good to 0.13 mK, give only the start of an exact solution.

    >>> round(reference_celsius(1.89279768), 5)
    231.928
    """
    return piecewise(ratio, [_low(seam)], [_low_inverse, _high_inverse])


def _low_argument(celsius: Real) -> Real:
    return log((celsius + ZERO_CELSIUS_KELVIN) / _WATER_KELVIN) / 1.5 + 1


def _low(celsius: Real) -> Real:
    return exp(_A(_low_argument(celsius)))


def _low_slope(celsius: Real) -> Real:
    x = _low_argument(celsius)
    return exp(_A(x)) * _A.derivative(x) / (1.5 * (celsius + ZERO_CELSIUS_KELVIN))


def _low_inverse(ratio: Real) -> Real:
    start = _WATER_KELVIN * _B((ratio ** (1 / 6) - 0.65) / 0.35) - ZERO_CELSIUS_KELVIN
    return newton(_low, _low_slope, ratio, start, tolerance=1e-6)


def _high(celsius: Real) -> Real:
    return _C(celsius / 481 - 1)


def _high_slope(celsius: Real) -> Real:
    return _C.derivative(celsius / 481 - 1) / 481


def _high_inverse(ratio: Real) -> Real:
    return newton(_high, _high_slope, ratio, _D((ratio - 2.64) / 1.64), tolerance=1e-6)
