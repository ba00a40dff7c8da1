"""Collects the faults of one input, and words the checks that many fields share."""

import math
from collections.abc import Collection
from typing import Any

from paretime.v1 import Fault
from paretime.v1._errors import FaultCollector, quoted, suggestion

_NAMES_COMPARED = 50_000
"""Suggestions stop after this much comparing, so that a flood of faults is refused at once."""


def shown(value: float) -> str:
    """Return a number as a person would write it."""
    return repr(float(value)).removesuffix(".0")


class Findings(FaultCollector):
    """The faults found so far, in a `with` block. `activity` is the id that new ones mention."""

    def __init__(self) -> None:
        super().__init__()
        self.activity = ""
        self._compared = 0

    def add(self, where: str, message: str) -> None:
        """Record a fault."""
        context = f"in activity {quoted(self.activity)}, " if self.activity else ""
        self.record(Fault(where, context + message))

    def number(self, where: str, value: float, *, signed: bool = False) -> None:
        """Require a finite number that is not negative unless it is `signed`."""
        if not math.isfinite(value):
            self.add(where, f"must be a finite number, not {'NaN' if value != value else value}.")
        elif value < 0 and not signed:
            self.add(where, f"must not be negative, but is {shown(value)}.")

    def numbers(self, path: str, message: Any, *fields: str, signed: bool = False) -> None:
        """Apply `number` to fields of a message."""
        for field in fields:
            value = getattr(message, field)
            if not 0 <= value < math.inf:
                self.number(f"{path}.{field}" if path else field, value, signed=signed)

    def positive(self, message: Any, field: str) -> None:
        """Require an optional top-level field to be above zero where it is given."""
        if message.HasField(field) and getattr(message, field) == 0:
            self.add(field, "must be above 0. Leave it out for the default.")

    def at_most(self, where: str, value: float, what: str, limit: float) -> None:
        """Require `value` not to pass another number, unless either is at fault already."""
        if math.inf > value > limit >= 0:
            self.add(where, f"must be at most {what} ({shown(limit)}), but is {shown(value)}.")

    def unknown(self, where: str, name: str, kind: str, known: Collection[str]) -> None:
        """Record an id that names nothing."""
        if not name:
            self.add(where, f"is missing. Give the id of {kind}.")
            return
        self._compared += len(known) + 10
        hint = suggestion(name, known) if self._compared < _NAMES_COMPARED else ""
        self.add(where, f"{quoted(name)} is not {kind}.{hint}")

    def mode_number(self, where: str, number: int, modes: int) -> bool:
        """Require the number of one of `modes` modes, and say whether it is."""
        if modes and not 1 <= number <= modes:
            self.add(where, f"must be a mode number from 1 to {modes}, but is {number}.")
        return 1 <= number <= modes
