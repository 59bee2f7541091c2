"""Text that every database can hold."""

import re

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def storable(text: str) -> str:
    r"""Replace NUL, which PostgreSQL refuses, and lone surrogates, which UTF-8 cannot encode.

    >>> storable("a\0b\udc80")
    'a�b�'
    """
    return _UNSTORABLE.sub("�", text)


def storable_row(row: tuple[object, ...]) -> tuple[object, ...]:
    if not _UNSTORABLE.search("".join([cell for cell in row if isinstance(cell, str)])):
        return row
    return tuple(storable(cell) if isinstance(cell, str) else cell for cell in row)
