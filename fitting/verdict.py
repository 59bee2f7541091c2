"""What a check concludes."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["pass", "warn", "fail", "skipped"]


@dataclass(frozen=True)
class Check:
    """A named verdict, with a sentence that a technician can act on."""

    name: str
    status: Status
    message: str = ""
