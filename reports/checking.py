"""Whether an answer is valid, and belongs to its project."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from paretime.model.checker.schedule import check_schedule
from paretime.reports.verdict import Answer, schedules
from paretime.reports.wording import number
from paretime.v1 import (
    CurvePoint,
    Fault,
    InvalidInputError,
    Project,
    Schedule,
    SimulateResponse,
    SolveCurveResponse,
    SolveResponse,
)
from paretime.v1._plain import from_plain

ProjectLike = Project | Mapping[str, Any]

_PERCENTILES = 101


def check_answer(
    project: Project, answer: Answer, *, ignore_resources: bool
) -> tuple[list[str], list[str]]:
    """Return the violations and the warnings of all an answer's schedules."""
    if not isinstance(answer, SolveCurveResponse):
        if not schedules(answer):
            return [], []
        found = check_schedule(project, answer.schedule, ignore_resources=ignore_resources)
        violations = list(found.violations)
        if isinstance(answer, SolveResponse) and answer.HasField("unlevelled"):
            before = check_schedule(project, answer.unlevelled, ignore_resources=ignore_resources)
            violations += [f"unlevelled: {text}" for text in before.violations]
        if isinstance(answer, SimulateResponse) and (problem := _misfit(project, answer)):
            violations.append(f"The simulation {problem}")
        return violations, found.warnings
    violations = _disorder(answer.points)
    warnings: dict[str, None] = {}
    for index, point in enumerate(answer.points):
        if not point.HasField("schedule"):
            continue
        found = check_schedule(project, point.schedule, ignore_resources=ignore_resources)
        own = list(found.violations)
        makespan, cost = point.schedule.makespan, point.schedule.cost.total
        if (point.makespan, point.cost) != (makespan, cost):
            own.append(
                f"It claims cost {number(point.cost)}, but its schedule has makespan "
                f"{number(makespan)} and cost {number(cost)}."
            )
        violations += [f"points[{index}], at {number(point.makespan)}: {text}" for text in own]
        warnings |= dict.fromkeys(found.warnings)
    return violations, list(warnings)


def _disorder(points: Sequence[CurvePoint]) -> list[str]:
    """Name the points that keep a list from being a curve."""
    violations, makespan, cost = [], -math.inf, math.inf
    for index, point in enumerate(points):
        if not all(map(math.isfinite, (point.makespan, point.cost, point.cost_bound))):
            violations.append(f"points[{index}] holds a number that is not finite.")
        elif point.makespan <= makespan or point.cost >= cost:
            violations.append(f"points[{index}] is not longer and cheaper than the one before.")
        elif point.cost_bound > point.cost:
            violations.append(f"points[{index}] costs less than its own bound.")
        makespan, cost = point.makespan, point.cost
    return violations


def as_project(project: ProjectLike) -> Project:
    """Return a project given as a message or a dict."""
    return project if isinstance(project, Project) else from_plain(Project, project)


def require_fit(project: Project, schedule: Schedule, where: str) -> None:
    """Refuse a schedule that does not list the project's activities and resources, in its order."""
    if not isinstance(schedule, Schedule):
        problem = f"must be a Schedule, such as answer.schedule, not a {type(schedule).__name__}."
    elif project.activities and not schedule.activities:
        problem = "is empty. An answer, or a curve's point, does not always carry a schedule."
    elif _ids(project) != _ids(schedule):
        problem = "does not list this project's activities and resources in the project's order."
    elif any(bool(a.start_date) != project.HasField("calendar") for a in schedule.activities):
        problem = "was solved with another calendar than this project's. Solve it again."
    else:
        return
    raise InvalidInputError([Fault(where, problem)])


def require_answer_fit(project: Project, answer: Answer, where: str) -> None:
    """Refuse an answer that cannot be shown beside the project."""
    for schedule in schedules(answer):
        require_fit(project, schedule, where)
    if isinstance(answer, SolveResponse) and answer.HasField("unlevelled"):
        require_fit(project, answer.unlevelled, f"{where}.unlevelled")
        require_fit(project, answer.schedule, where)
    if isinstance(answer, SimulateResponse) and (problem := _misfit(project, answer)):
        raise InvalidInputError([Fault(where, problem)])


def _misfit(project: Project, answer: SimulateResponse) -> str:
    if not answer.runs:
        return ""
    if not answer.HasField("schedule"):
        return "lacks the schedule that was played."
    if [own.id for own in answer.activities] != _ids(project)[0]:
        return "does not list this project's activities in the project's order."
    for outcomes in (answer.makespan, answer.cost):
        values = list(outcomes.percentiles)
        figures = (outcomes.mean, outcomes.p10, outcomes.p50, outcomes.p80, outcomes.p90, *values)
        if len(values) != _PERCENTILES or not all(map(math.isfinite, figures)):
            return f"needs {_PERCENTILES} finite percentiles of the makespan and of the cost."
    return ""


def _ids(owner: Project | Schedule) -> tuple[list[str], list[str]]:
    return [item.id for item in owner.activities], [item.id for item in owner.resources]
