"""The errors that the client, the engine and the file readers share."""

import difflib
import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Self

from paretime.v1._limits import MAX_FAULTS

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


MORE_FAULTS = Fault("", f"... and more: checking stops after {MAX_FAULTS} faults.")
"""Ends a list of faults that was cut short."""


class InvalidInputError(ParetimeError, ValueError):
    """The input cannot be used. `faults` lists the reasons, or the first hundred and says so."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        if any(map(is_cut, self.faults)):
            found = [fault for fault in self.faults if not is_cut(fault)]
            self.faults = (*found[:MAX_FAULTS], MORE_FAULTS)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MAX_FAULTS]]
        if rest := self.faults[MAX_FAULTS:]:
            lines.append(str(MORE_FAULTS) if is_cut(rest[-1]) else f"... and {len(rest):,} more")
        return "\n".join(lines)


def is_cut(fault: Fault) -> bool:
    """Say whether this is `MORE_FAULTS`, whatever place it has since been given."""
    return fault.message == MORE_FAULTS.message


class _Full(Exception):
    """Leaves the `with` block of a full `FaultCollector`."""


class FaultCollector:
    """Collects faults in a `with` block, and ends the block at the first one past the limit."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        return kind is _Full

    def record(self, *faults: Fault) -> None:
        """Keep faults."""
        for fault in faults:
            if len(self.faults) >= MAX_FAULTS:
                self.faults.append(MORE_FAULTS)
                raise _Full
            self.faults.append(fault)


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
