"""A message's points in time, each of which may be given as a date."""

from typing import Any

Point = float | str
"""A time from the project's start, or an ISO 8601 date."""


def point_of(message: Any, field: str) -> Point | None:
    """Return a message's point in time, or the date that stands for it."""
    if date := getattr(message, f"{field}_date"):
        return str(date)
    optional = message.DESCRIPTOR.fields_by_name[field].has_presence
    is_set = message.HasField(field) if optional else getattr(message, field)
    return float(getattr(message, field)) if is_set else None


def put(message: Any, field: str, point: Point | None) -> None:
    """Replace a message's point in time."""
    message.ClearField(field)
    message.ClearField(f"{field}_date")
    if point is not None:
        setattr(message, f"{field}_date" if isinstance(point, str) else field, point)


def has_due(message: Any) -> bool:
    """Return whether a project, subproject, activity or resource has a due time."""
    return point_of(message, "due") is not None
