"""A user's formula, evaluated on arrays with exact derivatives. It is parsed, never executed."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fitting.arrays import Array
from fitting.double_double import DoubleDouble
from fitting.errors import FitError
from fitting.syntax import Call, Node, parse

_Rule = tuple[Callable[..., Any], ...]

# Each function, then its derivative in terms of its argument and its value.
FUNCTIONS: dict[str, _Rule] = {
    "abs": (np.abs, lambda a, f: np.sign(a)),
    "sqrt": (np.sqrt, lambda a, f: 0.5 / f),
    "exp": (np.exp, lambda a, f: f),
    "expm1": (np.expm1, lambda a, f: np.exp(a)),
    "log": (np.log, lambda a, f: 1 / a),
    "log1p": (np.log1p, lambda a, f: 1 / (1 + a)),
    "log2": (np.log2, lambda a, f: 1 / (a * math.log(2))),
    "log10": (np.log10, lambda a, f: 1 / (a * math.log(10))),
    "sin": (np.sin, lambda a, f: np.cos(a)),
    "cos": (np.cos, lambda a, f: -np.sin(a)),
    "tan": (np.tan, lambda a, f: 1 + f * f),
    "asin": (np.arcsin, lambda a, f: 1 / np.sqrt(1 - a * a)),
    "acos": (np.arccos, lambda a, f: -1 / np.sqrt(1 - a * a)),
    "atan": (np.arctan, lambda a, f: 1 / (1 + a * a)),
    "sinh": (np.sinh, lambda a, f: np.cosh(a)),
    "cosh": (np.cosh, lambda a, f: np.sinh(a)),
    "tanh": (np.tanh, lambda a, f: 1 - f * f),
}
FUNCTIONS |= {"ln": FUNCTIONS["log"]} | {
    f"arc{name}": FUNCTIONS[f"a{name}"] for name in ("sin", "cos", "tan")
}
CONSTANTS = {"pi": math.pi, "π": math.pi}

# Not the functions of `operator`: NumPy would take a large argument of theirs for a temporary, and overwrite
# it with the result before the derivatives have used it.
_RULES: dict[str, _Rule] = FUNCTIONS | {
    "negative": (lambda a: -a, lambda a, f: -1.0),
    "+": (lambda a, b: a + b, lambda a, b, f: 1.0, lambda a, b, f: 1.0),
    "-": (lambda a, b: a - b, lambda a, b, f: 1.0, lambda a, b, f: -1.0),
    "*": (lambda a, b: a * b, lambda a, b, f: b, lambda a, b, f: a),
    "/": (lambda a, b: a / b, lambda a, b, f: 1 / b, lambda a, b, f: -f / b),
    "^": (
        np.power,
        lambda a, b, f: np.where(b == 0, 0.0, b * a ** (b - 1)),
        lambda a, b, f: np.where(f == 0, 0.0, f * np.log(a)),
    ),
}
_MAX_DOUBLE_DOUBLE_POWER = 32


class Formula:
    """An arithmetic expression. Outside its domain it evaluates to NaN or infinity, without a warning.

    >>> density = Formula("m / v")
    >>> density.names
    ('m', 'v')
    >>> value, (by_v,) = density.derivatives({"m": 10, "v": 4}, ["v"])
    >>> float(value), float(by_v)
    (2.5, -0.625)
    """

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        self._tree = parse(text, FUNCTIONS)
        self.names = tuple(dict.fromkeys(_names(self._tree)))
        """The variables, in order of first appearance."""

    def evaluate(self, values: Mapping[str, ArrayLike]) -> Array:
        return self.derivatives(values, ())[0]

    def derivatives(self, values: Mapping[str, ArrayLike], names: Sequence[str]) -> tuple[Array, list[Array]]:
        """The value, and its partial derivative by each of `names`, all of one shape."""
        if missing := [name for name in self.names if name not in values]:
            raise FitError(f"The formula {self.text!r} needs a value for {', '.join(missing)}.")
        with np.errstate(all="ignore"):
            value, partials = _differentiate(self._tree, {**CONSTANTS, **values}, names)
        return np.asarray(value), [
            np.broadcast_to(partials.get(name, 0.0), np.shape(value)) for name in names
        ]

    def evaluate_double_double(self, values: Mapping[str, Array | float]) -> DoubleDouble:
        """The value, with arithmetic and whole powers carried to 32 digits."""
        with np.errstate(all="ignore"):
            return _double_double(self._tree, {**CONSTANTS, **values})

    def is_linear_in(self, names: Collection[str]) -> bool:
        """Whether the formula is a constant plus a multiple of each of these names.

        >>> Formula("a + b*exp(-c*x)").is_linear_in("ab"), Formula("a*b").is_linear_in("ab")
        (True, False)
        """
        return _degree(self._tree, names) <= 1


def _names(node: Node) -> Iterator[str]:
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from _names(argument)
    elif isinstance(node, str) and node not in CONSTANTS:
        yield node


def _differentiate(
    node: Node, values: Mapping[str, ArrayLike], names: Collection[str]
) -> tuple[Any, dict[str, Any]]:
    """Forward accumulation, which keeps only the partial derivatives that are not identically zero."""
    if isinstance(node, float):
        return np.float64(node), {}
    if isinstance(node, str):
        return np.asarray(values[node], dtype=np.float64), {node: 1.0} if node in names else {}
    function, *slopes = _RULES[node.name]
    arguments, inner = zip(*(_differentiate(each, values, names) for each in node.arguments), strict=True)
    value = function(*arguments)
    partials: dict[str, Any] = {}
    for slope, of_argument in zip(slopes, inner, strict=True):
        factor = slope(*arguments, value) if of_argument else 0.0
        for name, partial in of_argument.items():
            term = factor * partial
            if np.isnan(term).any():  # What does not move, as in sqrt(b*x) at x = 0, has no effect.
                term = np.where((partial == 0) | (factor == 0), 0.0, term)
            partials[name] = partials[name] + term if name in partials else term
    return value, partials


def _double_double(node: Node, values: Mapping[str, Array | float]) -> DoubleDouble:
    if not isinstance(node, Call):
        return DoubleDouble.of(values[node] if isinstance(node, str) else node)
    arguments = [_double_double(argument, values) for argument in node.arguments]
    function, last = _RULES[node.name][0], node.arguments[-1]
    if node.name == "^" and isinstance(last, float) and last in range(_MAX_DOUBLE_DOUBLE_POWER + 1):
        return arguments[0] ** int(last)
    if node.name == "^" or node.name in FUNCTIONS:
        return DoubleDouble.of(function(*(argument.high for argument in arguments)))
    return DoubleDouble.of(function(*arguments))


def _degree(node: Node, names: Collection[str]) -> int:
    """The degree in the names: 0 where none appears, 1 where they appear linearly, otherwise more."""
    if not isinstance(node, Call):
        return int(isinstance(node, str) and node in names)
    degrees = [_degree(argument, names) for argument in node.arguments]
    if node.name in ("+", "-", "negative"):
        return max(degrees)
    if node.name == "*" or (node.name == "/" and not degrees[1]):
        return sum(degrees)
    return 2 * any(degrees)
