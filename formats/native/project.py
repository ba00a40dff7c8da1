"""Paretime's own JSON: a `Project` in the proto3 JSON mapping."""

import json
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from paretime.formats.result import Loaded, refusal
from paretime.formats.text.json_text import parse_json
from paretime.model.validation.project import project_faults
from paretime.v1 import Fault, InvalidInputError, Project
from paretime.v1._errors import suggestion
from paretime.v1._limits import MAX_ACTIVITIES, MAX_LINKS, MAX_RESOURCES
from paretime.v1._plain import read_plain

LIMITS = {"activities": MAX_ACTIVITIES, "links": MAX_LINKS, "resources": MAX_RESOURCES}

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
    return Loaded(project, warnings)


def project_json(project: Project) -> str:
    """Return the project as JSON text, with one activity, link or resource on each line."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    parts = []
    for key, value in _plain(project).items():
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
