"""The result of a fit, the same for every model and estimator."""

import math
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitting.arrays import Array, ascending, finite
from fitting.checks import residual_checks
from fitting.checks.determined import determined, warn_of_false_minimum
from fitting.errors import FitError
from fitting.estimators.estimate import Estimate
from fitting.goodness_of_fit import statistics
from fitting.inversion import invert
from fitting.models.base import Model
from fitting.parameters import Parameter, reproducing_digits
from fitting.verdict import Check


@dataclass(frozen=True)
class Prediction:
    """A y from an x, or an x from a y."""

    value: float
    u: float
    extrapolated: bool
    u_new: float
    """`u` together with the scatter of one new reading."""


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted curve. Its statistics and checks are computed when first asked for."""

    model: str
    method: str
    noise: str
    parameters: tuple[Parameter, ...]
    x: Array = field(repr=False)
    y: Array = field(repr=False)
    used: NDArray[np.signedinteger] = field(repr=False)
    """Where these points stood among those given: ITS-90 leaves out the water point."""
    _model: Model = field(repr=False)
    _estimate: Estimate = field(repr=False)
    _derivatives: Array = field(repr=False)
    """Of the reported parameters by the working ones."""
    _at_bounds: tuple[str, ...] = field(repr=False)
    _misfit: Check | None = field(default=None, repr=False)

    def __getitem__(self, name: str) -> Parameter:
        return {parameter.name: parameter for parameter in self.parameters}[name]

    @property
    def n(self) -> int:
        return len(self.y)

    @property
    def dof(self) -> int:
        return self._estimate.dof

    @property
    def effective_dof(self) -> float:
        """Degrees of freedom for k: infinite with known uncertainties, below `dof` with correlated noise."""
        return self._estimate.effective_dof

    @property
    def x0(self) -> float | None:
        return self._model.x0

    @property
    def reach(self) -> tuple[Array | float, Array | float]:
        """The range of x within which the curve is not extrapolated."""
        return self._model.reach(self.x)

    @property
    def derived(self) -> tuple[Parameter, ...]:
        """Other forms of the parameters, such as Callendar's alpha, delta and beta."""
        found = self._model.derived(np.array([parameter.value for parameter in self.parameters]))
        return tuple(
            Parameter(name, float(value), math.hypot(*gradient @ self._root))
            for name, (value, gradient) in found.items()
        )

    @property
    @np.errstate(all="ignore")
    def covariance(self) -> Array:
        return self._root @ self._root.T

    @property
    def residuals(self) -> Array:
        """y less the curve; for a formula such as log(y) = …, in terms of its left side."""
        residuals = self._estimate.solution.residuals.view()
        residuals.flags.writeable = False
        return residuals

    @property
    def uy(self) -> Array | None:
        """The known standard uncertainty of each residual, with that of x folded in."""
        weighting = self._estimate.solution.weighting
        return np.array(weighting.deviations) if weighting.absolute else None

    @property
    def discounted(self) -> tuple[int, ...]:
        """The indices of the points that a robust method treated as outliers, worst first."""
        return self._estimate.robustness.discounted if self._estimate.robustness else ()

    @cached_property
    def widening(self) -> dict[str, float]:
        """By how much correlated noise has multiplied the uncertainty of each parameter."""
        if not self._estimate.correlated:
            return {each.name: 1.0 for each in self.parameters if not each.fixed}
        with np.errstate(all="ignore"):
            ordinary = np.linalg.norm(self._derivatives @ self._estimate.ordinary_root, axis=1)
            pairs = zip(self.parameters, ordinary, strict=True)
            return {each.name: float(each.u / u) for each, u in pairs if not each.fixed}

    @cached_property
    def statistics(self) -> Mapping[str, float]:
        return MappingProxyType(statistics(self._estimate))

    @property
    def determined(self) -> bool:
        """False if the fit has not converged, or the data cannot determine its parameters."""
        return self._determination.status != "fail"

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        own = self._model.checks({parameter.name: parameter.value for parameter in self.parameters})
        residual = residual_checks(self._estimate, self._model, self.noise, self.widening)
        misfit = [self._misfit] if self._misfit else []
        return warn_of_false_minimum(residual, self._determination, self._model), *own, *misfit, *residual

    @property
    def coefficients(self) -> dict[str, str]:
        """The parameters as text, with enough digits to reproduce the curve well within its uncertainty."""
        return reproducing_digits(self.parameters, self._root)

    @property
    def equation(self) -> str:
        equation = self._model.equation(self.coefficients)
        return re.sub(r"([-+]) -", lambda signs: "- " if signs[1] == "+" else "+ ", equation)

    def dof_along(self, gradient: ArrayLike) -> float:
        """The effective degrees of freedom of a quantity with this gradient by the parameters."""
        return self._estimate.dof_along(np.asarray(gradient, dtype=float) @ self._derivatives)

    def coverage_factor(self, probability: float = 0.95) -> float:
        """Student's t for the effective degrees of freedom."""
        from scipy.special import stdtrit

        if not 0 < probability < 1:
            raise FitError(f"A coverage probability lies between 0 and 1, not at {probability:g}.")
        return float(stdtrit(min(self.effective_dof, 1e12), (1 + probability) / 2))

    @np.errstate(all="ignore")
    def curve(self, xs: ArrayLike) -> Array:
        return self._model.measured(self._estimate.problem.model.curve(self._rows(xs), self._theta))

    @np.errstate(all="ignore")
    def band(self, xs: ArrayLike, *, new_reading: bool = False) -> Array:
        """The standard uncertainty of the curve (confidence band), or of a new reading (prediction band)."""
        rows = self._rows(xs)
        gradient = self._estimate.problem.model.gradient(rows, self._theta)
        u = np.linalg.norm(gradient @ self._estimate.root, axis=1)
        band: Array = (np.hypot(u, self._scatter(rows)) if new_reading else u) / np.abs(
            self._response_slope(rows)
        )
        return band

    @np.errstate(all="ignore")
    def gradient(self, xs: ArrayLike) -> Array:
        """∂y/∂parameters, a row for each x; zero for a fixed parameter."""
        rows, free = self._rows(xs), [not parameter.fixed for parameter in self.parameters]
        working = self._estimate.problem.model.gradient(rows, self._theta).T / self._response_slope(rows)
        gradient = np.zeros((len(rows), len(free)))
        gradient[:, free] = np.linalg.solve(self._derivatives[free].T, working).T
        return gradient

    @np.errstate(all="ignore")
    def slope(self, xs: ArrayLike) -> Array:
        """dy/dx: the sensitivity."""
        rows = self._rows(xs)
        return (self._estimate.problem.model.slope(rows, self._theta).T / self._response_slope(rows)).T

    def predict(self, x: ArrayLike, ux: ArrayLike = 0.0, *, u_scale: float = 0.0) -> Prediction:
        """y at one x, from u²(y) = gᵀCg + (dy/dx)²·u²(x) + u²(y scale)."""
        row, spread = self._rows(x), finite(ux, "ux")
        if len(row) != 1:
            raise FitError("predict takes one x. For many, use curve and band.")
        if not math.isfinite(value := float(self.curve(row)[0])):
            raise FitError(f"The curve has no value at x = {row[0]}.")
        added = math.hypot(u_scale, *(np.ravel(self.slope(row) * spread) if spread.any() else ()))
        u, u_new = (math.hypot(self.band(row, new_reading=new)[0], added) for new in (False, True))
        low, high = self.reach
        outside = np.any((row < low) | (row > high))
        return Prediction(value, u, bool(outside), u_new)

    def inverse(self, y: ArrayLike, uy: float | None = None, *, u_scale: float = 0.0) -> Prediction:
        """x at one y, from u²(x) = [gᵀCg + u²(y)]/(dy/dx)² + u²(x scale). The curve must be monotonic.

        Given a list of readings it takes their mean, and each is taken to scatter by `uy`, or else as the
        fitted points do. A single number is taken as exact unless `uy` is given.
        """
        if self.x.ndim > 1:
            raise FitError("With several columns of x, a y does not settle x.")
        if not (readings := finite(y, "y")).size:
            raise FitError("There is no reading to find an x for.")
        x = invert(self.curve, float(readings.mean()), *map(float, self.reach))
        row = np.array([x])
        at, slope = self.predict(x), abs(float(self.slope(row)[0]))
        if not slope > 0:
            raise FitError(f"The curve is flat at x = {x:g}, so y does not settle x.")
        scatter = float(np.abs(self._scatter(row) / self._response_slope(row))[0])
        each = float(finite(uy, "uy")) if uy is not None else scatter if readings.ndim else 0.0
        u, u_new = (
            math.hypot(at.u / slope, s / slope, u_scale) for s in (each / readings.size**0.5, scatter)
        )
        return Prediction(x, u, at.extrapolated, u_new)

    def to_dict(self) -> dict[str, Any]:
        """What `tripoint fit --json` prints. A number that is not finite becomes None."""
        summary = {
            "model": self.model,
            "method": self.method,
            "n": self.n,
            "dof": self.dof,
            "effective_dof": self.effective_dof,
            "determined": self.determined,
            "equation": self.equation,
            "x0": self.x0,
            "parameters": [asdict(parameter) for parameter in self.parameters],
            "derived": [asdict(parameter) for parameter in self.derived],
            "covariance": self.covariance.tolist(),
            "statistics": dict(self.statistics),
            "noise": {
                "model": self.noise,
                "correlated": self._estimate.correlated,
                "widening": self.widening,
            },
            "checks": [asdict(check) for check in self.checks],
        }
        rows = zip(self.x.tolist(), self.y.tolist(), self.residuals.tolist(), strict=True)
        points = [{"x": x, "y": y, "residual": residual} for x, y, residual in rows]
        for index in self.discounted:
            points[index]["discounted"] = True
        discounted = [{"index": index, **points[index]} for index in self.discounted]
        return {
            **plain(summary),
            "discounted": discounted,
            "points": points,
            "predictions": [],
            "inverse": [],
        }

    @property
    def _theta(self) -> Array:
        return self._estimate.solution.theta.high

    @property
    @np.errstate(all="ignore")
    def _root(self) -> Array:
        """The covariance of the reported parameters is root·rootᵀ."""
        return self._derivatives @ self._estimate.root

    @cached_property
    def _determination(self) -> Check:
        values = {parameter.name: parameter.value for parameter in self.parameters}
        u = {parameter.name: parameter.u for parameter in self.parameters}
        return determined(self._estimate, self._model, values, u, self._at_bounds)

    def _rows(self, xs: ArrayLike) -> Array:
        rows = finite(xs, "x")
        if self.x.ndim == 1:
            return rows.reshape(-1)
        if rows.shape[-1:] != self.x.shape[1:]:
            raise FitError(f"This fit has {self.x.shape[1]} columns of x. Give a value for each.")
        return rows.reshape(-1, self.x.shape[1])

    def _response_slope(self, rows: Array) -> Array | float:
        """d(response)/dy on the curve."""
        return self._model.response(self.curve(rows))[1]

    def _scatter(self, rows: Array) -> Array:
        """The standard deviation of a new response: like that of the neighbouring points."""
        deviations = self._estimate.problem.weighting.deviations
        if self._estimate.problem.weighting.root is None:
            deviations = self._estimate.solution.weighting.deviations
        if isinstance(deviations, float) or self.x.ndim > 1:
            return np.full(len(rows), self._estimate.scatter * np.sqrt(np.mean(np.square(deviations))))
        order = ascending(self.x)
        return self._estimate.scatter * np.interp(rows, self.x[order], deviations[order])


def plain(document: Any) -> Any:
    """Nested dictionaries and lists, with None for each number that is not finite."""
    if isinstance(document, dict):
        return {key: plain(value) for key, value in document.items()}
    if isinstance(document, list | tuple):
        return [plain(value) for value in document]
    return None if isinstance(document, float) and not math.isfinite(document) else document
