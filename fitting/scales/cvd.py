"""Industrial platinum thermometers: the Callendar-Van Dusen equation of IEC 60751."""

from fitting.errors import FitError
from fitting.scales.numerics import Polynomial, Real, piecewise
from fitting.scales.sensor import Sensor

IEC_60751 = (3.9083e-3, -5.775e-7, -4.183e-12)


class CallendarVanDusen(Sensor):
    """R = R0 (1 + A t + B t² + C (t − 100) t³), where C counts only below 0 °C.

    Without C the equation is defined from 0 °C up, and anything colder is an extrapolation.

    >>> round(CallendarVanDusen(100.0, *IEC_60751).signal(100.0), 4)
    138.5055
    """

    unit = "Ω"
    limits_celsius = (-205.0, 855.0)

    def __init__(self, r0: float, a: float, b: float, c: float | None = None, name: str = "cvd") -> None:
        if not r0 > 0:
            raise FitError(f"R0 is {r0:g}, but a resistance at 0 °C must be above 0 Ω.")
        self.name, self.r0, self.a, self.b, self.c = name, r0, a, b, c or 0.0
        self.range_celsius = (0.0 if c is None else -200.0, 850.0)
        self._ratios = [Polynomial(1, a, b, -100 * self.c, self.c), Polynomial(1, a, b)]
        self._slopes = [ratio.derivative for ratio in self._ratios]

    def _signal(self, celsius: Real) -> Real:
        return self.r0 * piecewise(celsius, [0.0], self._ratios)

    def _slope(self, celsius: Real) -> Real:
        return self.r0 * piecewise(celsius, [0.0], self._slopes)


def to_callendar(a: float, b: float, c: float = 0.0) -> tuple[float, float, float]:
    """α, δ and β from A, B and C.

    >>> [f"{value:.6g}" for value in to_callendar(*IEC_60751)]
    ['0.00385055', '1.49979', '0.108634']
    """
    alpha = a + 100 * b
    if not alpha > 0:
        raise FitError("The resistance at 100 °C is no higher than at 0 °C, so this is not platinum.")
    return alpha, -1e4 * b / alpha, -1e8 * c / alpha


def from_callendar(alpha: float, delta: float, beta: float = 0.0) -> tuple[float, float, float]:
    """A, B and C from α, δ and β."""
    return alpha * (1 + delta / 100), -alpha * delta / 1e4, -alpha * beta / 1e8
