"""The grammar of formulas: numbers, names, + − * / ^, brackets and calls. Nothing else can be written."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NoReturn

from fitting.errors import FitError

MAX_CHARACTERS = 2000
MAX_DEPTH = 100

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d²³][^\W²³]*)|\*\*|\S"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "·": "*", "×": "*"}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 4}
_SIGN_PRECEDENCE = 3  # -x^2 is -(x^2)


@dataclass(frozen=True)
class Call:
    """An operator or a function, applied."""

    name: str
    arguments: tuple["Node", ...]
    depth: int


Node = Call | str | float


def parse(text: str, functions: Collection[str]) -> Node:
    """The tree of a formula, which may call the given functions of one argument.

    >>> parse("2 * x", ())
    Call(name='*', arguments=(2.0, 'x'), depth=1)
    """
    if len(text) > MAX_CHARACTERS:
        raise FitError(f"The formula has {len(text)} characters; the limit is {MAX_CHARACTERS}.")
    parser = _Parser(text, functions)
    tree = parser.expression(0, 0)
    if parser.tokens:
        parser.refuse("an operator (+ - * / ^)")
    return tree


class _Parser:
    """Precedence climbing over a stack of tokens."""

    def __init__(self, text: str, functions: Collection[str]) -> None:
        self.text, self.functions = text, functions
        self.tokens = list(_TOKEN.finditer(text))[::-1]

    def expression(self, least: int, depth: int) -> Node:
        self._limit(depth)
        left = self._operand(depth + 1)
        while _PRECEDENCE.get(self._next(), -1) >= least:
            operator = self._take()
            binds_right = operator == "^"
            right = self.expression(_PRECEDENCE[operator] + (not binds_right), depth + 1)
            left = self._call(operator, left, right)
        return left

    def refuse(self, expected: str) -> NoReturn:
        found = "it ends"
        if self.tokens:
            found = f"character {self.tokens[-1].start() + 1} is {self.tokens[-1][0]!r}"
        raise FitError(f"The formula {self.text.strip()!r} needs {expected} where {found}.")

    def _operand(self, depth: int) -> Node:
        kind = self.tokens[-1].lastgroup if self.tokens else None
        if kind == "number":
            return float(self._take())
        if kind == "name":
            name = self._take()
            if name in self.functions and self._next() == "(":
                return self._call(name, self._bracketed(depth))
            if self._next() == "(":
                known = ", ".join(sorted(self.functions))
                raise FitError(f"{name} is not a function. Write {name}*(...), or use one of {known}.")
            return name
        if self._next() in ("+", "-"):
            sign, operand = self._take(), self.expression(_SIGN_PRECEDENCE, depth)
            return self._call("negative", operand) if sign == "-" else operand
        if self._next() != "(":
            self.refuse("a number, a name or '('")
        return self._bracketed(depth)

    def _bracketed(self, depth: int) -> Node:
        self._take()
        inside = self.expression(0, depth)
        if self._next() != ")":
            self.refuse("an operator or ')'")
        self._take()
        return inside

    def _call(self, name: str, *arguments: Node) -> Call:
        depth = 1 + max((each.depth for each in arguments if isinstance(each, Call)), default=0)
        self._limit(depth)
        return Call(name, arguments, depth)

    def _next(self) -> str:
        token = self.tokens[-1][0] if self.tokens else ""
        return _SPELLINGS.get(token, token)

    def _take(self) -> str:
        token = self._next()
        self.tokens.pop()
        return token

    @staticmethod
    def _limit(depth: int) -> None:
        if depth > MAX_DEPTH:
            raise FitError(f"The formula is more than {MAX_DEPTH} operations deep. Simplify it.")
