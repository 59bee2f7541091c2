"""The points of a fit and their uncertainties, read from a file."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daq.base.errors import BadInput
from daq.datafiles import DataColumn, DataTable, TableOptions, read_table
from daq.fit.sensor_units import (
    in_celsius,
    is_sensor_model,
    is_temperature,
    require_signal_unit,
    uncertainty_of_signal,
)
from fitting.arrays import Array, columns


@dataclass(frozen=True)
class ColumnChoice:
    """Columns by name or position. An uncertainty or `k` may be a number instead; `covariance` is a file."""

    x: Sequence[str] = ()
    y: str | None = None
    uy: str | None = None
    k: str | None = None
    ux: Sequence[str] = ()
    weights: str | None = None
    covariance: str | None = None


@dataclass(frozen=True, eq=False)
class Points:
    xs: tuple[DataColumn, ...]
    ys: DataColumn
    errors: dict[str, Any]
    """Those of uy, ux, weights and covariance that were given, as `fit` takes them."""
    bars: Array | None
    """The uncertainties of y as the file has them, expanded or not."""
    lines: NDArray[np.int32]
    source: dict[str, Any]
    temperature_unit: str = ""
    """For a sensor's equation, the unit that the file has for x, which is held here in °C."""

    @property
    def x(self) -> Array:
        return (
            self.xs[0].values[:, None] if len(self.xs) == 1 else columns(*(each.values for each in self.xs))
        )

    @property
    def y(self) -> Array:
        return self.ys.values

    def x_of(self, text: str, column: int = 0) -> float:
        """Read an x that the user typed. A bare number is in the unit that the file has."""
        if self.temperature_unit:
            return self.xs[column].absolute_value_of(text, self.temperature_unit)
        return self.xs[column].value_of(text)

    def without(self, indices: list[int]) -> "Points":
        if not indices:
            return self
        kept = np.delete(np.arange(len(self.y)), indices)
        *xs, ys = (replace(column, values=column.values[kept]) for column in (*self.xs, self.ys))
        errors = {
            name: values[np.ix_(kept, kept) if name == "covariance" else kept]
            for name, values in self.errors.items()
        }
        bars = None if self.bars is None else self.bars[kept]
        return replace(self, xs=tuple(xs), ys=ys, errors=errors, bars=bars, lines=self.lines[kept])


def read_points(
    file: str, layout: TableOptions, choice: ColumnChoice, model: str, say: Callable[[str], None]
) -> Points:
    """Read the points in the units that the model takes. `say` is told how the file was understood."""
    x, y, uy, k, ux, weights = choice.x, choice.y, choice.uy, choice.k, choice.ux, choice.weights
    table = read_table(file, layout)
    if not x and y is None and len(table.names) == 2:
        x, y = ["1"], "2"
    if not x or y is None:
        raise BadInput(f"Choose the columns with --x and --y. {file} has: {', '.join(table.names[:30])}.")
    if ux and len(ux) != len(x):
        raise BadInput(f"There are {len(x)} --x but {len(ux)} --ux. Give one for each; 0.0 if it is exact.")
    if k is not None and uy is None:
        raise BadInput("--k is the coverage factor of --uy. Give --uy too.")
    constants = {text: value for text in (uy, *ux) if text and (value := _constant(text, table)) is not None}
    factor = None if k is None else _constant(f"{k}.0" if k.isdecimal() else k, table)
    extra = [text for text in (uy, *ux, weights) if text is not None and text not in constants]
    wanted = list(dict.fromkeys([*x, y, *extra, *([k] if k is not None and factor is None else [])]))
    chosen = table.select(*wanted)
    for sentence in chosen.sentences():
        say(sentence)
    found, lines = dict(zip(wanted, chosen.columns, strict=True)), chosen.lines.astype(np.int32)
    for column in (found[name] for name in x):
        if not column.origin and 1e7 < column.values[0] < 1e8 and column.as_dates().origin:
            say(f"{column.name} looks like YYYYMMDD, but is fitted as numbers. Write dates like 2026-03-17.")
    temperature_unit = ""
    if of_sensor := is_sensor_model(model) and len(x) == 1:
        temperature_unit = found[x[0]].unit if is_temperature(found[x[0]]) else ""
        found[x[0]] = in_celsius(found[x[0]], model, say)
        require_signal_unit(found[y], model)

    def uncertainty(text: str, of: str) -> Array:
        if text in constants:
            return np.full(len(lines), constants[text])
        if text.isdecimal() and any(found[text].positions == found[name].positions for name in (*x, y)):
            raise BadInput(
                f"As an uncertainty, {text} means the column {found[text].name}, which is being fitted. "
                f"For the same uncertainty at every point, write {text}.0."
            )
        if of_sensor and of == y and is_temperature(found[text]):
            return uncertainty_of_signal(found[text], found[x[0]], found[y], model, say)
        return found[text].as_uncertainty_of(found[of], say)

    def positive(values: Array, option: str) -> Array:
        if (bad := values <= 0).any():
            place = f"{chosen.detected['file']}:{lines[bad][0]}"
            raise BadInput(f"{place}: {option} is {values[bad][0]:g}, but must be above zero.")
        return values

    errors: dict[str, Any] = {}
    bars = None if uy is None else positive(uncertainty(uy, y), "--uy")
    if bars is not None and k is not None:
        errors["uy"] = bars / positive(
            found[k].values if factor is None else np.full(len(lines), factor), "--k"
        )
    elif bars is not None:
        errors["uy"] = bars
    if ux:
        errors["ux"] = np.squeeze(columns(*map(uncertainty, ux, x)))
    if weights is not None:
        errors["weights"] = positive(found[weights].values, "--weights")
    if choice.covariance is not None:
        errors["covariance"] = _matrix(choice.covariance, layout)
    for column in found.values():
        column.values.flags.writeable = False  # Then `fit` needs no copy.
    xs = tuple(found[name] for name in x)
    return Points(xs, found[y], errors, bars, lines, chosen.to_dict(), temperature_unit)


def _constant(text: str, table: DataTable) -> float | None:
    """Read a number given in place of a column. It has a point or an exponent, unlike a position."""
    if (
        re.fullmatch(r"-?[0-9]*[.,]?[0-9]*([eE][-+]?[0-9]+)?", text)
        and not text.isdecimal()
        and text not in table.names
    ):
        with suppress(ValueError):
            return float(text.replace(",", "."))
    return None


def _matrix(file: str, layout: TableOptions) -> Array:
    table = read_table(file, TableOptions(decimal=layout.decimal))
    chosen = table.select(*(str(position + 1) for position in range(len(table.names))))
    return columns(*(column.values for column in chosen.columns))
