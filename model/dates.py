"""The points in time of a project or a request, each of which may be given as a date."""

from collections.abc import Iterator
from copy import deepcopy
from datetime import datetime
from typing import Any, TypeVar

from paretime import v1
from paretime.model.calendar import WorkingTime, parse_moment

FINISHES = ("latest_finish", "actual_finish", "due", "deadline")
"""The points for which a bare date is the end of its day."""

_Request = v1.SolveRequest | v1.SolveCurveRequest | v1.SimulateRequest
Given = TypeVar("Given", bound=v1.Project | _Request)


def holders(project: v1.Project) -> Iterator[tuple[tuple[object, ...], Any, tuple[str, ...]]]:
    """Yield the path's parts, the message and the fields of all that has points in time."""
    yield (), project, ("due", "status_time")
    for r, resource in enumerate(project.resources):
        yield ("resources", r), resource, ("available_from", "due")
        for k, change in enumerate(resource.capacity_changes):
            yield ("resources", r, "capacity_changes", k), change, ("time",)
    for s, subproject in enumerate(project.subprojects):
        yield ("subprojects", s), subproject, ("due",)
    for j, activity in enumerate(project.activities):
        yield (
            ("activities", j),
            activity,
            ("earliest_start", "latest_finish", "pinned_start", "due"),
        )
        if activity.HasField("progress"):
            yield (
                ("activities", j, "progress"),
                activity.progress,
                ("actual_start", "actual_finish"),
            )


def dated(project: v1.Project) -> Iterator[tuple[str, Any, str]]:
    """Yield the number's path, the message and the number's field for each date that is given."""
    for parts, holder, fields in holders(project):
        for field in fields:
            if getattr(holder, f"{field}_date"):
                path = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in (*parts, field))
                yield path[1:], holder, field


def date_of(holder: Any, field: str) -> datetime | None:
    """Return the moment of a point that is given as a valid date."""
    text = getattr(holder, f"{field}_date", "")
    return parse_moment(text, end_of_day=field in FINISHES) if text else None


def with_times(given: Given) -> Given:
    """Return a valid project or request with the number filled in beside each date.

    It is a copy if there are any. Wherever both stand, the date is the more exact.
    """
    project = _project_of(given)
    if not project.HasField("calendar") or not (date_of(given, "deadline") or any(dated(project))):
        return given
    copy, dates = deepcopy(given), WorkingTime(project)
    for _, holder, field in (*dated(_project_of(copy)), ("", copy, "deadline")):
        if moment := date_of(holder, field):
            setattr(holder, field, max(0, dates.time_at(moment)))
    return copy


def _project_of(given: v1.Project | _Request) -> v1.Project:
    return given if isinstance(given, v1.Project) else given.project
