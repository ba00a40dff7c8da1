"""Checks a `Schedule` message, from anywhere, against its project."""

import math
from collections import Counter
from decimal import Decimal, localcontext
from typing import NamedTuple

import numpy as np

from paretime.model.checker.axis import Placement
from paretime.model.checker.calendars import instant
from paretime.model.checker.choices import Added
from paretime.model.checker.placement import Audit, Auditor
from paretime.model.checker.roughness import roughness_of
from paretime.model.checker.statements import stated_problems
from paretime.model.checker.times import EXACT, decimal, text
from paretime.v1 import Activity, Project, Schedule, ScheduledActivity
from paretime.v1._errors import quoted


class Verdict(NamedTuple):
    """What a schedule breaks, and the rules that work already started had broken."""

    violations: list[str]
    warnings: list[str]


def check_schedule(
    project: Project, schedule: Schedule, *, ignore_resources: bool = False
) -> Verdict:
    """Test every rule of a valid project, and every figure that the schedule states."""
    if violations := _membership(project, schedule):
        return Verdict(violations, [])
    auditor = Auditor(project, ignore_resources=ignore_resources)
    audit = auditor.audit(placement := placement_of(project, schedule, auditor.axis.is_clock))
    violations = audit.violations or _misstatements(project, schedule, audit)
    if not violations and schedule.HasField("roughness"):
        said, true = schedule.roughness, float(roughness_of(auditor, placement))
        violations = [f"The roughness is stated as {text(said)}, but is {text(true)}."] * (
            said != true
        )
    stated = violations or stated_problems(
        auditor, placement, audit, schedule, _in_order(project, schedule)
    )
    return Verdict(stated, audit.warnings)


def _in_order(project: Project, schedule: Schedule) -> list[ScheduledActivity]:
    by_id = {entry.id: entry for entry in schedule.activities}
    return [by_id[activity.id] for activity in project.activities]


def placement_of(project: Project, schedule: Schedule, by_dates: bool = False) -> Placement:
    """Return the placement that a schedule states. It must list every activity of the project.

    On several calendars its dates say where it is, and otherwise its numbers.
    """
    entries = _in_order(project, schedule)
    ends = [(entry.start, entry.finish, np.nan) for entry in entries]
    if by_dates:
        ends = [
            (
                instant(e.start_date),
                instant(e.finish_date),
                e.duration if e.HasField("duration") else np.nan,
            )
            for e in entries
        ]
    start, finish, duration = np.array(ends, float).reshape(-1, 3).T.copy()
    with localcontext(EXACT):
        added = list(map(_added, project.activities, entries))
    return Placement(
        mode=np.array([entry.mode for entry in entries], np.int64),
        overtime=np.array([entry.overtime for entry in entries], bool),
        start=start,
        finish=finish,
        duration=duration,
        added={j: units for j, units in enumerate(added) if units},
    )


def _membership(project: Project, schedule: Schedule) -> list[str]:
    listed = Counter(entry.id for entry in schedule.activities)
    known = dict.fromkeys(activity.id for activity in project.activities)
    return [
        *(f"Activity {quoted(key)} is missing." for key in known if key not in listed),
        *(
            f"{quoted(key)} is not an activity of the project."
            for key in listed
            if key not in known
        ),
        *(f"Activity {quoted(key)} is scheduled {n} times." for key, n in listed.items() if n > 1),
        *(
            f"Activity {quoted(entry.id)} has a demand that is not a finite number."
            for entry in schedule.activities
            if not all(map(math.isfinite, entry.demands.values()))
        ),
    ]


def _added(activity: Activity, entry: ScheduledActivity) -> Added:
    """Return how the stated demands differ from the mode's. Stating none means the mode's own."""
    if not entry.demands or not 1 <= entry.mode <= len(activity.modes):
        return ()
    stated, base = dict(entry.demands), dict(activity.modes[entry.mode - 1].demands)
    return tuple(
        (key, decimal(stated.get(key, 0)) - decimal(base.get(key, 0)))
        for key in sorted(stated.keys() | base.keys())
        if stated.get(key, 0) != base.get(key, 0)
    )


def _is_rounded(stated: float, cost: Decimal) -> bool:
    """A cost with more than six decimals may come from prices rounded to six digits."""
    has_many = int(cost.normalize(EXACT).as_tuple().exponent) < -6
    return has_many and math.isclose(stated, cost, rel_tol=5e-6)


def _misstatements(project: Project, schedule: Schedule, audit: Audit) -> list[str]:
    figures = [("The makespan", schedule.makespan, audit.makespan)]
    figures += [
        (f"The cost's {part}", getattr(schedule.cost, part), value)
        for part, value in audit.cost.items()
        if not _is_rounded(getattr(schedule.cost, part), value)
    ]
    uses = {resource.id: use for resource, use in zip(project.resources, audit.uses, strict=True)}
    figures += [
        (
            f"The {field} of {quoted(entry.id)}",
            getattr(entry, field),
            getattr(uses[entry.id], field),
        )
        for entry in schedule.resources
        if entry.id in uses
        for field in ("peak", "release", "lateness", "extra")
    ]
    # Like floats, the activities' lateness may be left out, as earlier releases did.
    late, is_stated = audit.lateness, any(entry.lateness for entry in schedule.activities)
    figures += [
        (f"The lateness of {quoted(entry.id)}", entry.lateness, late.activities.get(j, Decimal(0)))
        for j, entry in enumerate(_in_order(project, schedule) if is_stated else ())
        if entry.lateness or j in late.activities
    ]
    ends = {s.id: end for s, end in zip(project.subprojects, late.subprojects, strict=True)}
    figures += [
        (f"The {field} of {quoted(entry.id)}", getattr(entry, field), true)
        for entry in schedule.subprojects
        if entry.id in ends
        for field, true in zip(("finish", "lateness"), ends[entry.id], strict=True)
    ]
    return [
        f"{what} is stated as {text(stated)}, but is {text(true)}."
        for what, stated, true in figures
        if stated != float(true)
    ] + [
        f"{quoted(entry.id)} is not a {kind} of the project."
        for kind, known in (("resource", uses), ("subproject", ends))
        for entry in getattr(schedule, f"{kind}s")
        if entry.id not in known
    ]
