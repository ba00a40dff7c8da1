"""Paretime's own JSON: a `Project` in the proto3 JSON mapping."""

import json
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from paretime.formats.result import Loaded, listed, refusal
from paretime.formats.text.json_text import parse_json
from paretime.model.calendar import CalendarReader
from paretime.model.validation.project import project_faults
from paretime.v1 import Fault, InvalidInputError, Project
from paretime.v1._errors import quoted, suggestion
from paretime.v1._limits import MAX_ACTIVITIES, MAX_LINKS, MAX_RESOURCES
from paretime.v1._plain import read_plain

LIMITS = {"activities": MAX_ACTIVITIES, "links": MAX_LINKS, "resources": MAX_RESOURCES}

_DURATIONS = ("duration", "fuzzy_duration", "fuzzyDuration")
# What is checked against a part of the project that could not be read, as pairs of patterns for
# the unread part and for the faults that merely follow from it. `\1` is the part's parent.
_DEPENDENTS = (
    (r"()activities(\[\d+\](\.id)?)?", r"links\[\d+\]\.(predecessor|successor)"),
    (r"()resources(\[\d+\](\.id)?)?", r".*\.(demands|extras|extra_units)\b.*"),
    (r"(.*)\.(duration|fuzzy_duration.*)", r"\1\.(overtime|linear_crash|fuzzy_duration).*"),
    (r"(.*)\.min_lag", r"\1\.max_lag"),
    (r"(resources\[\d+\])\.capacity", r"\1\.(holding_rate|capacity_changes)"),
    (r"()status_time", r".*\.progress\..*"),
)


def read_json(text: str, path: Path) -> Loaded:
    """Return the project, or raise with the faults of both its form and its content."""
    data, faults = parse_json(text, path)
    if not isinstance(data, dict):
        raise refusal(path, 'must hold one JSON object, such as {"activities": [...]}.')
    if "status" in data and data.keys() & {"schedule", "points", "statistics"}:
        raise refusal(path, "holds an answer, not a project. Name the project's file.")
    warnings = []
    if isinstance(data.get("project"), dict) and "activities" not in data:
        if others := [json.dumps(key) for key in data if key != "project"]:
            warnings.append(
                f"{path.name} holds a whole request. Only its project is read, "
                f"not {', '.join(others)}: give those as options."
            )
        data = data["project"]
    for key, limit in LIMITS.items():
        if isinstance(data.get(key), list) and len(data[key]) > limit:
            raise refusal(key, f"there are {len(data[key]):,} {key}, and the limit is {limit:,}.")
    project, unread = read_plain(Project, data)
    if faults or unread:
        raise InvalidInputError(faults + unread + _content_faults(data))
    return Loaded(project, warnings + _without_durations(data))


def settle_time_unit(loaded: Loaded) -> None:
    """Give a calendar the English name of a foreign unit, and warn of one that is unknown."""
    project = loaded.project
    name, calendar = project.time_unit, project.calendar
    if not (name and project.HasField("calendar")) or calendar.HasField("hours_per_unit"):
        return
    counted = CalendarReader(calendar, name).unit_seconds
    if name in ("day", "days") or counted != CalendarReader(calendar, "").unit_seconds:
        return
    from paretime.formats.table.detection.words import time_unit

    unit, elapsed = time_unit(name) or ("", False)
    if unit in ("second", "minute", "hour", "week") and not elapsed:
        if counted != CalendarReader(calendar, unit).unit_seconds:
            project.time_unit = unit
            loaded.warnings.append(f"The time_unit {quoted(name)} is read as {quoted(unit)}.")
    elif unit != "day" or elapsed:
        loaded.warnings.append(
            f"The time_unit {quoted(name)} counts as one working day. If it is something else, "
            "set calendar.hours_per_unit."
        )


def _without_durations(data: dict[str, Any]) -> list[str]:
    """Warn of modes that leave their duration out. A lone, empty one is a milestone."""
    paths = []
    for position, activity in enumerate(data.get("activities") or ()):
        modes = activity.get("modes") or ()
        for number, mode in enumerate(modes):
            if (mode or len(modes) > 1) and all(mode.get(key) is None for key in _DURATIONS):
                paths.append(f"activities[{position}].modes[{number}] of {activity.get('id')}")
    sentence = 'These modes give no duration, and take no time; write "duration": 0 if they should'
    return [f"{sentence}: {listed(paths)}."] if paths else []


def project_json(project: Project) -> str:
    """Return the project as JSON text, with one activity, link or resource on each line."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    parts = []
    data = _plain(project)
    for activity in data.get("activities", ()):
        modes = activity.get("modes", ())
        for number, mode in enumerate(modes):
            if (mode or len(modes) > 1) and mode.keys().isdisjoint(_DURATIONS):
                modes[number] = {"duration": 0} | mode
    for key, value in data.items():
        if isinstance(value, list):
            items = ",\n    ".join(map(encode, value))
            parts.append(f'  "{key}": [\n    {items}\n  ]')
        else:
            parts.append(f'  "{key}": {encode(value)}')
    return "{\n" + ",\n".join(parts) + "\n}\n"


def _plain(message: Any) -> dict[str, Any]:
    """Return the fields that are set. protobuf's own writer is several times slower."""
    data = {}
    for field, value in message.ListFields():
        name, convert = _writer(field)
        data[name] = convert(value)
    return data


@cache
def _writer(field: Any) -> tuple[str, Callable[[Any], Any]]:
    kind = field.message_type
    if kind is not None and kind.GetOptions().map_entry:
        _, each = _writer(kind.fields_by_name["value"])
        return field.name, lambda entries: {key: each(entries[key]) for key in sorted(entries)}
    one: Callable[[Any], Any] = _plain if kind is not None else _scalar
    if field.enum_type is not None:
        names = {entry.number: entry.name for entry in field.enum_type.values}
        one = lambda number: names.get(number, number)  # noqa: E731
    return field.name, (lambda values: list(map(one, values))) if field.is_repeated else one


def _scalar(value: Any) -> Any:
    """Write whole numbers without `.0`."""
    whole = type(value) is float and value.is_integer() and abs(value) < 2**53
    return int(value) if whole else value


def _content_faults(data: dict[str, Any]) -> list[Fault]:
    """Return the faults that would remain once the form is put right."""
    project, unread = read_plain(Project, _respelt(data, Project.DESCRIPTOR, {}))
    paths = {fault.where for fault in unread}
    dependents = {
        dependent.replace(r"\1", re.escape(match[1]))
        for path in paths
        for part, dependent in _DEPENDENTS
        if (match := re.fullmatch(part, path))
    }
    follows = re.compile("|".join(dependents) or "(?!)")
    return [
        fault
        for fault in project_faults(project)
        if not follows.fullmatch(fault.where) and paths.isdisjoint(_ancestors(fault.where))
    ]


def _ancestors(path: str) -> list[str]:
    return [path[: match.start()] for match in re.finditer(r"[.\[]|$", path)]


def _respelt(data: Any, descriptor: Any, nearest: dict[tuple[str, str], str]) -> Any:
    """Return `data` with each key replaced by the field that it most likely means."""
    if isinstance(data, list):
        return [
            _respelt(item, descriptor, nearest) if type(item) is not list else item for item in data
        ]
    if not isinstance(data, dict):
        return data
    result = {}
    for key, value in data.items():
        field = descriptor.fields_by_name.get(key) or descriptor.fields_by_camelcase_name.get(key)
        if field is None:
            if (descriptor.name, key) not in nearest and len(nearest) < 200:
                hint = suggestion(key, list(descriptor.fields_by_name))
                nearest[descriptor.name, key] = hint.split('"')[1] if hint else ""
            field = descriptor.fields_by_name.get(nearest.get((descriptor.name, key), ""))
            if field is None or field.name in data:
                continue
        kind = field.message_type
        nested = kind is not None and not kind.GetOptions().map_entry
        result[field.name] = _respelt(value, kind, nearest) if nested else value
    return result
