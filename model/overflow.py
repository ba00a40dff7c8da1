"""Refuses projects whose numbers cannot be held exactly in 64 bits, naming a likely culprit."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from paretime.model.findings import shown
from paretime.v1 import Fault, InvalidInputError, Project
from paretime.v1._errors import quoted

MOST_TICKS = 2**44
"""CP-SAT needs the sum of all its variables' ranges to fit in 64 bits."""
MOST_EXACT = 2**53
"""Answers carry doubles, which hold no larger whole number exactly."""

_FIELDS = {
    "times": "duration low likely high min_duration time_saved min_lag max_lag earliest_start time "
    "available_from due time_step pessimism status_time pinned_start latest_finish actual_start "
    "actual_finish remaining_duration",
    "amounts": "demands max_extra demand_step extra_units",
    "costs": "cost cost_per_time indirect_cost late_penalty unit_cost usage_rate holding_rate "
    "overtime_rate demands",
}


def too_large(project: Project, kind: str) -> InvalidInputError:
    """Return the refusal for a project whose "times", "amounts" or "costs" do not fit."""
    fields = set(_FIELDS[kind].split())
    numbers = [entry for entry in _numbers(project, "", "") if entry[0] in fields]
    _, where, activity, value = max(numbers, key=lambda e: _digits(e[3]), default=("", "", "", 0))
    context = f"in activity {quoted(activity)}, " if activity else ""
    advice = "set a coarser time_step" if kind == "times" else "round to fewer decimals"
    message = (
        f"{context}with {shown(value)} the project's {kind} pass the limit of what 64 bits hold "
        f"exactly. Use a larger unit, or {advice}."
    )
    return InvalidInputError([Fault(where, message)])


def _digits(value: float) -> int:
    """Return how many digits the number takes to write without an exponent."""
    return len(format(Decimal(repr(abs(value))).normalize(), "f"))


def _numbers(message: Any, path: str, activity: str) -> Iterator[tuple[str, str, str, float]]:
    """Yield the field name, path, activity id and value of every decimal in a message."""
    activity = message.id if message.DESCRIPTOR.name == "Activity" else activity
    for field, content in message.ListFields():
        where = f"{path}.{field.name}" if path else field.name
        if not field.is_repeated:
            items = [(where, content)]
        elif hasattr(content, "items"):
            items = [(f"{where}[{quoted(key)}]", item) for key, item in content.items()]
        else:
            items = [(f"{where}[{index}]", item) for index, item in enumerate(content)]
        for place, item in items:
            if isinstance(item, float):
                yield field.name, place, activity, item
            elif hasattr(item, "ListFields"):
                yield from _numbers(item, place, activity)
