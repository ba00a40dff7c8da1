"""What the text of an option means."""

import math
from collections.abc import Iterable
from pathlib import Path

from paretime.cli.exits import refusal
from paretime.formats.native.answers import read_any_answer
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


def deadline(text: str | None, project: Project) -> dict[str, float | str]:
    """Return the request's field for a deadline. A date stays one, as that is more exact."""
    if text is None:
        return {}
    value = time("--deadline", text, project)
    return (
        {"deadline_date": text.strip()}
        if "-" in text.strip()[4:5] and parse_moment(text)
        else {"deadline": value}
    )


def confidence(text: str | None) -> float | None:
    """Return the share that `0.8`, `80%` or `P80` stands for."""
    if text is None:
        return None
    figure = text.strip().upper().removeprefix("P").removesuffix("%")
    try:
        share = float(figure) / (1 if figure == text.strip().upper() else 100)
    except ValueError:
        share = math.nan
    if not 0 < share < 1:
        forms = "between 0 and 1, such as 0.8, or a percentage such as 80%"
        raise refusal("--confidence", f"must be {forms}, not {quoted(text)}.")
    return share


def spread(text: str | None) -> dict[str, float] | None:
    """Return the two factors in `0.9,1.3`."""
    if text is None:
        return None
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        forms = "two factors, such as 0.9,1.3 for 10% shorter to 30% longer"
        raise refusal("--spread", f"must be {forms}, not {quoted(text)}.") from None
    return {"low": low, "high": high}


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
    answer = read_any_answer(path)
    if isinstance(answer, SolveCurveResponse):
        advice = "Take one with: paretime show FILE CURVE.json --point T --output ANSWER.json"
        raise refusal(path, f"holds a curve, not one schedule. {advice}")
    if not answer.HasField("schedule"):
        raise refusal(path, "holds no schedule.")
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
