"""Names and the format number, as both kinds of file write them."""

import unicodedata
from typing import Annotated

from pydantic import AfterValidator, Field

FORMAT = 1


def _one_line(name: str) -> str:
    if not name.strip() or any(unicodedata.category(letter) == "Cc" for letter in name.strip()):
        raise ValueError("a name is one line of text.")
    return unicodedata.normalize("NFC", name.strip())


def _readable(number: int) -> int:
    if number != FORMAT:
        raise ValueError(
            f"this Tripoint reads format {FORMAT}, not {number}. Upgrade it, or correct the number."
        )
    return number


Name = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
Format = Annotated[int, AfterValidator(_readable)]
