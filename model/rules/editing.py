"""Requests with some of their rules dropped or loosened."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from paretime import v1
from paretime.model.clock import CLOCK
from paretime.model.compiler.build import tick_of
from paretime.model.instance import NEVER, Instance, owners
from paretime.model.rules.catalogue import (
    BUDGET,
    CAPACITIES,
    DEADLINE,
    FIELDS,
    LAGS,
    Rule,
    Rulebook,
    holder,
)
from paretime.model.validation.project import Request
from paretime.model.working_time import FINISH, START, each, timings_of

Changes = Mapping[Rule, float | None]
"""A new value for each rule, or None to drop it."""

_ENDLESS = 1e30
"""Stands for no limit in the two fields that cannot be left out."""
_SCALARS = (
    "indirect_cost",
    "due",
    "late_penalty",
    "pessimism",
    "demand_step",
    "status_time",
    "time_unit",
    "due_date",
    "status_time_date",
)


def changed(request: Request, changes: Changes) -> v1.SolveRequest:
    """Return a copy with the changes made. Everything keeps its position."""
    copy = _limits_of(request)
    copy.project.CopyFrom(request.project)
    for rule, value in changes.items():
        _change(copy, rule, value)
    return copy


def excerpt(
    book: Rulebook, instance: Instance, rules: Collection[Rule], changes: Changes | None = None
) -> v1.SolveRequest:
    """Return a request that has a schedule just if these rules alone, so changed, allow one.

    It keeps the instance's grid, and leaves out the activities that can be in nobody's way.
    """
    source, request = book.project, _limits_of(book.request)
    project = request.project
    for field, value in source.ListFields():
        if field.name in _SCALARS:
            setattr(project, field.name, value)
    project.time_step = float(instance.time_step)
    project.resources.extend(source.resources)
    if source.HasField("calendar"):
        project.calendar.CopyFrom(source.calendar)
        project.calendars.extend(source.calendars)
    if instance.clock:
        # Whatever is left out, it stays a project on several calendars.
        longest = max((r.id for r in source.resources), key=len, default="")
        project.resources.add(id=f"{longest}+", calendar=instance.clock.named.other)
    named = {j for rule in rules for j in book.activities(rule)}
    activities = sorted(named.union(_bystanders(book, instance, rules)))
    project.activities.extend(source.activities[j] for j in activities)
    if BUDGET in rules:
        project.subprojects.extend(source.subprojects)
    links = sorted({rule.owner for rule in rules if rule.kind in LAGS})
    project.links.extend(source.links[number] for number in links)

    def apply(own: Iterable[Rule], position: int = 0) -> None:
        for rule in own:
            if rule not in rules or (changes and rule in changes):
                value = changes[rule] if changes and rule in rules else None
                _change(request, rule._replace(owner=position), value)

    apply([DEADLINE, BUDGET, *book.status()])
    for r in range(len(source.resources)):
        apply(book.capacities(r) + book.hire(r), r)
    for position, j in enumerate(activities):
        apply(book.of_activity(j), position)
    for position, number in enumerate(links):
        apply((Rule(kind, number) for kind in LAGS), position)
    return request


def _limits_of(request: Request) -> v1.SolveRequest:
    return v1.SolveRequest(
        deadline=request.deadline if request.HasField("deadline") else None,
        deadline_date=request.deadline_date or None,
        budget=request.budget if request.HasField("budget") else None,
        ignore_resources=request.ignore_resources,
    )


def _change(request: v1.SolveRequest, rule: Rule, value: float | None) -> None:
    owner = holder(request, rule)
    if getattr(owner, date := f"{FIELDS[rule.kind]}_date", ""):
        owner.ClearField(date)
    if rule.kind == v1.RULE_KIND_MIN_LAG:
        for lags in (owner, *owner.mode_lags):
            lags.min_lag = min(lags.min_lag, -_ENDLESS if value is None else value)
    elif rule.kind == v1.RULE_KIND_MAX_LAG:
        for lags in (owner, *owner.mode_lags):
            if value is None:
                lags.ClearField("max_lag")
            elif lags.HasField("max_lag"):
                lags.max_lag = max(lags.max_lag, value)
    elif rule.kind == v1.RULE_KIND_CAPACITY_CHANGE:
        for change in request.project.resources[rule.owner].capacity_changes:
            if change.time == owner.time:
                change.capacity = _ENDLESS if value is None else value
    elif value is None:
        owner.ClearField(FIELDS[rule.kind])
        if rule.kind == v1.RULE_KIND_CAPACITY and not owner.capacity_changes:
            owner.ClearField("expansion")
    else:
        setattr(owner, FIELDS[rule.kind], value)


def _bystanders(book: Rulebook, instance: Instance, rules: Collection[Rule]) -> list[int]:
    """Return the activities that may matter even if no rule names them.

    Any other has a variant that fits after all the rest or, under a deadline, beside them.
    """
    if BUDGET in rules:
        return list(range(instance.size))
    variants, demands, resources = instance.variants, instance.demands, instance.resources
    has_deadline = DEADLINE in rules
    limited = np.zeros(len(resources.binding), bool)
    limited[[rule.owner for rule in rules if rule.kind in CAPACITIES]] = True
    spare = resources.capacity[resources.first[1:] - 1]
    spare = np.where(resources.renewable & (not has_deadline), spare, -1)
    crowded = limited[demands.resource] & (demands.amount > spare[demands.resource])
    troubled = np.bincount(owners(demands.first)[crowded], minlength=len(variants.cost)) > 0
    if has_deadline and instance.clock:
        timings = timings_of(instance, slice(None), variants.duration)
        start = each(instance.calendars, START, timings, variants.release)
        finish = each(instance.calendars, FINISH, timings, start)
        troubled |= finish > tick_of(instance, book.request, "deadline", down=True)
    elif has_deadline:
        deadline = min(NEVER, book.request.deadline / instance.time_step * (1 - 1e-12))
        troubled |= variants.release + variants.duration > deadline
    if instance.clock:
        # Calendars that work together only on some dates do not wait until all the rest is done.
        is_passing = instance.calendars.rows["weekly"] == instance.calendars.week
        troubled |= is_passing[variants.calendar] & (variants.calendar != CLOCK)
    matters = np.bincount(variants.activity[~troubled], minlength=instance.size) == 0
    if limited.any():
        # Work that finished earlier takes nothing from new work, unless it used up a stock.
        status = tick_of(instance, book.project, "status_time", down=True)
        running = variants.activity[variants.release + variants.span >= status]
        matters[np.intersect1d(running, np.array(book.started, int))] = True
    return list(np.flatnonzero(matters).tolist())
