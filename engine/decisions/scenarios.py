"""Compares two scenarios. It solves nothing, so it loads neither OR-Tools nor numba."""

from collections.abc import Iterator
from itertools import chain, islice

from paretime import v1
from paretime.engine.decisions.differences import project_differences
from paretime.engine.replan.moves import add_moves
from paretime.model.calendar import WorkingTime
from paretime.model.checker.schedule import check_schedule
from paretime.model.compiler.grid import exact
from paretime.model.jit.collector import uncollected
from paretime.model.rules.catalogue import Rulebook
from paretime.model.rules.text import Wording, label
from paretime.model.validation.decisions import scenario_faults
from paretime.model.validation.findings import Findings
from paretime.v1._errors import quoted

_MOST_DIFFERENCES = 50_000


@uncollected()
def compare(request: v1.CompareScenariosRequest) -> v1.CompareScenariosResponse:
    """Return how the second scenario differs from the first, or raise `InvalidInputError`."""
    before, after, answer = request.before, request.after, v1.CompareScenariosResponse()
    with Findings() as found:
        for side, scenario, ordinal in (("before", before, "first"), ("after", after, "second")):
            if overload := _check(found, side, scenario):
                answer.warnings.append(f"The {ordinal} schedule ignores capacities. {overload}")
    if found.faults:
        raise v1.InvalidInputError(found.faults)
    old, new = before.schedule, after.schedule
    answer.makespan_change = _change(old.makespan, new.makespan)
    answer.cost_change.SetInParent()
    for part in v1.Cost.DESCRIPTOR.fields_by_name:
        setattr(answer.cost_change, part, _change(getattr(old.cost, part), getattr(new.cost, part)))
    shifted_axis = _shifted_axis(before, after)
    words = Wording(Rulebook(v1.SolveRequest(project=after.project)))
    add_moves(answer.moves, old, new, words, by_dates=shifted_axis)
    differences = chain(
        _purchases(before, after), project_differences(before.project, after.project)
    )
    answer.differences.extend(islice(differences, _MOST_DIFFERENCES))
    if left := sum(1 for _ in differences):
        answer.warnings.append(
            f"Only the first {_MOST_DIFFERENCES:,} differences are listed, and {left:,} are not."
        )
    answer.warnings.extend(_mismatches(before.project, after.project))
    if shifted_axis:
        answer.warnings.append(
            "The projects differ in their start or working time, so the same number is not the "
            "same date. Moves go by dates; the change in makespan is one of length, not of finish."
        )
    return answer


def _check(found: Findings, side: str, scenario: v1.Scenario) -> str:
    """Record the scenario's faults. If it only overloads resources, return one such overload."""
    faults = scenario_faults(scenario)
    found.record(*(v1.Fault(f"{side}.{fault.where}", fault.message) for fault in faults))
    if faults:
        return ""
    violations = check_schedule(scenario.project, scenario.schedule).violations
    # What the capacities cost is a comparison that planners ask for.
    if violations and check_schedule(scenario.project, scenario.schedule, ignore_resources=True)[0]:
        for violation in violations:
            found.add(f"{side}.schedule", f"is not a valid schedule of its project. {violation}")
    return violations[0] if violations else ""


def _change(old: float, new: float) -> float:
    return float(exact(new) - exact(old))


def _shifted_axis(before: v1.Scenario, after: v1.Scenario) -> bool:
    """Say whether both are dated, and a number can stand for different dates in them."""
    sides = before, after
    if not all(s.project.HasField("calendar") for s in sides):
        return False
    if not all(entry.start_date for s in sides for entry in s.schedule.activities):
        return False
    old, new = (
        (dates.moment(0), dates.unit_seconds, dates.days.week, dates.days.dated)
        for dates in (WorkingTime(s.project) for s in sides)
    )
    return old != new


def _purchases(before: v1.Scenario, after: v1.Scenario) -> Iterator[v1.Difference]:
    """Yield the changes in the capacity that the schedules buy."""
    old, new = ({use.id: use.extra for use in s.schedule.resources} for s in (before, after))
    for side, scenario in (("after", after), ("before", before)):
        resources = {resource.id: resource for resource in scenario.project.resources}
        for r, use in enumerate(scenario.schedule.resources):
            was, now = old.get(use.id, 0), new.get(use.id, 0)
            if was != now and (side == "after" or use.id not in new):
                yield v1.Difference(
                    path=f"{side}.schedule.resources[{r}].extra",
                    text=f"Resource {label(resources[use.id])}: the extra units bought go from "
                    f"{was:,} to {now:,}.",
                )


def _mismatches(old: v1.Project, new: v1.Project) -> Iterator[str]:
    for field, what in (("time_unit", "Times"), ("currency", "Costs")):
        first, second = getattr(old, field), getattr(new, field)
        if first and second and _unit(first) != _unit(second):
            yield (
                f"{what} are in {quoted(first)} in the first scenario and in {quoted(second)} in "
                "the second. Their numbers are compared as they stand."
            )
    ids = {activity.id for activity in old.activities}
    if ids and new.activities and ids.isdisjoint(activity.id for activity in new.activities):
        yield "The projects have no activity id in common, and activities are matched by id."


def _unit(name: str) -> str:
    return name.strip().casefold().removesuffix("s")
