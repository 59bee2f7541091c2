"""A file's rows, split into cells only when a column is asked for: a wide log would not fit in memory."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from string import digits

import numpy as np
from numpy.typing import NDArray

from daq.datafiles.packed import PackedTexts

SPACES = " "  # the delimiter that stands for any run of white space
SEPARATOR = "\x1f"  # between cells that were split once already
_FILLER = " \t\xa0\f-=_"  # of blank rows and ruled lines
_QUOTED_OR_BARE = re.compile(r'"([^"]*)"|(\S+)')


@dataclass(frozen=True)
class Grid:
    """Rows that are not blank, with the line on which each starts."""

    records: Sequence[str]
    lines: NDArray[np.int64]
    separator: str

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, rows: slice) -> "Grid":
        return replace(self, records=self.records[rows], lines=self.lines[rows])

    def row(self, index: int) -> list[str]:
        """A row's cells, up to the last that is not blank."""
        cells = [cell.strip() for cell in self.records[index].split(self._split_at)]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def column(self, index: int) -> Sequence[str]:
        """One cell of every row, not stripped; blank where a row is too short."""
        if isinstance(self.records, PackedTexts):
            return self.records.cells(self.separator, index)
        at = self._split_at
        if at and not index:
            return [record.partition(at)[0] for record in self.records]
        return [
            cells[index] if len(cells := record.split(at, index + 1)) > index else ""
            for record in self.records
        ]

    def widths(self) -> NDArray[np.int64]:
        """The number of cells in each row, blank ones included."""
        if isinstance(self.records, PackedTexts):
            return self.records.counts(self.separator) + 1
        if self.separator == SPACES:
            return np.fromiter(map(len, map(str.split, self.records)), np.int64, len(self))
        return np.fromiter(map(str.count, self.records, repeat(self.separator)), np.int64, len(self)) + 1

    @property
    def _split_at(self) -> str | None:
        return None if self.separator == SPACES else self.separator


def grid_of(records: Sequence[str], separator: str, lines: Sequence[int] | None = None) -> Grid:
    """Build a grid from the records, leaving out those that are blank or only a ruled line."""
    filler = separator + _FILLER
    filled = np.fromiter(map(bool, map(str.strip, records, repeat(filler))), bool, len(records))
    numbers = np.arange(1, len(records) + 1) if lines is None else np.array(lines, np.int64)
    kept = [record for record, wanted in zip(records, filled.tolist(), strict=True) if wanted]
    return Grid(kept, numbers[filled], separator)


def split(lines: Sequence[str], delimiter: str) -> Grid:
    """Lines of text as a grid, with quoted cells as RFC 4180 has them."""
    if isinstance(lines, PackedTexts):
        if len(delimiter) == 1 and delimiter.isascii() and delimiter != SPACES and b'"' not in lines.content:
            return _packed_grid(lines, delimiter)
        lines = list(lines)
    if not any('"' in line for line in lines):
        return grid_of(lines, delimiter)
    if delimiter == SPACES:
        cells = (map("".join, _QUOTED_OR_BARE.findall(line)) for line in lines)
        return grid_of(list(map(SEPARATOR.join, cells)), SEPARATOR)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    records, starts = [], [1]
    try:
        for row in reader:
            records.append(SEPARATOR.join(row))
            starts.append(reader.line_num + 1)
    except csv.Error:  # A stray quote must not swallow the lines after it.
        return grid_of([_split_alone(line, delimiter) for line in lines], SEPARATOR)
    for index in np.flatnonzero(np.diff(starts) > 1).tolist():
        spanned = lines[starts[index] - 1 : starts[index + 1] - 1]
        if spanned[1].count(delimiter) >= max(spanned[0].count(delimiter), 1) and spanned[1][:1].isdigit():
            return grid_of([_split_alone(line, delimiter) for line in lines], SEPARATOR)  # ditto marks
        records[index] = _split_alone(" ".join(spanned), delimiter)
    return grid_of(records, SEPARATOR, starts[:-1])


def _packed_grid(lines: PackedTexts, delimiter: str) -> Grid:
    """Do as `grid_of` does, without making a string of a line that begins with a digit."""
    filled = lines.begin_with(set(digits) - {delimiter})
    doubtful = ~filled & (lines.starts < lines.ends)
    filled[doubtful] = [bool(line.strip(delimiter + _FILLER)) for line in lines.only(doubtful)]
    return Grid(lines.only(filled), np.flatnonzero(filled) + 1, delimiter)


def _split_alone(line: str, delimiter: str) -> str:
    try:
        return SEPARATOR.join(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
    except csv.Error:
        return line.replace(delimiter, SEPARATOR)
