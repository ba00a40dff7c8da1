"""What a simulation found."""

import math
from bisect import bisect_right
from typing import NamedTuple

from paretime import v1
from paretime.reports import tables, wording
from paretime.reports.explanation import Passage
from paretime.reports.findings.estimates import chance, margin, points, rounded, varies
from paretime.reports.tables import Cell, Table
from paretime.reports.timeline import Timeline

DRIVERS = "What drives the finish"
_PERCENTILES = (10, 50, 80, 90)
_MOST_DRIVERS = 10
# Among thousands of activities without influence, a few reach two standard errors by chance.
_ERRORS_OF_NOISE = 3


class Driver(NamedTuple):
    """An activity or a risk on which the finish depends."""

    thing: v1.Activity | v1.Risk
    sensitivity: float
    remark: str

    @property
    def title(self) -> str:
        """Its name, or else its id."""
        return self.thing.name or self.thing.id

    @property
    def kind(self) -> str:
        """`Activity` or `Risk`."""
        return type(self.thing).__name__


def sentences(project: v1.Project, answer: v1.SimulateResponse) -> list[str]:
    """Say what can be promised, and how exact that is."""
    makespans, costs = answer.makespan, answer.cost
    said = [_plan(project, answer)] if varies(makespans) else []
    if varies(costs):
        half, most = (wording.money(project, rounded(x, costs)) for x in (costs.p50, costs.p80))
        planned = wording.money(project, answer.schedule.cost.total)
        said.append(
            f"Half of the runs cost at most {half}, and 80% {most}; the plan has {planned}."
        )
    if answer.HasField("deadline_chance"):
        share = _share(answer.deadline_chance, answer.deadline_chance_error, answer.runs)
        said.append(f"The deadline of {wording.deadline(project, answer)} is met in {share}.")
    if answer.HasField("budget_chance"):
        share = _share(answer.budget_chance, answer.budget_chance_error, answer.runs)
        said.append(f"The budget of {wording.money(project, answer.budget)} holds in {share}.")
    if leading := [f'"{driver.title}"' for driver in drivers(project, answer)[:3]]:
        said.append(f"The finish depends most on {wording.listed(leading)}.")
    if answer.broken_runs:
        runs = wording.counted(answer.broken_runs, "run")
        faults = "broke a maximum lag or a latest finish, or outlasted a resource"
        said.append(f"{runs} of {answer.runs:,} {faults}.")
    errors = []
    if varies(makespans):
        errors.append(f"±{wording.span(project, margin(makespans.p80_error))} on the P80 finish")
    if varies(costs):
        errors.append(f"±{wording.money(project, margin(costs.p80_error))} on the P80 cost")
    if errors:
        runs = wording.counted(answer.runs, "run")
        said.append(
            f"These are estimates from {runs}. The sampling error, at 95%, is "
            f"{wording.listed(errors)}."
        )
    return said


def passages(project: v1.Project, answer: v1.SimulateResponse) -> list[Passage]:
    """Return the percentiles, the activities that matter most, and the risks."""
    found = [Passage("Outcomes", "", [], outcomes(project, answer).brief())]
    header, rows = activities(project, answer)
    floor = _noise(answer)
    leading = [
        row for row in rows[:_MOST_DRIVERS] if isinstance(row[-1], float) and row[-1] > floor
    ]
    if leading:
        lead = (
            "Criticality is the share of runs in which an activity drives the finish. Sensitivity "
            "is the rank correlation of its duration with the makespan."
        )
        found.append(Passage(DRIVERS, lead, [], Table(header, leading).brief()))
    if answer.risks:
        lead = "What a risk adds is the mean of the runs with it, less that of the others."
        found.append(Passage("Risks", lead, [], risks(project, answer).brief()))
    return found


def outcomes(project: v1.Project, answer: v1.SimulateResponse) -> Table:
    """Return a row for the plan, the mean and each named percentile."""
    schedule, makespans, costs = answer.schedule, answer.makespan, answer.cost
    has_cost = bool(schedule.cost.total or costs.mean)
    end = tables.cell(wording.finish_date(schedule))
    rows: list[list[Cell]] = [
        ["Plan", schedule.makespan, end, schedule.cost.total if has_cost else None]
    ]
    for name in ("mean", *(f"p{percentile}" for percentile in _PERCENTILES)):
        rows.append(
            [
                name.capitalize(),
                rounded(getattr(makespans, name), makespans),
                tables.cell(getattr(makespans, f"{name}_date", "")),
                rounded(getattr(costs, name), costs) if has_cost else None,
            ]
        )
    return Table(["Outcome", "Makespan", "Finish date", "Cost"], rows)


def percentiles(project: v1.Project, answer: v1.SimulateResponse) -> Table:
    """Return the makespan and the cost that each whole percentage of the runs stays within."""
    timeline, makespans, costs = Timeline(project), answer.makespan, answer.cost
    rows: list[list[Cell]] = []
    for share, (time, cost) in enumerate(
        zip(makespans.percentiles, costs.percentiles, strict=True)
    ):
        stated = getattr(makespans, f"p{share}_date", "")
        end = tables.cell(stated or timeline.finish(time)) if timeline.is_dated else None
        amount = rounded(cost, costs) if costs.mean else None
        rows.append([share, rounded(time, makespans), end, amount])
    return Table(["Chance (%)", "Makespan", "Finish date", "Cost"], rows)


def activities(project: v1.Project, answer: v1.SimulateResponse) -> Table:
    """Return a row for each activity, the most sensitive first."""
    pairs = sorted(
        zip(project.activities, answer.activities, strict=True),
        key=lambda pair: (-pair[1].sensitivity, -pair[1].criticality),
    )
    rows: list[list[Cell]] = [
        [*tables.names(activity), round(100 * own.criticality, 1), round(own.sensitivity, 2) + 0.0]
        for activity, own in pairs
    ]
    return Table(["ID", "Name", "Criticality (%)", "Sensitivity"], rows)


def risks(project: v1.Project, answer: v1.SimulateResponse) -> Table:
    """Return a row for each risk, the most sensitive first."""
    rows: list[list[Cell]] = [
        [
            *tables.names(risk),
            round(100 * own.frequency, 1),
            rounded(own.makespan_impact, answer.makespan),
            rounded(own.cost_impact, answer.cost) if varies(answer.cost) else None,
            round(own.sensitivity, 2) + 0.0,
        ]
        for risk, own in sorted(_risks(project, answer), key=lambda pair: -pair[1].sensitivity)
    ]
    return Table(["ID", "Name", "Happened (%)", "Adds time", "Adds cost", "Sensitivity"], rows)


def drivers(project: v1.Project, answer: v1.SimulateResponse) -> list[Driver]:
    """Return the activities and risks whose sensitivity is more than noise, the greatest first."""
    found = [
        Driver(a, own.sensitivity, f"critical in {chance(own.criticality)}")
        for a, own in zip(project.activities, answer.activities, strict=True)
    ]
    for risk, own in _risks(project, answer):
        added = wording.span(project, rounded(own.makespan_impact, answer.makespan))
        found.append(Driver(risk, own.sensitivity, f"adds {added}"))
    floor = _noise(answer)
    telling = (driver for driver in found if abs(driver.sensitivity) > floor)
    return sorted(telling, key=lambda driver: -abs(driver.sensitivity))


def plan_chance(answer: v1.SimulateResponse) -> str:
    """Return the share of runs that keep the plan's own finish, as near as percentiles tell."""
    values = answer.makespan.percentiles
    within = bisect_right(values, answer.schedule.makespan + 1e-6) - 1
    if within < 0 or within == len(values) - 1:
        return "none" if within < 0 else "all"
    return f"about {within}%" if within else "under 1%"


def _plan(project: v1.Project, answer: v1.SimulateResponse) -> str:
    planned = wording.span(project, answer.schedule.makespan)
    if end := wording.finish_date(answer.schedule):
        planned = f"{wording.day(end)} ({planned})"
    return f"The plan's own finish, {planned}, is met in {plan_chance(answer)} of the runs."


def _share(share: float, error: float, runs: int) -> str:
    if share in (0, 1):
        return f"{'all' if share else 'none'} of the {wording.counted(runs, 'run')}"
    return f"{chance(share)} of the runs ({points(error)})"


def _risks(
    project: v1.Project, answer: v1.SimulateResponse
) -> list[tuple[v1.Risk, v1.RiskInfluence]]:
    known = {risk.id: risk for risk in project.risks}
    return [(known.get(own.id, v1.Risk(id=own.id)), own) for own in answer.risks]


def _noise(answer: v1.SimulateResponse) -> float:
    return _ERRORS_OF_NOISE / math.sqrt(max(answer.runs, 1))
