"""How every command speaks: one result on standard output, everything else on standard error."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass


@dataclass
class Options:
    """The options that every command takes."""

    json: bool = False
    debug: bool = False
    store: str | None = None


options = Options()


def emit(document: object, text: str | Callable[[], str]) -> None:
    """Print a command's result: the document with `--json`, otherwise the text."""
    if options.json:
        print(json.dumps(strict_json(document), allow_nan=False))
    else:
        print(printable(text if isinstance(text, str) else text()))


def say(message: str) -> None:
    """Print progress or a warning. A closed terminal is no reason to stop."""
    with suppress(OSError, ValueError):
        print(printable(message), file=sys.stderr, flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Plain aligned columns.

    >>> print(table(["name", "value"], [["tau", "1146 s"]]))
    name  value
    tau   1146 s
    """
    lines = [header, *rows] if header else list(rows)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        for line in lines
    )


def strict_json(document: object) -> object:
    """The document with infinities and NaN as null, which is all that JSON has for them."""
    if isinstance(document, float):
        return document if math.isfinite(document) else None
    if isinstance(document, Mapping):
        return {key: strict_json(value) for key, value in document.items()}
    if isinstance(document, list | tuple):
        return [strict_json(value) for value in document]
    return document


_CONTROLS = {code: "�" for code in (*range(32), *range(127, 160)) if chr(code) not in "\n\t"}


def printable(text: str) -> str:
    """Text from files and instruments, without the control characters that a terminal would obey."""
    return text.translate(_CONTROLS)
