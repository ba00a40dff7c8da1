"""Serial generation under maximum lags: it unschedules, and repairs the list where that is futile.

An activity that comes too late for a lag pushes the one at the lag's other end later, and the
schedule is undone from there. For a list in the order of a valid schedule this always ends, with
no activity later than it was. For other lists the two may chase each other for ever, so one that
keeps coming too late is promoted in the list instead.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options
from paretime.heuristics.encoding.problem import Problem
from paretime.heuristics.max_lags.temporal_network import Lags
from paretime.heuristics.sgs.profile import Profile, book, build_profile, clear, earliest_fit
from paretime.model.instance import NEVER, Instance, Ints
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.records import Records, records
from paretime.model.jit.rng import Rng, below, uniform
from paretime.model.temporal.critical_path import TimeWindows

_UNPLACED = 4 * NEVER


class Unscheduler(NamedTuple):
    """One direction's decoder and its state. Mirrored, time t stands for `horizon - t`."""

    mirrored: int
    profile: Profile
    limits: Records
    """For each option: release and latest start by the dates; `before` and `after`, the least time
    from the project's beginning to its start and from its start to the project's end."""
    jobs: Records
    """For each activity: its earliest and latest start, the floor that it has been pushed to, and
    its position; its strikes, the extra ones that `trust` allows, and the promotions to `blame` on
    it; and its start twice, `low` far in the past while it is unplaced and `high` far ahead."""
    state: Records
    """One row: the settings that `place` describes, and the times that the profile has in use."""
    spare: Ints


def build_unscheduler(
    instance: Instance, options: Options, problem: Problem, windows: TimeWindows, mirrored: int
) -> Unscheduler:
    """Return a decoder for one direction."""
    j, duration = options.activity, options.duration
    release, latest = options.release, problem.options["latest_start"]
    before = np.maximum(windows.earliest_start[j], windows.earliest_finish[j] - duration)
    after = np.maximum(windows.after_start[j], windows.after_finish[j] + duration)
    if mirrored:
        end = instance.horizon - duration
        release, latest = end - latest, end - release
        before, after = after - duration, before + duration
    jobs = "earliest latest floor position trust strikes blame marked low high"
    state = "position since span effort patience persists used_since used_until"
    return Unscheduler(
        mirrored,
        build_profile(instance, problem, mirrored=bool(mirrored)),
        records(len(j), release=release, latest=latest, before=before, after=after),
        records(instance.size, **dict.fromkeys(jobs.split(), 0)),
        records(1, **dict.fromkeys(state.split(), 0)),
        np.zeros(instance.size, np.int64),
    )


@kernel
def place(
    side: Unscheduler, lags: Lags, problem: Problem, order: Ints, chosen: Ints, rng: Rng
) -> bool:
    """Go on placing activities, from a `position` of -1 afresh. Return whether all are placed.

    The schedule must lie within `span` from `since`, and that within the horizon.
    Each attempt uses up one unit of `effort`. An activity is promoted after `patience` pushes.
    Missing a latest start ends the pass, unless it `persists`.
    """
    n, jobs, state = len(order), side.jobs, side.state[0]
    if state.position < 0:
        clear(side.profile, state.used_since, state.used_until)
        state.position, state.used_since = 0, state.since
        state.used_until = state.since + state.span
        for k in range(n):
            job, limits = jobs[order[k]], side.limits[chosen[order[k]]]
            job.floor = job.earliest = max(limits.release, state.since + limits.before)
            job.latest = min(limits.latest, state.used_until - limits.after)
            job.position, job.strikes, job.low, job.high = k, -job.trust, -_UNPLACED, _UNPLACED
    into, position = 2 * side.mirrored * n, state.position
    while position < n and state.effort > 0:
        state.effort -= 1
        j = np.uint64(order[position])
        job, option, group = jobs[j], problem.options[np.uint64(chosen[j])], np.uint64(into) + j
        start, allowed = job.floor, job.latest
        for row in range(np.uint64(lags.first[group]), np.uint64(lags.first[group + np.uint64(1)])):
            start = max(start, jobs[np.uint64(lags.other[row])].low + lags.weight[row])
        group += np.uint64(n)
        for row in range(np.uint64(lags.first[group]), np.uint64(lags.first[group + np.uint64(1)])):
            allowed = min(allowed, jobs[np.uint64(lags.other[row])].high - lags.weight[row])
        if start <= job.latest:
            start = earliest_fit(side.profile, problem.needs, option, option.duration, start)
        resume, sign = position + 1, 1
        if start <= allowed:
            job.low = job.high = start
        elif start > job.latest and not state.persists:
            break
        else:
            resume, missed = _retreat(jobs, state, lags, into, order[position], start, rng)
            sign = -1
            if missed:
                _promote(jobs, lags, into, order, side.spare, resume, start, missed, position)
        # Books the one activity that fits, or unbooks those from `resume` on.
        for k in range(min(position, resume), max(position + 1, resume)):
            j = np.uint64(order[k])
            if jobs[j].high < _UNPLACED:
                option = problem.options[np.uint64(chosen[j])]
                book(side.profile, problem.needs, option, jobs[j].high, option.duration, sign)
                if sign < 0:
                    jobs[j].low, jobs[j].high = -_UNPLACED, _UNPLACED
        position = resume
    state.position = position
    return bool(position == n)


@inner
def _retreat(
    jobs: Records, state: Records, lags: Lags, into: int, j: int, start: int, rng: Rng
) -> tuple[int, int]:
    """Deal with an activity that comes too late at `start`.

    Return the position to resume from and, if it is to be promoted there, by how much it is late.
    """
    n, job = len(jobs), jobs[j]
    group, position, resume = into + n + j, job.position, job.position
    overdue, missed = start > job.latest, start - job.latest
    # One that only stands where it was pushed to is not the cause.
    job.strikes += start > job.floor
    pushes = job.strikes <= state.patience and not overdue
    for row in range(lags.first[group], lags.first[group + 1]):
        head, needed = jobs[lags.other[row]], start + lags.weight[row]
        if needed > head.high:
            resume, missed = min(resume, head.position), max(missed, needed - head.high)
            if pushes:
                head.floor = max(head.floor, needed)
    if pushes:
        return int(resume), 0
    job.strikes, job.blame = 0, job.blame + 1
    if overdue:
        resume = position + 1 - np.int64((position + 2) ** uniform(rng))
    else:
        resume += below(rng, position - resume + 2) - 2
    resume = max(0, resume)
    # Floors only ever rise, and may be all that keeps it from its date.
    for k in range(n * overdue):
        jobs[k].floor = jobs[k].earliest
    return int(resume), missed


@inner
def _promote(
    jobs: Records,
    lags: Lags,
    into: int,
    order: Ints,
    spare: Ints,
    low: int,
    start: int,
    missed: int,
    high: int,
) -> None:
    """Move the activity at position `high`, and those that hold it up, forward to `low`."""
    jobs[order[high]].marked = 1
    target, behind = high, 0
    for position in range(high, low - 1, -1):
        j = order[position]
        if jobs[j].marked:
            wanted = (start if position == high else jobs[j].high) - missed
            for row in range(lags.first[into + j], lags.first[into + j + 1]):
                tail, weight = jobs[lags.other[row]], lags.weight[row]
                if low <= tail.position < position and (weight >= 0 or tail.high + weight > wanted):
                    tail.marked = 1
            spare[behind], behind = j, behind + 1
        else:
            order[target], target = j, target - 1
    for k in range(behind):
        order[target - k] = spare[k]
    for position in range(low, high + 1):
        jobs[order[position]].position, jobs[order[position]].marked = position, 0
