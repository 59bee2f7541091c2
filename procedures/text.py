"""From the bytes of a file, as an editor saved it, to its text."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it starts with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WINDOWS_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1257", "cp932", "cp936", "cp949"]


def decode(content: bytes) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed. Raises UnicodeDecodeError.

    >>> decode("20 °C".encode("utf-16")), decode("20 °C".encode("cp1252"))
    (('20 °C', None), ('20 °C', 'cp1252'))
    """
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding), None
    if b"\0" in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be"), None
    try:
        return content.decode("utf-8"), None
    except UnicodeDecodeError:
        page = _code_page(content)
        return content.decode(page), page


def _code_page(content: bytes) -> str:
    """Western European, unless another page makes clearly better sense of the lines that differ."""
    from charset_normalizer import from_bytes

    telling = b"\n".join(line for line in content.splitlines() if not line.isascii())
    chaos = {
        page: match.chaos
        for page in _WINDOWS_PAGES
        if (match := from_bytes(telling, cp_isolation=[page], threshold=1).best())
    }
    best = min(chaos, key=chaos.__getitem__, default="cp1252")
    return "cp1252" if chaos.get("cp1252", 2) <= chaos.get(best, 2) + 0.1 else best
