"""Reads an earlier schedule in the terms of a project that may since have changed."""

import numpy as np

from paretime import v1
from paretime.model.calendar import parse_moment
from paretime.model.clock import FIXED, Clock, seconds_of
from paretime.model.instance import Floats, Instance, Ints, ints
from paretime.model.solution import Baseline


def read_baseline(project: v1.Project, instance: Instance, schedule: v1.Schedule) -> Baseline:
    """Match the schedule's entries by id. The instance must be placeable."""
    variants, step = instance.variants, float(instance.time_step)
    by_id = {entry.id: entry for entry in schedule.activities}
    absent = v1.ScheduledActivity(start=-1)
    entries = [by_id.get(activity.id, absent) for activity in project.activities]
    table = np.array([(e.start, e.finish, e.mode, e.overtime) for e in entries], float).T
    is_known = table[0] >= 0
    mode = table[2][variants.activity]
    overtime = table[3][variants.activity]
    ticks = np.minimum(table[:2], 2.0**52 * step) / step
    if instance.clock:
        ticks = _on_clock(instance.clock, instance, entries, ticks)
    start, finish = ints(np.rint(ticks[0])), ints(np.rint(ticks[1]))
    length = np.where(is_known, finish - start, 0)[variants.activity]
    duration = np.clip(length, variants.min_duration, variants.duration)
    other_mode = (variants.mode != mode) & (mode != 0)
    other_overtime = variants.overtime != overtime
    # Where the mode is gone, or the activity is new, the nearest duration stands in for it.
    misfit = np.abs(duration - length)
    ranked = np.lexsort((variants.cost, misfit, other_overtime, other_mode, variants.activity))
    variant = ranked[variants.first[:-1]]
    duration = np.where(is_known, duration[variant], variants.duration[variant])
    extra = _extras(project, instance, entries, variant, duration)
    is_exact = is_known & ~(other_mode | other_overtime)[variant] & (duration == finish - start)
    is_exact &= (np.abs(ticks - np.rint(ticks)) < 1e-6).all(axis=0) & (start <= instance.horizon)
    start = np.where(is_known, np.minimum(start, instance.horizon), -1)
    expansions, hired = instance.expansions, {use.id: use.extra for use in schedule.resources}
    bought = ints(hired.get(project.resources[r].id, 0) for r in expansions.resource.tolist())
    bought = bought.clip(expansions.least, expansions.most)
    return Baseline(start, variant, duration, extra, is_exact, bought)


def _on_clock(
    clock: Clock, instance: Instance, entries: list[v1.ScheduledActivity], steps: Floats
) -> Floats:
    """Return the starts in ticks, which are not whole between two, and those plus the durations."""
    variants, rows = instance.variants, []
    for j, (entry, (start, finish)) in enumerate(zip(entries, steps.T.tolist(), strict=True)):
        instant = seconds_of(
            parse_moment(entry.start_date) or clock.dates.moment(max(0, entry.start))
        )
        tick, duration = int(clock.up(instant)), finish - start
        own = variants.first[j] + np.argmax(
            variants.mode[variants.first[j] : variants.first[j + 1]] == entry.mode
        )
        if entry.HasField("duration"):
            duration = min(entry.duration / float(instance.time_step), 2.0**52)
        elif variants.side[own] == FIXED or variants.min_duration[own] == variants.duration[own]:
            # Only crashing by degrees is read from the numbers, which count another calendar.
            is_crashed = entry.overtime and own + 1 < variants.first[j + 1]
            duration = variants.duration[own + is_crashed]
        begin = max(0, tick) + 0.25 * (tick < 0 or clock.instants(tick) != instant)
        rows.append((begin, begin + duration))
    return np.array(rows, float).T


def _extras(
    project: v1.Project,
    instance: Instance,
    entries: list[v1.ScheduledActivity],
    variant: Ints,
    duration: Ints,
) -> Ints:
    """Return the extra steps that the entries' demands imply, and set the durations that follow."""
    extras = instance.extras
    steps = np.zeros_like(extras.most)
    for j in np.flatnonzero(np.diff(extras.first)[variant]).tolist():
        rows = slice(extras.first[variant[j]], extras.first[variant[j] + 1])
        base = project.activities[j].modes[int(instance.variants.mode[variant[j]]) - 1].demands
        names = [project.resources[r].id for r in extras.resource[rows].tolist()]
        added = np.array([entries[j].demands.get(name, 0) - base.get(name, 0) for name in names])
        step = float(instance.demand_step)
        steps[rows] = np.rint(np.clip(added, 0, extras.most[rows] * step) / step)
        saved = steps[rows] @ extras.saved[rows]
        duration[j] = max(0, -((saved - extras.unrounded[variant[j]]) // extras.per_tick))
    return steps
