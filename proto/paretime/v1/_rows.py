"""A project as the rows of a workbook's sheets, which the table reader reads back the same.

What a column can say stands in it. Every other field stands in the row's last column, as JSON.
"""

import json
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from google.protobuf.json_format import MessageToDict

from paretime.v1.project_pb2 import Project, Resource

Cell = str | float
Row = dict[str, Cell]
Fields = dict[str, Any]

SIGNATURE = ["Written by", "Paretime"]
"""The setting that tells the reader to take every row as it stands."""
RESULT_SHEETS = (
    *("Summary", "Curve", "Schedule", "Resources", "Changes from the cheapest"),
    *("Project finishes", "Levelling", "Outcomes", "Percentiles", "Drivers", "Risk impacts"),
    *("Ranking", "Comparison", "Differences", "Moves"),
)
"""The sheets of a report that come before its project."""
GROUP_JOINT = " > "
INDIRECT_COST = "/indirect cost"
"""What follows a project's id in that of the resource that carries its indirect cost."""

_LONGEST_CELL = 32_000
_PERIOD = re.compile(r"\d\d:\d\d-\d\d:\d\d")
_DAYS = re.compile(r"\d{4}-\d\d-\d\d(?:/\d{4}-\d\d-\d\d)?")
_PLAIN_NAME = re.compile(r"[^,;\[\]()]+")
_NOTHING = re.compile(r"(?i)-*|[_\u2013\u2014\u2212]|n/?a|n\.a\.|none|nil|null")
_LINK_TYPES = {
    "LINK_TYPE_FINISH_TO_START": "FS",
    "LINK_TYPE_START_TO_START": "SS",
    "LINK_TYPE_FINISH_TO_FINISH": "FF",
    "LINK_TYPE_START_TO_FINISH": "SF",
}
_LINK_HEADER = ("Predecessor", "Successor", "Type", "Lag")
_WEEK = [f"WEEKDAY_{day}DAY" for day in ("MON", "TUES", "WEDNES", "THURS", "FRI", "SATUR", "SUN")]
_ALWAYS = {"ID", "Name", "Duration", "Cost", "Predecessor", "Successor", "Type", "Lag", "Capacity"}
_ALWAYS |= {"Actual start", "Actual finish", "Remaining duration", "Working days", "Resource"}
_COMPANIONS = (("Due", "Late penalty"), ("Late penalty", "Due"))
_SHAPES = {
    "DISTRIBUTION_TRIANGULAR": "triangular",
    "DISTRIBUTION_UNIFORM": "uniform",
    "DISTRIBUTION_PERT": "PERT",
}


def is_indirect_cost(resource: Resource) -> bool:
    """Return whether it only stands for the indirect cost of a portfolio's project."""
    return resource.id.endswith(INDIRECT_COST) and not resource.HasField("capacity")


def project_rows(
    project: Project, limits: Mapping[str, Cell] | None = None
) -> dict[str, list[list[Cell]]]:
    """Return each sheet's rows, header first. `limits` are a request's deadline and budget."""
    data = MessageToDict(project, preserving_proto_field_name=True)
    owners = _owners(data)
    activities = [row for each in data.pop("activities", []) for row in _activity(each, owners)]
    resources = [row for each in data.pop("resources", []) for row in _resource(each)]
    holidays = _holidays(data.get("calendar", {}))
    sheets = {
        "Activities": _sheet(activities) or [["ID", "Name", "Duration"]],
        "Links": _sheet(list(map(_link, data.pop("links", [])))) or [[*_LINK_HEADER]],
        "Resource pool": _sheet(resources),
        "Calendars": _sheet(list(map(_calendar, data.pop("calendars", [])))),
        "Holidays": _sheet([{"Date": days} for days in holidays]),
        "Projects": _sheet(
            list(map(_subproject, data.pop("subprojects", []))), "Due", "Late penalty"
        ),
        "Risks": _sheet(list(map(_risk, data.pop("risks", []))), "Activities", "Delay"),
        "Project": _settings(data, limits or {}),
    }
    return {name: rows for name, rows in sheets.items() if rows}


def _sheet(rows: list[Row], *always: str) -> list[list[Cell]]:
    titles = dict.fromkeys(title for row in rows for title in row)
    used = {title for row in rows for title, cell in row.items() if cell != ""}
    used |= _ALWAYS | {*always} | {b for a, b in _COMPANIONS if a in used}
    header = [title for title in titles if title in used and title != "JSON"]
    cells = [[*(row.get(t, "") for t in header), *_pieces(row.get("JSON", ""))] for row in rows]
    return [[*header, *["JSON"] * ("JSON" in used)], *cells] if rows else []


def _pieces(text: Cell) -> list[Cell]:
    """Return JSON in pieces that fit a cell. None ends in a space, which reading would trim."""
    text = str(text)
    text = text.replace(" ", r"\u0020") if len(text) > _LONGEST_CELL else text
    return [text[at : at + _LONGEST_CELL] for at in range(0, len(text), _LONGEST_CELL)]


def _json(fields: Fields) -> str:
    return json.dumps(fields, separators=(",", ":")) if fields else ""


def _is_plain(text: str) -> bool:
    """Return whether text survives a cell."""
    tidy = text == text.strip() and text.isprintable() and unicodedata.is_normalized("NFC", text)
    return tidy and 0 < len(text) < _LONGEST_CELL and not text.startswith("<r>")


def _text(fields: Fields, name: str) -> str:
    return str(fields.pop(name)) if _is_plain(fields.get(name, "")) else ""


def _label(fields: Fields, name: str) -> str:
    """Return text for people to read, even if only its JSON has it exactly."""
    return _text(fields, name) or " ".join(fields.get(name, "")[:_LONGEST_CELL].split())


def _number(fields: Fields, name: str, default: Cell = "") -> Cell:
    """Return a number; as text, if it has more digits than a spreadsheet keeps."""
    if name not in fields:
        return default
    value = float(fields.pop(name))
    return value if float(f"{value:.15g}") == value else repr(value)


def _point(fields: Fields, name: str) -> Cell:
    return _text(fields, f"{name}_date") or _number(fields, name)


def _calendar_id(fields: Fields) -> str:
    return "" if _NOTHING.fullmatch(fields.get("calendar", "")) else _text(fields, "calendar")


def _owners(data: Fields) -> dict[str, str]:
    """Return the project of each activity, and take out the lists that this says all of."""
    order = {each.get("id"): at for at, each in enumerate(data.get("activities", []))}
    owners: dict[str, str] = {}
    for each in data.get("subprojects", []):
        places = [order.get(name, -1) for name in each.get("activities", [])]
        name = each.get("id", "")
        if places == sorted(places) and _is_plain(name) and not _NOTHING.fullmatch(name):
            owners |= dict.fromkeys(each.pop("activities", []), name)
    return owners


def _subproject(subproject: Fields) -> Row:
    return {
        "Project": subproject.pop("id", ""),
        "Name": _label(subproject, "name"),
        "Due": _point(subproject, "due"),
        "Late penalty": _number(subproject, "late_penalty"),
        "JSON": _json(subproject),
    }


def _risk(risk: Fields) -> Row:
    names = risk.get("activities", [])
    listed = ", ".join(names)
    are_simple = (_is_plain(n) and _PLAIN_NAME.fullmatch(n) for n in names)
    fits = all(are_simple) and len(listed) < _LONGEST_CELL and len({*names}) == len(names)
    return {
        "Risk": risk.pop("id", ""),
        "Name": _label(risk, "name"),
        "Probability": _number(risk, "probability", 0),
        "Activities": listed if fits and risk.pop("activities", None) else "",
        "Delay": _number(risk, "delay"),
        "Duration factor": _number(risk, "duration_factor"),
        "Cost": _number(risk, "cost"),
        "JSON": _json(risk),
    }


def _activity(activity: Fields, owners: Mapping[str, str]) -> Iterator[Row]:
    modes, progress = activity.pop("modes", []) or [{}], activity.get("progress", {})
    label: Row = {"ID": activity.pop("id", ""), "Name": _label(activity, "name")}
    label["Project"] = owners.get(str(label["ID"]), "")
    group = activity.get("group", [])
    joined = GROUP_JOINT.join(group)
    fits = (
        _is_plain(joined) and joined.split(GROUP_JOINT) == group and not _NOTHING.fullmatch(joined)
    )
    label["Group"] = GROUP_JOINT.join(activity.pop("group")) if fits else ""
    calendar = _calendar_id(activity)
    # Options that differ in their calendars say so in the column, and otherwise the activity does.
    own = not calendar and len({mode.get("calendar") for mode in modes}) > 1
    dates = {
        "Not before": _point(activity, "earliest_start"),
        "Finish by": _point(activity, "latest_finish"),
        "Must start on": _point(activity, "pinned_start"),
        "Due": _point(activity, "due"),
        "Late penalty": _number(activity, "late_penalty"),
    }
    actuals = {"Actual start": _point(progress, "actual_start")}
    actuals["Actual finish"] = _point(progress, "actual_finish")
    running = actuals["Actual finish"] == ""
    actuals["Remaining duration"] = _number(progress, "remaining_duration") if running else ""
    started = progress.get("mode", activity.get("pinned_mode", 1))
    if len(modes) > 1 and "pinned_mode" not in activity:
        progress.pop("mode", None)
    if not progress:
        activity.pop("progress", None)
    for number, mode in enumerate(modes, 1):
        row = label | _mode(mode) | {"Calendar": _calendar_id(mode) if own else calendar}
        row |= dates if number == 1 else {}
        row |= actuals if number == started else dict.fromkeys(actuals, "")
        rest = (activity if number == 1 else {}) | ({"modes": [mode]} if mode else {})
        yield row | {"JSON": _json(rest)}


def _mode(mode: Fields) -> Row:
    fuzzy = mode.pop("fuzzy_duration", None)
    is_cut = mode.get("linear_crash", {}).get("min_duration", 0) < mode.get("duration", 0)
    row: Row = {"Option": _text(mode, "name")}
    row["Duration"] = _number(mode, "duration", 0 if fuzzy is None else "")
    for title, name in (("Optimistic", "low"), ("Most likely", "likely"), ("Pessimistic", "high")):
        row[title] = "" if fuzzy is None else _number(fuzzy, name, 0)
    spread = mode.pop("uncertainty", None)
    for title, name in (("Low", "low"), ("High", "high")):
        row[title] = "" if spread is None else _number(spread, name, 0)
    row["Distribution"] = _SHAPES.get((spread or {}).get("distribution", ""), "")
    row["Cost"] = _number(mode, "cost")
    crash = mode.pop("linear_crash", None) if is_cut else None
    row["Crash duration"] = "" if crash is None else _number(crash, "min_duration", 0)
    row["Crash cost per unit of time"] = "" if crash is None else _number(crash, "cost_per_time", 0)
    overtime = mode.pop("overtime", None)
    row["Overtime duration"] = "" if overtime is None else _number(overtime, "duration", 0)
    row["Overtime cost"] = _number(overtime or {}, "cost")
    demands = {
        name: repr(float(n)).removesuffix(".0") for name, n in mode.get("demands", {}).items()
    }
    fit = (_is_plain(n) and _PLAIN_NAME.fullmatch(n) and len(n) < 150 for n in demands)
    listed = ", ".join(f"{name}[{amount}]" for name, amount in sorted(demands.items()))
    is_listed = all(fit) and "e" not in "".join(demands.values()) and len(listed) < _LONGEST_CELL
    row["Resources"] = listed if is_listed and mode.pop("demands", None) else ""
    return row


def _link(link: Fields) -> Row:
    return {
        "Predecessor": link.pop("predecessor", ""),
        "Successor": link.pop("successor", ""),
        "Type": _LINK_TYPES.get(link.pop("type", ""), ""),
        "Lag": _number(link, "min_lag"),
        "Maximum lag": _number(link, "max_lag"),
        "Calendar": _calendar_id(link),
        "JSON": _json(link),
    }


def _resource(resource: Fields) -> Iterator[Row]:
    changes = resource.get("capacity_changes", [])
    are_rows = all(change.get("time") or change.get("time_date") for change in changes)
    changes = resource.pop("capacity_changes", []) if are_rows else []
    name, expansion = resource.pop("id", ""), resource.pop("expansion", None)
    yield {
        "Resource": name,
        "Name": _label(resource, "name"),
        "Type": "material" if resource.pop("nonrenewable", False) else "renewable",
        "Capacity": _number(resource, "capacity"),
        "Usage rate": _number(resource, "usage_rate"),
        "Cost per unit": _number(resource, "unit_cost"),
        "Holding rate": _number(resource, "holding_rate"),
        "Overtime rate": _number(resource, "overtime_rate"),
        "Available from": _point(resource, "available_from"),
        "Due": _point(resource, "due"),
        "Late penalty": _number(resource, "late_penalty"),
        "Max extra": "" if expansion is None else _number(expansion, "max_extra", 0),
        "Cost per extra unit": _number(expansion or {}, "cost_per_unit"),
        "Rate per extra unit": _number(expansion or {}, "cost_per_time"),
        "Levelling weight": _number(resource, "levelling_weight"),
        "Calendar": _calendar_id(resource),
        "JSON": _json(resource),
    }
    for change in changes:
        capacity, since = _number(change, "capacity", 0), _point(change, "time")
        yield {"Resource": name, "Capacity": capacity, "Available from": since}


def _week(calendar: Fields) -> Row:
    days, hours = calendar.get("working_days", []), calendar.get("working_hours", [])
    is_week = days == [day for day in _WEEK if day in days]
    days = calendar.pop("working_days", []) if is_week else []
    hours = calendar.pop("working_hours", []) if all(map(_PERIOD.fullmatch, hours)) else []
    names = (day.removeprefix("WEEKDAY_")[:3].title() for day in days)
    return {"Working days": ", ".join(names), "Working hours": ", ".join(hours)}


def _holidays(calendar: Fields, most: int = 100_000) -> list[str]:
    days = calendar.get("holidays", [])
    fit = (
        _DAYS.fullmatch(each) and "1901" < each < "9" and each[:10] != each[11:] for each in days
    )
    return list(calendar.pop("holidays", [])) if len(days) <= most and all(fit) else []


def _calendar(calendar: Fields) -> Row:
    row: Row = {"Calendar": calendar.pop("id", ""), **_week(calendar)}
    row["Holidays"] = "; ".join(_holidays(calendar, most=_LONGEST_CELL // 23))
    return row | {"Inherit": "no", "JSON": _json(calendar)}


def _settings(data: Fields, limits: Mapping[str, Cell]) -> list[list[Cell]]:
    calendar, limits = data.get("calendar", {}), dict(limits)
    settings: Row = {
        "Project name": _label(data, "name"),
        "Time unit": _text(data, "time_unit"),
        "Currency": _text(data, "currency"),
        "Start date": calendar.pop("start", ""),
        **_week(calendar),
        "Status date": _point(data, "status_time"),
        "Indirect cost": _number(data, "indirect_cost"),
        "Due": _point(data, "due"),
        "Late penalty": _number(data, "late_penalty"),
        "Deadline": _point(limits, "deadline"),
        "Budget": _number(limits, "budget"),
    }
    if not calendar:
        data.pop("calendar", None)
    rows: list[list[Cell]] = [["Setting", "Value"], *map(list, settings.items())]
    return [*rows, *[["JSON", *_pieces(_json(data))]] * bool(data), [*SIGNATURE]]
