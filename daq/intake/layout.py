"""Finding the table among preambles, titles and notes, from what sort of thing each cell holds."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from daq.intake.date_forms import ZEROED, match_shape
from daq.intake.grid import Grid
from daq.intake.headings import COMMENT, is_units_row, words_as_headings
from daq.intake.numbers import MARKER, match_number
from daq.intake.options import Unreadable

SAMPLE_ROWS = 2000
MAX_COLUMNS = 5000
VALUE, TEXT, BLANK = "v", "t", " "
_ONES = str.maketrans("023456789", "1" * 9)


@dataclass(frozen=True)
class Layout:
    """Where the rows start, what their cells hold, and the rows of headings above them, names first."""

    start: int
    pattern: str
    headings: list[list[str]]
    header_line: int | None = None


def sort_of(cell: str) -> str:
    """VALUE for a number, a date or a marker in place of one; otherwise TEXT or BLANK."""
    return _sort_of_shape(cell.strip().translate(_ONES))


@lru_cache(maxsize=8192)
def _sort_of_shape(shape: str) -> str:
    if not shape:
        return BLANK
    marker = shape != "#" and MARKER.fullmatch(shape.replace("/1", "/0"))
    return VALUE if match_number(shape) or match_shape(shape.translate(ZEROED)) or marker else TEXT


def pattern_of(cells: list[str]) -> str:
    """The sorts of a row's cells.

    >>> pattern_of(["2025-03-17", "1,5 mV", "", "OK"])
    'vv t'
    """
    return "".join(map(sort_of, cells))


def sample_of(grid: Grid) -> list[list[str]]:
    """The first rows, from which the layout is judged; fewer if they are very wide."""
    rows: list[list[str]] = []
    cells = 0
    while len(rows) < min(len(grid), SAMPLE_ROWS) and cells < 100_000:
        rows.append(grid.row(len(rows)))
        cells += len(rows[-1])
    return rows


def find_layout(grid: Grid, spaced: bool, header_line: int | None = None) -> Layout:
    """The table is the sort of row that holds the most values; its header is the row of words above."""
    if header_line:
        return _stated(grid, spaced, header_line)
    rows = sample_of(grid)
    patterns = list(map(pattern_of, rows))
    if not (pattern := _commonest(patterns)):  # nothing but words
        width = Counter(map(len, rows)).most_common(1)[0][0]
        top = next(index for index, row in enumerate(rows) if len(row) >= width)
        return Layout(top + 1, TEXT * width, [rows[top]], int(grid.lines[top]))
    if len(pattern) > MAX_COLUMNS:
        raise Unreadable(f"the limit is {MAX_COLUMNS} columns. Put each quantity in a column, not a row.")

    def heading(index: int) -> list[str] | None:
        if _is_data(patterns[index], pattern):
            return None
        if spaced:
            return words_as_headings(grid.records[index], len(pattern))
        return rows[index] if _covers(rows[index], pattern) else None

    start, nearest = _climb(patterns, pattern, [heading(index) is not None for index in range(len(rows))])
    if nearest is None or header_line == 0:
        return Layout(start, pattern, [])
    if not spaced:  # A logger that was restarted writes its header again.
        nearest = next(index for index, row in enumerate(rows) if row == rows[nearest])
    block: dict[int, list[str]] = {}
    for index in range(nearest, max(nearest - 4, -1), -1):
        if (cells := heading(index)) is None:
            break
        block[index] = cells
        if index and grid.lines[index] - grid.lines[index - 1] > 1 and not is_units_row(cells):
            break
    top = next((index - 1 for index in block if index - 1 in block and is_units_row(block[index])), None)
    if top is None:
        top = next((index for index in block if not COMMENT.match(grid.records[index])), nearest)
    others = [cells for index, cells in sorted(block.items(), key=lambda i: i[0] < top) if index != top]
    return Layout(nearest + 1, pattern, [block[top], *others], int(grid.lines[top]))


def _stated(grid: Grid, spaced: bool, header_line: int) -> Layout:
    top = int(grid.lines.searchsorted(header_line))
    if top >= len(grid) - 1 or grid.lines[top] != header_line:
        raise Unreadable(f"line {header_line} is blank or has no rows below it. Check --header-line.")
    patterns = list(map(pattern_of, sample_of(grid[top + 1 : top + 6])))
    pattern = _commonest(patterns) or patterns[0]
    names = (words_as_headings(grid.records[top], len(pattern)) if spaced else None) or grid.row(top)
    units = [grid.row(top + 1)] if is_units_row(grid.row(top + 1)) and VALUE not in patterns[0] else []
    return Layout(top + 1 + len(units), pattern, [names, *units], header_line)


def weight(pattern: str) -> int:
    """How much a row looks like readings. Settings and summaries begin with a word."""
    return pattern.count(VALUE) * (3 if pattern.lstrip().startswith(VALUE) else 1)


def _commonest(patterns: list[str]) -> str:
    totals = {pattern: count * weight(pattern) for pattern, count in Counter(patterns).items()}
    best = max(reversed(totals), key=totals.__getitem__, default="")
    return best if VALUE in best else ""


def _is_data(row: str, pattern: str) -> bool:
    beneath = [own for own, usual in zip(row, pattern, strict=False) if usual == VALUE and own != BLANK]
    return beneath[:1] == [VALUE] and not (pattern[0] != TEXT and row[0] == TEXT)


def _covers(cells: list[str], pattern: str) -> bool:
    """Whether a row has a word for most of the columns of values, or is their units."""
    named = sum(bool(cell) for cell, usual in zip(cells, pattern, strict=False) if usual == VALUE)
    return (
        named > pattern.count(VALUE) / 2 or (sum(map(bool, cells)) > 1 and named > 0) or is_units_row(cells)
    )


def _climb(patterns: list[str], pattern: str, is_heading: list[bool]) -> tuple[int, int | None]:
    """From the longest run of usual rows, go up to the first row of data and the nearest heading."""
    runs = [list(run) for own, run in groupby(range(len(patterns)), patterns.__getitem__) if own == pattern]
    start, passed = max(runs, key=len)[0], None
    for index in range(start - 1, -1, -1):
        if is_heading[index]:
            # Words amid the readings are a remark if there is a header further up.
            if not (index and pattern[0] == VALUE and patterns[index - 1] == pattern):
                return start, index
            passed = index if passed is None else passed
        elif _is_data(patterns[index], pattern) and (index == start - 1 or patterns[index] == pattern):
            start = index
        elif start - index > 3 or (VALUE in patterns[index] and pattern not in patterns[:index][-3:]):
            break
    if passed is not None and passed - start < 3:  # a line of settings, not readings
        return passed + 1, passed
    return start, None


_DEBRIS = re.compile(r"[-+\d.,;|\s]*\d[-+\d.,;|\seE]*|.*(\d[;\t|]|[;\t|]\d).*")


def is_debris(cell: str) -> bool:
    """Whether a cell is what is left of numbers cut at the wrong delimiter, such as "5;2"."""
    return len(cell) < 200 and sort_of(cell) == TEXT and _DEBRIS.fullmatch(cell) is not None
