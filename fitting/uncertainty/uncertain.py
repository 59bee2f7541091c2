"""A number that carries each source of its error, so that shared errors correlate and cancel."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Array
from fitting.errors import FitError
from fitting.uncertainty.combination import Combined, Distribution, Term, combine

Evaluation = Literal["A", "B"]

# With less of a line's variance in one error, the sum is near normal. Two errors in the ratio 2:1 give
# exactly 0.8, and rounding must not decide for them.
_DOMINANT_SHARE = 0.8 - 1e-9


@dataclass(frozen=True, eq=False)
class _Ensemble:
    """Influences that were estimated together. `dof` is that of a sum of them, given each one's part."""

    size: int
    dof: Callable[[Array], float]


class Influence(NamedTuple):
    """One independent error. Two influences that are equal in every field are the same error."""

    source: str
    scope: tuple[Hashable, ...]
    evaluation: Evaluation = "B"
    distribution: Distribution = "normal"
    dof: float | None = None  # None is infinite.
    member: tuple[_Ensemble, int] | None = None


@dataclass(frozen=True)
class BudgetLine(Term):
    """All that one source contributes to a result."""

    evaluation: Evaluation = "B"


@dataclass(frozen=True, repr=False)
class Uncertain:
    """A value with its errors, propagated to first order (GUM 5.2).

    `errors` holds the signed change that one standard uncertainty of each influence makes. `missing` names
    sources that are known to matter but have no size. `origins` says where each influence was declared.

    >>> gain = Uncertain.of(1, 20e-6, "Gain of the meter")
    >>> shunt, reference = Uncertain.of(0.5, 1e-6, "Noise") * gain, 0.05 * gain
    >>> [(line.name, round(line.u, 9)) for line in (shunt / reference).budget()]
    [('Noise', 2e-05), ('Gain of the meter', 0.0)]
    """

    value: float = 0.0
    errors: Mapping[Influence, float] = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    origins: frozenset[tuple[str, Influence | None]] = frozenset()

    __array_ufunc__ = None  # So that a NumPy number on the left leaves the arithmetic to this class.

    @staticmethod
    def of(
        value: float,
        u: float,
        source: str,
        *,
        scope: Sequence[Hashable] | None = None,
        evaluation: Evaluation = "B",
        distribution: Distribution = "normal",
        dof: float | None = None,
    ) -> "Uncertain":
        """Make an input quantity. Its error is new, or shared by all with the same source and `scope`."""
        finite = None if dof is None or math.isinf(dof) else dof
        shared = (object(),) if scope is None else tuple(scope)
        return Uncertain(float(value), {Influence(source, shared, evaluation, distribution, finite): u})

    @staticmethod
    def correlated(
        values: ArrayLike,
        covariance: ArrayLike,
        source: str,
        *,
        evaluation: Evaluation = "A",
        distribution: Distribution = "normal",
        dof: float | Callable[[Array], float] = math.inf,
    ) -> list["Uncertain"]:
        """Make input quantities that were estimated together, such as the parameters of a fit.

        They count as one term with `dof` degrees of freedom (GUM H.2). Where those differ from one result
        to another, `dof` is a function of the result's gradient in these quantities.

        >>> a, b = Uncertain.correlated([1, 2], [[4, -3], [-3, 9]], "Fit", dof=8)
        >>> round((a + b).u ** 2, 9), round((a + b).combined().dof, 9)
        (7.0, 8.0)
        """
        matrix = np.asarray(covariance, dtype=float)
        if not np.isfinite(matrix).all() or (np.diag(matrix) < 0).any():
            raise FitError(f"{source} needs a finite covariance, with no variance below zero.")
        u = np.sqrt(np.diag(matrix))
        scale = np.where(u > 0, u, 1.0)
        variances, axes = np.linalg.eigh(matrix / np.outer(scale, scale))
        if variances.min() < -1e-9:
            raise FitError(
                "No quantities can have all these correlations at once. Check their signs and sizes."
            )
        kept = variances > 1e-15
        widths, axes = np.sqrt(variances[kept]), axes[:, kept]
        ensemble = _Ensemble(
            len(widths), lambda parts: dof(axes @ (parts / widths) / scale) if callable(dof) else dof
        )
        influences = [
            Influence(source, (), evaluation, distribution, None, (ensemble, n)) for n in range(len(widths))
        ]
        rows = (u[:, np.newaxis] * axes * widths).tolist()
        return [
            Uncertain(value, dict(zip(influences, row, strict=True)))
            for value, row in zip(np.asarray(values, dtype=float).tolist(), rows, strict=True)
        ]

    @staticmethod
    def apply(function: Callable[..., float], *arguments: "Uncertain") -> "Uncertain":
        """Propagate through any function, by central differences over a tenth of each argument's u.

        >>> round(Uncertain.apply(math.log, Uncertain.of(50, 0.5, "Length")).u, 6)
        0.01
        """
        values = [each.value for each in arguments]

        def slope(index: int) -> float:
            low, high = (values[index] + sign * arguments[index].u / 10 for sign in (-1, 1))
            if low == high:
                return 0.0
            below, above = (function(*values[:index], at, *values[index + 1 :]) for at in (low, high))
            return (above - below) / (high - low)

        return weighted_sum(map(slope, range(len(values))), arguments).at(function(*values))

    @property
    def u(self) -> float:
        return math.hypot(*self.errors.values())

    def at(self, value: float) -> "Uncertain":
        """Give the same errors about another value."""
        return replace(self, value=float(value))

    def covariance(self, other: "Uncertain") -> float:
        return math.fsum(size * other.errors.get(each, 0.0) for each, size in self.errors.items())

    def budget(self) -> list[BudgetLine]:
        """Group the errors into one line for each source, in the order in which the sources came in."""
        by_source: dict[str, dict[Influence, float]] = {}
        for influence, size in self.errors.items():
            by_source.setdefault(influence.source, {})[influence] = size
        return [_line(source, errors) for source, errors in by_source.items()]

    def combined(self, probability: float = 0.9545) -> Combined:
        """Give u, the effective degrees of freedom, and the k and U for this coverage probability."""
        return combine(self.budget(), probability)

    def __repr__(self) -> str:
        return f"Uncertain({self.value!r}, u={self.u:.3g})"

    def __add__(self, other: "Uncertain | float") -> "Uncertain":
        if isinstance(other, Uncertain):
            return weighted_sum((1, 1), (self, other))
        return self.at(self.value + other)

    def __mul__(self, other: "Uncertain | float") -> "Uncertain":
        if isinstance(other, Uncertain):
            return weighted_sum((other.value, self.value), (self, other)).at(self.value * other.value)
        return weighted_sum((other,), (self,))

    def __truediv__(self, other: "Uncertain | float") -> "Uncertain":
        other = _uncertain(other)
        ratio = self.value / other.value
        return weighted_sum((1 / other.value, -ratio / other.value), (self, other)).at(ratio)

    def __pow__(self, other: "Uncertain | float") -> "Uncertain":
        other = _uncertain(other)
        power = math.pow(self.value, other.value)
        by_base = other.value * math.pow(self.value, other.value - 1) if self.u and other.value else 0.0
        by_exponent = power * math.log(self.value) if other.u and power else 0.0
        return weighted_sum((by_base, by_exponent), (self, other)).at(power)

    def __neg__(self) -> "Uncertain":
        return self * -1

    def __abs__(self) -> "Uncertain":
        return self * math.copysign(1, self.value)

    def __sub__(self, other: "Uncertain | float") -> "Uncertain":
        return self + -other

    def __radd__(self, other: float) -> "Uncertain":
        return self + other

    def __rsub__(self, other: float) -> "Uncertain":
        return -self + other

    def __rmul__(self, other: float) -> "Uncertain":
        return self * other

    def __rtruediv__(self, other: float) -> "Uncertain":
        return _uncertain(other) / self

    def __rpow__(self, other: float) -> "Uncertain":
        return _uncertain(other) ** self


def weighted_sum(weights: Iterable[float], terms: Iterable[Uncertain]) -> Uncertain:
    """Add the terms, each times its weight, in one pass."""
    value, errors = 0.0, dict[Influence, float]()
    missing: dict[str, None] = {}
    origins: set[tuple[str, Influence | None]] = set()
    for weight, term in zip(map(float, weights), terms, strict=True):
        value += weight * term.value
        missing.update(dict.fromkeys(term.missing))
        origins |= term.origins
        for influence, size in term.errors.items():
            errors[influence] = errors.get(influence, 0.0) + weight * size
    return Uncertain(value, errors, tuple(missing), frozenset(origins))


def total(terms: Sequence[Uncertain]) -> Uncertain:
    return weighted_sum([1.0] * len(terms), terms)


def _uncertain(number: Uncertain | float) -> Uncertain:
    return number if isinstance(number, Uncertain) else Uncertain(float(number))


def _line(source: str, errors: Mapping[Influence, float]) -> BudgetLine:
    """Combine the errors of one source, with the Welch–Satterthwaite degrees of freedom."""
    u = math.hypot(*errors.values())
    main = max(errors, key=lambda each: abs(errors[each]))
    if not u:
        return BudgetLine(source, 0.0, main.distribution, math.inf, main.evaluation)
    inverse_dof, ensembles = 0.0, dict[_Ensemble, Array]()
    for influence, size in errors.items():
        if influence.member:
            ensemble, index = influence.member
            ensembles.setdefault(ensemble, np.zeros(ensemble.size))[index] = size
        elif influence.dof:
            inverse_dof += (size / u) ** 4 / influence.dof
    for ensemble, parts in ensembles.items():
        if parts.any():
            inverse_dof += (math.hypot(*parts) / u) ** 4 / ensemble.dof(parts)
    shape = main.distribution if (errors[main] / u) ** 2 >= _DOMINANT_SHARE else "normal"
    return BudgetLine(source, u, shape, 1 / inverse_dof if inverse_dof else math.inf, main.evaluation)
