"""What the user's options change in a project, whatever file it came from."""

import math
import re
import unicodedata
from datetime import datetime
from typing import Any

from paretime.formats.points import has_due, put
from paretime.formats.result import Loaded, ReadOptions, listed, refusal
from paretime.model.calendar import WorkingTime, calendar_faults, parse_moment
from paretime.v1 import Project, Resource
from paretime.v1._errors import quoted, suggestion
from paretime.v1.project_pb2 import Expansion

_EXPANSION = re.compile(r"(\d{1,9})(?:@(.+))?")
_PRICE = re.compile(r"(-?\d+(?:\.\d*)?|-?\.\d+)(?:/(.+))?")


def apply_overrides(loaded: Loaded, options: ReadOptions) -> None:
    """Set the capacities, what can be hired, the indirect cost, due times and penalties."""
    project = loaded.project
    if options.indirect_cost is not None:
        if not 0 <= options.indirect_cost < math.inf:
            raise refusal("--indirect-cost", f"must be 0 or more, not {options.indirect_cost}.")
        project.indirect_cost = options.indirect_cost
    for name, capacity in options.capacities.items():
        if not capacity >= 0:
            raise refusal("--capacity", f"{quoted(name)} must have 0 or more, not {capacity}.")
        for resource in _resources_named(name, project, "--capacity"):
            del resource.capacity_changes[:]
            resource.capacity = capacity
            if capacity == math.inf:
                resource.ClearField("capacity")
                resource.ClearField("expansion")
    for name, terms in options.expand.items():
        for resource in _resources_named(name, project, "--expand"):
            _expand(resource, terms, project)
    _set_due_times(loaded, options)


def start_option(text: str) -> datetime:
    """Return the moment that `--start` gives."""
    moment = parse_moment(str(text))
    if moment is None:
        raise refusal("--start", f"{quoted(str(text))} is not a date. Write it as 2027-03-01.")
    return moment


def names_resource(name: str, resource: Resource) -> bool:
    """Return whether `name` is the resource's id or name, in any letter case."""
    return label_key(name) in (label_key(resource.id), label_key(resource.name))


def label_key(text: str) -> str:
    """Return what is the same for a label in any letter case, however its accents are stored."""
    return unicodedata.normalize("NFC", text).casefold()


def _resources_named(name: str, project: Project, flag: str) -> list[Resource]:
    exact = [resource for resource in project.resources if resource.id == name]
    if found := exact or [r for r in project.resources if names_resource(name, r)]:
        return found
    ids = [resource.id for resource in project.resources]
    hint = suggestion(name, ids + [resource.name for resource in project.resources])
    hint = hint or (f" They are {listed(ids)}." if ids else " It uses none.")
    raise refusal(flag, f"{quoted(name)} is not a resource that the project uses.{hint}")


def _expand(resource: Resource, terms: str | Expansion, project: Project) -> None:
    name = quoted(resource.id)
    if resource.nonrenewable:
        raise refusal("--expand", f"{name} is consumed, and only a renewable resource is hired.")
    if not resource.HasField("capacity"):
        raise refusal("--expand", f"{name} is unlimited. Say how many there are with --capacity.")
    if isinstance(terms, Expansion):
        resource.expansion.CopyFrom(terms)
        return
    match = _EXPANSION.fullmatch("".join(str(terms).split()))
    prices = [_PRICE.fullmatch(text) for text in match[2].split("+")] if match and match[2] else []
    daily = [bool(price and price[2]) for price in prices]
    if not match or not all(prices) or len(set(daily)) < len(daily):
        raise refusal(
            "--expand",
            f"{quoted(str(terms))} must be the most units to add and the price of each: 2@5000 is "
            "paid once, 2@300/day for as long as the project runs, and 2@5000+300/day is both.",
        )
    expansion = Expansion(max_extra=int(match[1]))
    for price, is_daily in zip(filter(None, prices), daily, strict=True):
        field = "cost_per_time" if is_daily else "cost_per_unit"
        setattr(expansion, field, _price(price[0], project, "--expand"))
    resource.expansion.CopyFrom(expansion)


def _price(text: str | float, project: Project, flag: str) -> float:
    """Return a sum of money; one such as `300/week` for each unit of the project's time."""
    amount, _, per = str(text).partition("/")
    number = _number(amount)
    if number is None or number < 0:
        raise refusal(flag, f"a price must be a number, 0 or more, not {quoted(str(text))}.")
    if per.strip().casefold() in ("", "unit", "time", project.time_unit.casefold()):
        return number
    from paretime.formats.table.calendars import hours_on
    from paretime.formats.table.cells.reading import HOURS
    from paretime.formats.table.detection.words import time_unit

    unit, elapsed = time_unit(per) or ("", False)
    own, _ = time_unit(project.time_unit or "day") or ("", False)
    if not unit or elapsed or not own:
        counts = project.time_unit or "day"
        raise refusal(flag, f"{quoted(per)} cannot be used here. Give the price per {counts}.")
    dated = project.HasField("calendar") and not calendar_faults(project)
    hours = hours_on(project.calendar, own) if dated else HOURS
    return round(number * hours[own] / hours[unit], 6)


def _number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _set_due_times(loaded: Loaded, options: ReadOptions) -> None:
    project, penalties = loaded.project, dict(options.penalty)
    members = sum(len(each.activities) for each in project.subprojects)
    is_portfolio = members and members == len(project.activities)
    wholes: list[Any] = list(project.subprojects) if is_portfolio else [project]
    for name in sorted(options.due):
        when, priced, price = str(options.due[name]).partition("@")
        for target in [_due_target(name, project, "--due")] if name else wholes:
            _set_due(target, when.strip(), project)
            if priced:
                target.late_penalty = _price(price, project, "--due")
    general = penalties.pop("", None)
    for name, cost in penalties.items():
        target = _due_target(name, project, "--penalty")
        if not has_due(target):
            raise refusal("--penalty", f"{quoted(name)} has no due time. Give one with --due.")
        target.late_penalty = _price(cost, project, "--penalty")
    dated: list[Any] = list(filter(has_due, [project, *project.subprojects, *project.activities]))
    if general is not None:
        if not dated:
            raise refusal("--penalty", "nothing has a due time. Give one with --due.")
        named = [_due_target(name, project, "--penalty") for name in penalties]
        rate = _price(general, project, "--penalty")
        for target in dated:
            is_whole = target is project or not (target.late_penalty or target in named)
            target.late_penalty = rate if is_whole else target.late_penalty
    elif free := [
        each.id if each is not project else project.name or "the project"
        for each in dated
        if not each.late_penalty and (each is not project or options.due) and not options.penalty
    ]:
        loaded.warnings.append(
            "These have a due time but no penalty, so their lateness is reported and does not "
            f"steer the plan; --penalty COST prices it: {listed(free)}."
        )


def _due_target(name: str, project: Project, flag: str) -> Any:
    """Return the project of a portfolio, or else the activity, that has this id or name."""
    folded = name.casefold()
    for items in (project.subprojects, project.activities):
        found = [item for item in items if item.id == name] or [
            item for item in items if folded in (item.id.casefold(), item.name.casefold())
        ]
        if len(found) > 1:
            raise refusal(flag, f"{quoted(name)} could be {listed([each.id for each in found])}.")
        if found:
            return found[0]
    if folded == project.name.casefold():
        return project
    projects = [each.id for each in project.subprojects]
    hint = suggestion(name, projects + [activity.id for activity in project.activities])
    hint = hint or f" The projects are {listed(projects)}." * bool(projects)
    raise refusal(flag, f"{quoted(name)} is neither a project nor an activity.{hint}")


def _set_due(target: Any, when: str, project: Project) -> None:
    if (time := _number(when)) is not None and time >= 0:
        put(target, "due", time)
    elif parse_moment(when) is None:
        raise refusal("--due", f"{quoted(when)} is neither a date such as 2027-06-30 nor a time.")
    elif not project.HasField("calendar"):
        raise refusal("--due", f"{when} is a date, but the project has no start. Give --start.")
    elif not calendar_faults(project) and WorkingTime(project).time_of(when) < 0:
        raise refusal("--due", f"{when} is before the start, {project.calendar.start[:10]}.")
    else:
        put(target, "due", when)
