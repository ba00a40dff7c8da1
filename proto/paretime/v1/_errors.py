"""The errors that the client, the engine and the file readers share."""

import difflib
import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass

_MOST_FAULTS_SHOWN = 100
_MOST_NAMES_COMPARED = 25_000
_LONGEST_QUOTE = 80


class ParetimeError(Exception):
    """The base of every error that Paretime raises on purpose."""


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with the input."""

    where: str
    """A field path such as `activities[3].modes[0].duration`, or a file and row."""
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class InvalidInputError(ParetimeError, ValueError):
    """The input cannot be used. `faults` lists every reason."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_MOST_FAULTS_SHOWN]]
        if len(self.faults) > len(lines):
            lines.append(f"... and {len(self.faults) - len(lines):,} more")
        return "\n".join(lines)


def quoted(text: str) -> str:
    """Return a user's text for a message: in quotes, short, and with control characters escaped."""
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return json.dumps(text, ensure_ascii=not text.isprintable())


def suggestion(text: str, known: Collection[str]) -> str:
    """Return ` Did you mean "x"?` for the known name nearest to `text`, or nothing."""
    if len(known) > _MOST_NAMES_COMPARED or len(text) > _LONGEST_QUOTE:
        return ""
    folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(text.strip().casefold(), folded, n=1)
    return f" Did you mean {quoted(folded[close[0]])}?" if close else ""
