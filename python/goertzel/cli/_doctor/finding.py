"""What each of the doctor's checks yields."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """A "note" matters only to some uses. For a "note" or "FAIL", `text` ends with the cure."""

    verdict: Literal["ok", "note", "FAIL"]
    subject: str
    text: str

    def __str__(self) -> str:
        return f"{self.verdict:<6}{self.subject:<12}{self.text}"
