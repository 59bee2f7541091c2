"""How a procedure asks for a fit: `fit: exp`, or any model of `tripoint fit` with its options."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fitting.models import build
from procedures.document import Schema
from procedures.shorthand import or_just


class FitRequest(Schema):
    model: str
    method: Literal["ls", "lar", "huber", "bisquare"] = "ls"
    noise: Literal["independent", "auto"] | None = None
    """In a series, auto by default."""
    intercept: bool = True
    start: dict[str, float] = Field(default_factory=dict)
    fixed: dict[str, float] = Field(default_factory=dict)
    bounds: dict[str, tuple[float, float]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _known(self) -> Self:
        if self.family in ("cvd", "its90", "tc"):
            raise ValueError(f"{self.model} calibrates a thermometer. Use fixed_point or comparison steps.")
        names = self.names
        if unknown := [name for name in (*self.start, *self.fixed, *self.bounds) if name not in names]:
            raise ValueError(f"{self.model} has no parameter {unknown[0]}. It has {', '.join(names)}.")
        return self

    @property
    def family(self) -> str:
        return self.model.partition(":")[0].strip().lower()

    @property
    def names(self) -> list[str]:
        sample = np.linspace(1.0, 2.0, 50)
        return list(build(self.model, sample, sample, self.intercept, None).names)

    @property
    def options(self) -> dict[str, Any]:
        """For `fitting.fit`."""
        return {
            key: value for key, value in self.model_dump(exclude={"model"}).items() if value not in (None, {})
        }

    def parameter_units(self, x: str, y: str) -> dict[str, str]:
        """A formula's parameters have whatever units make it hold with x and y in these."""
        x = "K" if x == "°C" else f"({x})" if "/" in x else x
        if self.family in ("line", "poly"):
            powers = enumerate(self.names, 0 if self.intercept else 1)
            return {name: y + (f"/{x}" * bool(x and n)) + (f"^{n}" * bool(x and n > 1)) for n, name in powers}
        if self.family in ("exp", "exp2", "log"):
            return {name: x if name.startswith(("tau", "x0")) else y for name in self.names}
        return dict.fromkeys(self.names, "")


Fitted = Annotated[FitRequest, or_just("model")]
