"""Long files are read from packed lines. That must give the table that lists of strings give."""

import random
from datetime import datetime, timedelta
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq.base.errors import BadInput
from daq.datafiles import TableOptions, decoding, packed
from daq.datafiles.packed import PackedTexts
from daq.datafiles.reader import table_in

STAMPS = [
    "%Y-%m-%dT%H:%M:%S.%f", "%Y-%m-%d %H:%M:%S+01:00", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", " %d %b %Y",
    "%H:%M:%S", "%Y%m%d%H%M%S", "%Y年%m月%d日", "%Y-%m-%d|%H:%M:%S", "%j", "-%j",
]  # fmt: skip
ODD_CELLS = [
    "",
    " ",
    "OVLD",
    "9.9E+37",
    "1,5",
    "2 mV",
    "−3",
    "1_0",
    "2026-02-30T00:00:00.000000",
    "°",
    "-999",
]
ODD_LINES = ["", "---", "||", "# paused", "time|y", "mean|3", "1|2|3|4", "7", "\xa0", 'a "b"', "a|b\n1|2"]


def log(rng):
    form, delimiter = rng.choice(STAMPS), rng.choice(",,;\t| ")
    start, step = datetime.fromisoformat("2026-01-12T23:58"), rng.choice([0.25, 61, 40_000])
    untidiness = rng.choice([0, 0.03, 0.2])
    lines = rng.choice([[], ["time|y"], ["Logger 7", "", "time|y (°C)"], ["sep=|", "time|y"]])
    for row in range(rng.randrange(30)):
        cells = [(start + timedelta(seconds=row * step)).strftime(form), f"{rng.gauss(0, 30):.3f}"]
        if rng.random() < untidiness:
            cells[rng.randrange(2)] = rng.choice(ODD_CELLS)
        lines.append(rng.choice(ODD_LINES) if rng.random() < untidiness else "|".join(cells))
    end = rng.choice(["\n", "\r\n"])
    text = (end.join(lines) + rng.choice(["", end])).replace("|", delimiter)
    return text.encode(rng.choice(["utf-8", "utf-16"]))


def outcome(action, *arguments):
    try:
        return action(*arguments)
    except BadInput as error:
        return str(error)


def account(content):
    table = table_in(content, "log", TableOptions())

    def selected(*wanted):
        chosen = table.select(*wanted)
        return chosen.to_dict(), chosen.lines.tolist(), [each.values.tobytes() for each in chosen.columns]

    texts = [table.texts(index) for index in range(len(table.names))]
    selections = [outcome(selected, *wanted) for wanted in (["1"], ["2"], ["1", "3"])]
    return table.names, table.notes, table.data_lines, texts, selections


def assert_read_alike(content, batch):
    with patch.object(decoding, "PACKED_FROM", len(content) + 1):
        expected = outcome(account, content)
    with patch.object(decoding, "PACKED_FROM", 0), patch.object(packed, "BATCH", batch):
        assert outcome(account, content) == expected


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.sampled_from([1, 4, 100]))
def test_packed_lines_give_the_same_table(seed, batch):
    assert_read_alike(log(random.Random(seed)), batch)


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).with_name("ordinary_files").glob("*.[cdt][sax][vt]")), ids=lambda p: p.name
)
def test_packed_lines_give_the_same_table_of_ordinary_files(path):
    assert_read_alike(path.read_bytes(), 5)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text("1a°, \n", max_size=30), st.integers(0, 3))
def test_packed_texts_split_as_strings_do(text, index):
    lines, expected = PackedTexts.lines_of(text.encode()), text.split("\n")
    cells = [[*line.split(","), "", "", ""][index] for line in expected]
    with patch.object(packed, "BATCH", 3):
        assert list(lines) == [lines[row] for row in range(len(lines))] == expected
        assert lines.counts(",").tolist() == [line.count(",") for line in expected]
        column = lines.cells(",", index)
        assert list(column) == cells
        assert list(column.blanked([0])) == ["", *cells[1:]]
        assert column.holds("a") == ("a" in "".join(cells))
        assert column.begin_with("1,").tolist() == [cell.startswith("1") for cell in cells]


def test_rows_that_have_equally_many_cells_only_on_average_are_split_rightly():
    for rows in (["1,2", "3,4"], ["1,2,3", "4"], ["1", "2,3,4"], ["1,2", "3", "4,5,6"]):
        lines = PackedTexts.lines_of("\n".join(rows).encode())
        assert lines.counts(",").tolist() == [row.count(",") for row in rows]
        assert list(lines.cells(",", 1)) == [f"{row},".split(",")[1] for row in rows]
