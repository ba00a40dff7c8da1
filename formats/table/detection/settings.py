"""Recognises a label with its value, such as `Deadline, 2027-06-30`, outside the tables."""

import re
from typing import NamedTuple

from paretime.formats.table.cells.dates import date_readings
from paretime.formats.table.cells.numbers import quantity, rough_value, without_scale
from paretime.formats.table.cells.weeks import weekdays
from paretime.formats.table.detection.words import Wording, fold, wording
from paretime.formats.table.sheets import Row

_LABEL_END = re.compile(r" ?[:=] ?| (?=[$€£]|\d)")
_BUDGET = re.compile("budget|presupuesto|orcamento|бюджет")
_NOT_OF_THE_PROJECT = {"crash", "cut", "overtime", "resource", "crew", "task", "early", "result"}
_OF_HOURS = {"per", "working"}
_SUMS = ("indirect_cost", "late_penalty", "budget")


class Setting(NamedTuple):
    """A label and its values. One that is not understood has no name."""

    name: str
    label: str
    values: list[str]


def settings_in(row: Row) -> list[Setting]:
    """Return what a row says. It may hold several labels, or a label and a value in one cell."""
    cells = row.filled()
    is_prose = ". " in cells[0].partition(":")[0] and len(cells[0]) > 60
    if (":" in cells[0][:-1] or len(cells) == 1) and not is_prose and not date_readings(cells[0]):
        cells[:1] = filter(None, _LABEL_END.split(cells[0], maxsplit=1))
    if not cells:
        return []
    starts = [0]
    for at in range(2, min(len(cells) - 1, 12)):
        if at > starts[-1] + 1 and _setting(cells[at : at + 2]).name and _is_clear(cells[at]):
            starts.append(at)
    return [_setting(cells[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)]


def is_label(text: str) -> bool:
    """Return whether a cell names a setting, whatever its value."""
    return _is_clear(text) and bool(_name(text, wording(text), ""))


def is_measure(text: str) -> bool:
    """Return whether a cell only qualifies a number, as `per week` or `$000` does."""
    said = wording(text)
    if rough_value(text):
        return False
    if said.unknown or said.number or not said.concepts <= {"per", "money", "working"}:
        return bool(re.fullmatch(r"[A-Z]{3}|[$€£]? ?/ ?[dhw]", text))
    return bool(said.unit or said.concepts) or said.scale > 1


def is_rate(setting: Setting) -> bool:
    """Return whether a label and its values say money for each unit of time."""
    said = wording(" ".join([setting.label, *setting.values[:3]]))
    priced = said.concepts & {"cost", "money", "rate"}
    return bool(said.unit and "per" in said.concepts and priced and _has_sum(setting.values))


def _is_clear(label: str) -> bool:
    return not wording(label).unknown and not date_readings(label)


def _has_sum(values: list[str]) -> bool:
    parts = [quantity(without_scale(value)[0]) for value in values[:2]]
    return any(part and part.unit != "%" for part in parts)


def _setting(cells: list[str]) -> Setting:
    label, values = cells[0], cells[1:]
    if fold(label) == "written by":
        return Setting("writer" if values == ["Paretime"] else "", label, values)
    said = wording(label)
    whole = wording(" ".join(cells[:4]))
    name = _name(label, said, whole.unit) if values else ""
    if not name and is_rate(Setting("", label, values)) and "cost" in said.concepts:
        name = "" if said.concepts & _NOT_OF_THE_PROJECT else "indirect_cost"
    if name in _SUMS and not any(map(str.isdigit, "".join(values))):
        name = ""
    if name == "week" and "calendar" in said.concepts and not weekdays(values[0]):
        name = ""
    if name == "indirect_cost" and "%" in "".join(cells):
        name = ""
    if not name and not (said.unknown or whole.number or any(map(rough_value, values))):
        name = _note(whole)
    return Setting(name, label, values)


def _note(said: Wording) -> str:
    """Recognise `All costs in $000` and `Durations are in weeks`."""
    has = said.concepts - {"money", "task", "unit", "currency"}
    if said.scale > 1 and has <= {"cost"}:
        return "scale"
    return "unit" if said.unit and has - {"working"} == {"time"} and not said.unknown else ""


def _name(label: str, said: Wording, unit: str) -> str:
    has = said.concepts - {"project", "money"}
    if "penalty" in has or (unit and has >= {"late", "cost"}):
        return "late_penalty"
    if "indirect" in has and "total" not in has:
        plain = not said.unknown and "cost" in has and "part" not in has
        return "indirect_cost" if unit or plain else ""
    if said.unknown:
        return ""
    ends = has & {"finish", "completion", "complete"}
    dated = re.search(r"date|datum|fecha|time", fold(label))
    capped = has & {"max", "capacity", "possible"}
    if has & {"asof"} or (has == {"status"} and dated):
        return "status"
    if re.search(r"\b(?:hours|hrs|stunden|horas|heures)\b", fold(label)) and has <= _OF_HOURS:
        return "hours" if said.unit != "week" else ""
    rules = (
        ("json", has == {"json"}),
        ("budget", (_BUDGET.search(fold(label)) or capped) and "cost" in has and "per" not in has),
        ("deadline", has & {"deadline", "limit"} or (ends and has & {"late"})),
        ("deadline", (ends and "required" in fold(label)) or (capped and "time" in has)),
        ("due", has - {"time", "target"} == {"due"}),
        (
            "due",
            ends and has - ends <= {"target", "due", "normal", "time"} and (dated or has - ends),
        ),
        ("due", "target" in has and has <= {"target", "time"} and (dated or "time" in has)),
        ("start", has - {"normal"} == {"start"}),
        ("name", "project" in said.concepts and has <= {"name"} and not said.unit),
        ("currency", has == {"currency"}),
        ("unit", has - {"time"} == {"unit"}),
        ("closure", "closure" in has and has <= {"closure", "holiday"}),
        ("holidays", has == {"holiday"}),
        ("weekend", has == {"weekend"}),
        ("hours", has == {"working", "time"}),
        ("week", has - {"per"} == {"working"} or has == {"calendar"}),
        ("week", has == {"per"} and said.unit == "week"),
    )
    return next((name for name, applies in rules if applies), "")
