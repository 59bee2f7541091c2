"""From a file's bytes to its lines."""

import codecs
import re

from daq.intake.grid import SEPARATOR
from daq.intake.options import Unreadable

MAX_LINES = 20_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_PLAIN = {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.+-:/()[]"} | {"\ufeff": "", "\u200b": ""}
_LOOKALIKES = re.compile(f"[{''.join(_PLAIN)}]")  # full-width forms, and characters of no width


def decode(content: bytes, encoding: str | None) -> tuple[list[str], str]:
    """The lines, of which the last is empty if the file ends as it should, and the encoding."""
    encoding = encoding or _detect(content)
    try:
        b" ".decode(encoding, "ignore")  # Refuses codecs that do not give text.
        # Not final: a logger that lost power may have written half a character.
        text = codecs.getincrementaldecoder(encoding)().decode(content, final=False)
    except LookupError:
        raise Unreadable(f'"{encoding}" is not an encoding. Try --encoding utf-8 or cp1252.') from None
    except UnicodeError:
        raise Unreadable(f"this is not {encoding} text. Name its encoding with --encoding.") from None
    text = text.rstrip("\0\x1a").replace(SEPARATOR, " ")
    if not text.isascii():
        text = _LOOKALIKES.sub(lambda match: _PLAIN[match[0]], text)
    if len(re.findall(r"[\0-\x08\x0e-\x1a]", text[:4096])) > len(text[:4096]) / 20:
        raise Unreadable("this is neither text nor a workbook. Unpack it, or export it as CSV or xlsx.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise Unreadable(f"the limit is {MAX_LINES:,} lines. Split the file.")
    return text.split("\n"), encoding


def _detect(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if content.isascii():
        return "ascii"
    if _decodes(content, "utf-8"):
        return "utf-8"
    # A few °, µ and umlauts are too little for statistics, and are nearly always Western. Whole words of
    # high bytes are another script. Digits are the same in all of them, so only names can suffer.
    if re.search(rb"[\x80-\xff]{4}", content[:65536]):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", content[:65536]))
        if (guess := from_bytes(words).best()) and not guess.encoding.startswith("utf"):
            return guess.encoding
    return "cp1252" if _decodes(content, "cp1252") else "latin-1"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
