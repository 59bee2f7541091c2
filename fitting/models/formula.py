"""A model that the user writes as a formula, such as `b1*(1 - exp(-b2*x))` or `log(y) = a + b/x`."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice, product

import numpy as np

from fitting.arrays import EPSILON, Array, columns
from fitting.double_double import DoubleDouble
from fitting.errors import FitError
from fitting.formula import Formula
from fitting.models.base import LinearModel, Model

MAX_PARAMETERS = 50
_TRIAL_STARTS = 400


def formula_model(text: str, x: Array, y: Array) -> Model:
    model = FormulaModel(text, x, y)
    return LinearFormulaModel(text, x, y) if len(model.linear) == len(model.names) else model


class FormulaModel(Model):
    """Every name but x (or x1, x2, …) is a parameter. The left side, if there is one, is a function of y."""

    options = frozenset({"several x"})

    def __init__(self, text: str, x: Array, y: Array) -> None:
        left, _, right = text.rpartition("=")
        self._left, self._right = Formula(left or "y"), Formula(right)
        self._x, self._y = x, y
        self._variables = [f"x{k + 1}" for k in range(x.shape[1])] if x.ndim > 1 else ["x"]
        if x.ndim == 1 and "x" not in self._right.names and "x2" not in self._right.names:
            self._variables = ["x1"] if "x1" in self._right.names else ["x"]
        names = [name for name in self._right.names if name not in self._variables]
        if self._left.names != ("y",) or "y" in names:
            raise FitError(f"In {text!r}, y and nothing else must stand left of '=', as in log(y) = a + b*x.")
        if not set(self._variables) <= set(self._right.names) or "x" in names:
            raise FitError(f"The formula {text!r} must be written in {', '.join(self._variables)}.")
        if x.ndim > 1 and (beyond := f"x{x.shape[1] + 1}") in names:
            raise FitError(f"The formula uses {beyond}, but there are only {x.shape[1]} columns of x.")
        if len(names) > MAX_PARAMETERS:
            raise FitError(f"The formula has {len(names)} parameters; the limit is {MAX_PARAMETERS}.")
        if all(re.fullmatch(rf"{re.escape(names[0][0])}[0-9]+", name) for name in names):
            names.sort(key=lambda name: int(name[1:]))
        self.names = tuple(names)
        for index, name in enumerate(names):
            if self._right.is_linear_in([name, *(names[k] for k in self.linear)]):
                self.linear += (index,)

    def curve(self, x: Array, theta: Array) -> Array:
        return self._right.evaluate(self._values(x, theta))

    def gradient(self, x: Array, theta: Array) -> Array:
        return self.linearise(x, theta)[1]

    def linearise(self, x: Array, theta: Array) -> tuple[Array, Array]:
        curve, partials = self._right.derivatives(self._values(x, theta), self.names)
        return curve, columns(*partials)

    def slope(self, x: Array, theta: Array) -> Array:
        return columns(*self._right.derivatives(self._values(x, theta), self._variables)[1]).reshape(x.shape)

    def starts(self) -> Array:
        """A seeded scatter over the usual sizes of parameters: 1, a scale of x or y, its inverse, or an x."""
        random, shape = np.random.default_rng(0), (_TRIAL_STARTS, len(self.names))
        lengths = np.append(np.ptp(self._x, axis=0), np.abs(self._x).mean(axis=0))
        lengths = lengths[lengths > 0]
        scales = np.concatenate([[1.0, 1.0, np.abs(self._y).max()], lengths / 3, 3 / lengths])
        starts = random.choice(scales, shape) * 10 ** random.normal(0, 0.6, shape)
        starts *= random.choice([1, 1, 1, -1], shape)
        starts = np.where(random.random(shape) < 0.15, random.choice(self._x.ravel(), shape), starts)
        return np.vstack([np.ones(shape[1]), starts, *self._rescaled(starts[: _TRIAL_STARTS // 8])])

    def _rescaled(self, starts: Array) -> Iterator[Array]:
        """Scale each parameter by each very large or small number in the formula, and by its inverse."""
        written = re.findall(r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", self._right.text)
        sizes = [
            size for size in map(float, dict.fromkeys(written)) if 1e-100 < size < 1e-3 or 1e3 < size < 1e100
        ]
        others = [k for k in range(len(self.names)) if k not in self.linear]
        for size, index, power in islice(product(sizes, others, (1, -1)), 16):
            yield starts * np.where(np.arange(len(self.names)) == index, size**power, 1.0)

    def response(self, y: Array) -> tuple[Array, Array | float]:
        response, (slope,) = self._left.derivatives({"y": y}, ["y"])
        return response, 1.0 if self._left.text == "y" else slope

    def measured(self, response: Array) -> Array:
        """Newton's method from the nearest reading, halving a step that does not help; NaN if it fails."""
        if self._left.text == "y":
            return response
        known = self.response(self._y)[0]
        order = np.argsort(known, kind="stable")
        y, damping = np.interp(response, known[order], self._y[order]), np.ones_like(response)
        for _ in range(200):
            value, slope = self.response(y)
            step = (response - value) / slope
            if not np.any(np.abs(step) > 16 * EPSILON * np.abs(y)):
                break
            better = np.abs(self.response(y + damping * step)[0] - response) < np.abs(value - response)
            y, damping = np.where(better, y + damping * step, y), np.where(better, 1.0, damping / 2)
        return np.where(np.abs(step) <= 1e-9 * np.abs(y), y, np.nan)

    def equation(self, values: Mapping[str, str]) -> str:
        def number(name: re.Match[str]) -> str:
            text = values.get(name[0], name[0])
            return f"({text})" if text.startswith("-") else text

        return f"{self._left.text} = " + re.sub(r"(?<![\w.])[^\W\d]\w*", number, self._right.text)

    def _values(self, x: Array, theta: Array) -> dict[str, Array | float]:
        variables = x.T if x.ndim > 1 else [x]
        return dict(zip([*self._variables, *self.names], [*variables, *theta], strict=True))


class LinearFormulaModel(FormulaModel, LinearModel):
    """A formula that is linear in all its parameters, and so is solved as exactly as a polynomial."""

    def basis(self, x: Array) -> DoubleDouble:
        rest = self._at(x, np.zeros(len(self.names)))
        return DoubleDouble.from_columns([self._at(x, unit) - rest for unit in np.eye(len(self.names))])

    def design(self, x: Array, y: Array) -> tuple[DoubleDouble, DoubleDouble]:
        return self.basis(x), DoubleDouble.of(y) - self._at(x, np.zeros(len(self.names)))

    def _at(self, x: Array, theta: Array) -> DoubleDouble:
        return self._right.evaluate_double_double(self._values(x, theta))
