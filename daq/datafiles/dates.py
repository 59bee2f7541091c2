"""Cells as moments. Cells of one shape are read together, so a million time stamps take a moment."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from daq.base.errors import BadInput
from daq.datafiles.date_forms import HALVES, MONTHS, ZEROED, ZONE_HOURS, match_shape
from daq.datafiles.options import DateOrder, Unreadable
from daq.datafiles.packed import PackedTexts

EPOCH = datetime.fromisoformat("1970-01-01")
_DAY = 86400
_ORDERS: dict[DateOrder, tuple[str, str, str]] = {
    "dmy": ("last", "middle", "first"),
    "mdy": ("last", "first", "middle"),
    "ymd": ("first", "middle", "last"),
}
_ZEROED_BYTES = bytes.maketrans(b"123456789", b"0" * 9)
_Integers = NDArray[np.signedinteger]
_Fields = dict[str, _Integers]
_Group = tuple[re.Match[str], slice | NDArray[np.intp], NDArray[np.uint8]]
"""Cells of one shape: where that has its fields, the cells' rows, and their characters."""


@dataclass
class Moments:
    """Whole seconds since 1970 (NaN where a cell has no moment) and fractions, kept apart to lose no digit.

    Where the cells hold times without dates, `dated` is false and the seconds count from midnight.
    """

    seconds: NDArray[np.float64]
    fractions: NDArray[np.float64]
    dated: bool = True
    order: DateOrder | None = None
    notes: list[str] = field(default_factory=list)


def parse_date(text: str, order: DateOrder | None = None) -> datetime:
    """Read one date, with or without a time. If it names a zone, it is converted to UTC.

    >>> parse_date("17 Mar 2025 1:06 PM").isoformat()
    '2025-03-17T13:06:00'
    """
    try:
        moments = parse_moments([text], order)
    except Unreadable as error:
        raise BadInput(str(error)) from None
    if not moments.dated or np.isnan(moments.seconds[0]):
        raise BadInput(f'"{text}" is not a date. Write it like 2026-03-17 or 2026-03-17T13:06.')
    return EPOCH + timedelta(seconds=moments.seconds[0]) + timedelta(seconds=moments.fractions[0])


def parse_moments(
    cells: Sequence[str], order: DateOrder | None = None, headed: DateOrder | None = None
) -> Moments:
    """Read a column of dates, times or both, in the one order of day and month that fits all of them.

    `headed` is the order that the heading states. It holds unless the cells fit another better.
    """
    fields = _fields(cells)
    clock, valid = _take_clock(fields)
    fractions = fields["fraction"] / 1e9
    if fields["dated"].sum() * 2 < fields["read"].sum():
        return _times(np.where(valid & (fields["read"] > fields["dated"]), clock, np.nan), fractions, fields)

    days = _days(fields["year"], fields["month"], fields["day"])
    notes = []
    if len(rows := np.flatnonzero(fields["unordered"])):
        unordered, doubt = {name: fields[name][rows] for name in _UNORDERED}, ""
        if not order:
            order, doubt = _evident_order(unordered, clock[rows].astype(float), headed)
        order, days[rows] = _settle_order(unordered, order, cells, rows)
        notes.append(f"has dates in the order {'-'.join(_WORDS[letter] for letter in order)}{doubt}")
    seconds = days * _DAY + clock - fields["offset"]
    seconds[~valid | (clock > _DAY)] = np.nan
    if fields["zoned"].any():
        if len(bare := np.flatnonzero((fields["zoned"] == 0) & ~np.isnan(seconds))):
            raise Unreadable(f'"{cells[bare[0]]}" has no time zone, but other rows do. Add it.', int(bare[0]))
        notes.append("has time zones, and was converted to UTC")
    return Moments(seconds, fractions, True, order, notes)


_UNORDERED = ("first", "middle", "last", "dotted", "dashed")
_FLAGS = ("read", "dated", "unordered", "dotted", "dashed", "has_hour", "has_second", "zoned", "sign")
_WORDS = {"d": "day", "m": "month", "y": "year"}


def _fields(cells: Sequence[str]) -> _Fields:
    """Every field of every cell as an integer, 0 where it is absent."""
    fields: _Fields = defaultdict(lambda: np.zeros(len(cells), np.int32))
    for match, rows, characters in _by_shape(cells):
        for name, digits in match.groupdict().items():
            if digits and digits.isdigit():
                start, width = match.start(name), min(len(digits), 9)
                number = np.zeros(len(characters), np.int32)
                for place in range(start, start + width):
                    number = 10 * number + (characters[:, place] - ord("0"))
                fields[name][rows] = number * 10 ** (9 - width) if name == "fraction" else number
        for name, value in _constants(match).items():
            if name in _FLAGS and name not in fields:
                fields[name] = np.zeros(len(cells), np.int8)
            fields[name][rows] = value
    if "zone_hour" in fields:
        fields["offset"] += fields["sign"] * (fields["zone_hour"] * 3600 + fields["zone_minute"] * 60)
    return fields


def _take_clock(fields: _Fields) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Take the times out of the fields, to free their memory. Return their seconds, and which are valid."""
    hour, half = fields["hour"], fields["half"]
    valid = (fields["minute"] < 60) & (fields["second"] <= 60) & ((half == 0) | (hour <= 12))
    if half.any():
        hour = np.where(half > 0, hour % 12 + 12 * (half - 1), hour)
    clock = fields["days"] * float(_DAY) + hour * 3600.0 + fields["minute"] * 60 + fields["second"]
    for name in ("days", "hour", "half", "minute", "second"):
        del fields[name]
    return np.asarray(clock, np.float64), valid


def _by_shape(cells: Sequence[str]) -> Iterator[_Group]:
    """Group the cells that have the shape of a date or a time."""
    if not isinstance(cells, PackedTexts):
        yield from _sorted_by_shape(cells, 0)
        return
    first = 0
    for batch in cells.batches():
        characters, shape = batch.as_matrix(), batch[0].translate(ZEROED)
        match = match_shape(shape) if shape.isascii() and shape == shape.strip() else None
        if match and characters is not None and _have_shape(characters, shape):
            yield match, slice(first, first + len(batch)), characters
        else:
            yield from _sorted_by_shape(batch, first)
        first += len(batch)


def _have_shape(characters: NDArray[np.uint8], shape: str) -> bool:
    return characters.tobytes().translate(_ZEROED_BYTES) == shape.encode() * len(characters)


def _sorted_by_shape(cells: Sequence[str], first_row: int) -> Iterator[_Group]:
    cells = [cell.strip().replace("\n", " ") for cell in cells]
    groups: dict[str, list[int]] = defaultdict(list)
    for row, shape in enumerate("\n".join(cells).translate(ZEROED).split("\n")):
        groups[shape].append(row)
    for shape, members in groups.items():
        if match := match_shape(shape):
            text = "".join([cells[row] for row in members]).encode("ascii", "replace")
            yield (
                match,
                np.array(members) + first_row,
                np.frombuffer(text, np.uint8).reshape(len(members), -1),
            )


def _constants(match: re.Match[str]) -> dict[str, int]:
    """The fields that follow from the shape alone."""
    found = {name: text.lower() for name, text in match.groupdict().items() if text}
    constants = {
        "read": 1,
        "dated": "year" in found or "last" in found,
        "unordered": "last" in found,
        "dotted": found.get("mark") == ".",
        "dashed": found.get("mark") == "-",
        "has_hour": "hour" in found,
        "has_second": "second" in found,
        "half": HALVES.get(re.sub(r"[.\s]", "", found.get("half") or found.get("half_first", "")), 0),
        "zoned": "zone" in found or "sign" in found,
        "sign": -1 if found.get("sign") == "-" else 1,
        "offset": 3600 * ZONE_HOURS.get(found.get("zone", ""), 0),
    }
    if "name" in found:
        constants["month"] = MONTHS.get(found["name"], 0)
    if "day" not in found:
        constants["day"] = 1
    return {name: value for name, value in constants.items() if value}


def _days(year: _Integers, month: _Integers, day: _Integers) -> NDArray[np.float64]:
    """Days since 1970, or NaN for a date that the calendar lacks. Two-digit years are 1950 to 2049."""
    is_new = np.ones(len(year), bool)  # A log has many rows a day, and the calendar is slow.
    is_new[1:] = (year[1:] != year[:-1]) | (month[1:] != month[:-1]) | (day[1:] != day[:-1])
    repeats = np.diff(np.flatnonzero(is_new), append=len(year))
    year, month, day = year[is_new], month[is_new], day[is_new]
    year = np.where(year < 100, year + np.where(year < 50, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    exists = (month >= 1) & (month <= 12) & (dates.astype("datetime64[M]") == months) & (year >= 1800)
    return np.where(exists & (year < 3000), dates.astype(float), np.nan).repeat(repeats)


def _evident_order(
    fields: _Fields, clock: NDArray[np.float64], headed: DateOrder | None
) -> tuple[DateOrder | None, str]:
    """Take the order from the heading, or from a log that runs on through midnight; with words for a note."""
    days = {order: _days(*(fields[name] for name in names)) for order, names in _ORDERS.items()}
    misfits = {order: np.isnan(each).sum() for order, each in days.items()}
    if headed and misfits[headed] == min(misfits.values()):
        return headed, ", as its heading says"
    if not fields["dotted"].all() or misfits["dmy"] or misfits["mdy"]:
        return None, ""
    turns = np.diff(days["mdy"])
    if not turns.any() or np.abs(np.diff(days["dmy"]))[turns != 0].min() < 28:
        return None, ""
    steps = np.abs(turns * _DAY + np.diff(clock))
    within_a_day = steps[turns == 0]
    if len(within_a_day) and steps[turns != 0].max() <= 2 * np.median(within_a_day):
        return "mdy", ", in which the log has no gap; --date-order dmy reads the day first"
    return None, "; if its rows are days apart and not months, give --date-order mdy"


def _settle_order(
    fields: _Fields, stated: DateOrder | None, cells: Sequence[str], rows: NDArray[np.intp]
) -> tuple[DateOrder, NDArray[np.float64]]:
    readings = {
        order: _days(*(fields[name] for name in names))
        for order, names in _ORDERS.items()
        if stated in (None, order)
    }
    if stated:
        return stated, readings[stated]
    fits = {order: ~np.isnan(days) for order, days in readings.items()}
    best = max(fit.sum() for fit in fits.values())
    orders = [order for order in readings if fits[order].sum() == best]
    if "dmy" in orders and fields["dotted"].all():  # Few write month.day.year.
        orders = [order for order in orders if order != "mdy"]
    # Year first with two digits is rare: a rival only with dashes, or where only the last field moves.
    only_last_moves = np.ptp(fields["first"]) == 0 and np.ptp(fields["last"]) > 0
    if len(orders) > 1 and not (fields["dashed"].all() or only_last_moves):
        orders = [order for order in orders if order != "ymd"]
    chosen = orders[0]
    for rival in readings:
        mixed = fits[rival] & ~fits[chosen] & (rival != "ymd")
        differs = fits[chosen] & (readings[rival] != readings[chosen]) & (rival in orders)
        if (mixed | differs).any():
            row = int(rows[np.argmax(mixed if mixed.any() else differs)])
            why = "is in another order than other dates" if mixed.any() else "is an ambiguous date"
            remedy = f"Give the order with --date-order {chosen} or --date-order {rival}."
            raise Unreadable(f'"{cells[row].strip()}" {why}. {remedy}', row)
    return chosen, readings[chosen]


def _times(seconds: NDArray[np.float64], fractions: NDArray[np.float64], fields: _Fields) -> Moments:
    """Read times without dates. A jump of over half a cycle, against the rows' direction, is a rollover."""
    hours = fields["has_hour"].any()
    with_hours = "hours:minutes:seconds" if fields["has_second"].any() else "hours:minutes"
    form = with_hours if hours else "minutes:seconds"
    notes, cycle = [f"has times without dates, read as {form}"], _DAY if hours else 3600
    known = ~np.isnan(seconds)
    steps = np.diff(seconds[known])
    if len(steps) and seconds[known].max() < cycle:
        direction = -1 if (steps < 0).sum() > max((steps > 0).sum(), 1) else 1
        turns = np.cumsum(direction * steps < -cycle / 2)
        seconds[known] += direction * cycle * np.r_[0, turns]
        if turns[-1]:
            notes.append(f"passes {'midnight' if hours else 'the hour'} {turns[-1]} time(s)")
    return Moments(seconds, fractions, dated=False, notes=notes)
