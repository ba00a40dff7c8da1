"""What the text of an option means."""

import math
from collections.abc import Iterable
from pathlib import Path

from paretime.cli.exits import refusal
from paretime.formats.native.answers import read_answer
from paretime.model.calendar import WorkingTime, parse_moment
from paretime.v1 import Project, Schedule, SolveCurveResponse
from paretime.v1._errors import quoted


def time(flag: str, text: str, project: Project) -> float:
    """Return the time that a number or a date stands for. A bare date means the end of that day."""
    try:
        value = float(text)
    except ValueError:
        return _time_of_date(flag, text, project)
    if not 0 <= value < math.inf:
        raise refusal(flag, f"must be a finite time from 0, not {quoted(text)}.")
    return value


def deadline(text: str, project: Project) -> dict[str, float | str]:
    """Return the request's field for a deadline. A date stays one, as that is more exact."""
    value = time("--deadline", text, project)
    return (
        {"deadline_date": text.strip()}
        if "-" in text.strip()[4:5] and parse_moment(text)
        else {"deadline": value}
    )


def parameters(settings: Iterable[str]) -> dict[str, object]:
    """Return `name=value` pairs as the data of a `Parameters` message, whose reader judges them."""
    data: dict[str, object] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        name = name.replace("-", "_")
        if not (name and equals):
            raise refusal("--param", f"{quoted(setting)} is not of the form name=value.")
        if name in data:
            raise refusal("--param", f"{quoted(name)} is given twice. Keep one.")
        data[name] = {"true": True, "false": False}.get(value.lower(), value)
    return data


def earlier_schedule(path: Path) -> Schedule:
    """Return the schedule of a saved answer."""
    answer = read_answer(path)
    if isinstance(answer, SolveCurveResponse):
        advice = "Take one with: paretime show FILE CURVE.json --point T --output ANSWER.json"
        raise refusal(path, f"holds a curve, not one schedule. {advice}")
    if not answer.HasField("schedule"):
        raise refusal(path, "holds no schedule to start from.")
    return answer.schedule


def _time_of_date(flag: str, text: str, project: Project) -> float:
    if parse_moment(text) is None:
        forms = "a number such as 72.5, or a date such as 2027-06-30 or 2027-06-30T12:00"
        raise refusal(flag, f"must be {forms}, not {quoted(text)}.")
    if not project.HasField("calendar"):
        advice = "Give a number, or the date of time 0 with --start."
        raise refusal(flag, f"is a date, but the project has no calendar. {advice}")
    value = WorkingTime(project).time_of(text)
    if value < 0:
        raise refusal(flag, f"is before the project's start, {project.calendar.start}.")
    return value
