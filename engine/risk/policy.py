"""Turns a checked schedule into the rule that plays its runs."""

from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.engine.risk.costs import Costs, costs_of
from paretime.engine.risk.draws import (
    Draws,
    Range,
    certain,
    extremes,
    range_of,
    risk_draws,
    with_ranges,
)
from paretime.engine.risk.network import (
    BACKWARD_ARC,
    FORWARD_ARC,
    Arcs,
    Links,
    arc_table,
    event_order,
    places_in,
)
from paretime.engine.risk.play import FINISHED, NEW, OUTCOME, Plan, Run, play_runs, run_for
from paretime.engine.risk.pools import pool_tables, scarce_pools
from paretime.engine.risk.queueing import Pools, queues_for
from paretime.engine.risk.timeline import MOST_TICKS, Timeline
from paretime.model.calendar import MOST_YEARS
from paretime.model.clock import ANY_SIDE, FIXED, START_SIDE, Calendars
from paretime.model.compiler.grid import Grid, planned_duration
from paretime.model.instance import NEVER, Floats, Ints, firsts, ints
from paretime.model.jit.collector import uncollected
from paretime.model.jit.records import Records, records
from paretime.model.working_time import START_FOR, WORKED, each, lag_timings
from paretime.v1._errors import quoted

_MOST_PASSES, _MOST_REHEARSALS = 30, 200


class Policy(NamedTuple):
    """All that `play_runs` reads of one schedule."""

    plan: Plan
    pools: Pools
    draws: Draws
    costs: Costs
    calendars: Calendars

    def rehearse(self, work: Ints) -> Run:
        """Play one run with these durations."""
        run, fixed = run_for(self.plan), self._replace(draws=certain(self.draws, work))
        play_runs(*fixed, run, queues_for(self.pools), 0, 0, np.zeros(1, OUTCOME))
        return run


class Policies:
    """Builds the policies of one valid project's schedules."""

    @uncollected()
    def __init__(
        self, timeline: Timeline, spread: v1.Spread | None, *, ignore_resources: bool = False
    ) -> None:
        self.timeline, self.spread, self._ignore_resources = timeline, spread, ignore_resources
        project = self._project = timeline.project
        self._links, self._risks, self._grid = (
            Links(timeline),
            risk_draws(project),
            Grid(timeline.step),
        )
        self._hired = {
            r.id: tick for r in project.resources if (tick := timeline.tick(r, "available_from"))
        }
        status, starting = (
            timeline.tick(project, "status_time"),
            set(project.calendar.start_milestones),
        )
        rows = [self._fixed(a, status, a.id in starting) for a in project.activities]
        self._columns = np.array(rows, np.int64).reshape(-1, 5).T

    def _fixed(self, activity: v1.Activity, status: int, waits: bool) -> tuple[int, ...]:
        """Return the `state`, `side`, `floor`, `latest` and `is_pinned` under any schedule."""
        tick, floor, latest = self.timeline.tick, status, NEVER
        if activity.HasField("latest_finish"):
            latest = tick(activity, "latest_finish")
        if activity.HasField("progress"):
            return 1 + activity.progress.HasField("actual_finish"), FIXED, floor, latest, False
        is_pinned = activity.HasField("pinned_start")
        if is_pinned or activity.earliest_start or activity.earliest_start_date:
            floor = max(floor, tick(activity, "earliest_start"), tick(activity, "pinned_start"))
        return NEW, START_SIDE if waits else ANY_SIDE, floor, latest, is_pinned

    @uncollected()
    def of(self, schedule: v1.Schedule) -> Policy:
        """Return the policy for a schedule as the engine writes it."""
        timeline, planned = self.timeline, self.timeline.ends(schedule)
        numbers = [entry.mode for entry in schedule.activities]
        modes = [a.modes[m - 1] for a, m in zip(self._project.activities, numbers, strict=True)]
        timings = list(map(timeline.of_mode, self._project.activities, modes))
        calendar, unit = np.array(timings, float).reshape(-1, 2).T.copy()
        rows = self._activities(schedule, planned, calendar.astype(np.int64))
        draws = with_ranges(self._risks, self._ranges(modes, rows, unit), rows["work"], unit)
        shortest, longest = self._extremes(draws, rows["work"])

        arcs, is_started = self._links.arcs(numbers, planned), rows["state"] != NEW
        # What never takes time starts as it finishes.
        arcs.head[:] -= arcs.head % 2 * ((longest == 0) & ~is_started)[arcs.head // 2]
        is_tested = arcs.is_max | (rows["state"][arcs.head // 2] > arcs.head % 2)
        kept = arcs.where(~is_tested)
        works = (longest > 0) & (not self._ignore_resources)
        scarce = scarce_pools(timeline, schedule, works, kept)
        # Started work is first in every queue.
        by_time = np.where(
            np.repeat(is_started, 2) & (np.arange(len(planned)) % 2 == 0), -1, planned
        )
        order = event_order(kept, by_time, [pool.users for pool in scarce])
        place = places_in(order, len(planned))
        rows["is_held"] = place[1::2] > place[::2]
        pools, load_place = pool_tables(scarce, order, place, kept, is_started)
        table, arc_place = arc_table(arcs, is_tested, place)
        arc_first, load_first = firsts(arc_place, len(order)), firsts(load_place, len(order))
        events = records(
            len(order),
            number=order,
            first_arc=arc_first[:-1],
            end_arc=arc_first[1:],
            first_load=load_first[:-1],
            end_load=load_first[1:],
            varies=np.bincount(load_place, pools.loads["varies"], len(order)) > 0,
        )
        passes = min(_MOST_PASSES, 1 + 2 * int((table["kind"] == BACKWARD_ARC).sum()))
        unsure = np.flatnonzero(table["kind"] != FORWARD_ARC)
        limited = np.flatnonzero((rows["latest"] < NEVER) | rows["is_pinned"])
        plan = Plan(rows, events, table, unsure, limited, passes, timeline.per_step)
        policy = Policy(plan, pools, draws, costs_of(timeline, schedule, unit), timeline.calendars)
        self._keep_maximum_lags(policy, arcs.where(arcs.is_max & ~is_started[arcs.head // 2]))
        _await_held_finishes(policy, shortest, longest)
        return policy

    def _activities(self, schedule: v1.Schedule, planned: Ints, calendar: Ints) -> Records:
        (state, side, floor, latest, is_pinned), n = self._columns, len(calendar)
        start, finish = planned[::2], planned[1::2]
        floor = np.where(state == NEW, floor, np.maximum(floor, start))
        for j in np.flatnonzero(state == NEW).tolist() if self._hired else ():
            floor[j] = max(
                [floor[j], *(self._hired.get(r, 0) for r in schedule.activities[j].demands)]
            )
        since, on = (
            np.where(state == NEW, start, floor),
            lag_timings(calendar, finish - start, side),
        )
        begun, done = (
            each(self.timeline.calendars, WORKED, on, ticks) for ticks in (since, finish)
        )
        return records(
            n,
            state=state,
            calendar=calendar,
            side=side,
            start=start,
            finish=finish,
            work=(done - begun).clip(0) * (state != FINISHED),
            floor=floor,
            latest=np.where(finish > latest, NEVER, latest),  # Started work has broken it already.
            is_pinned=is_pinned,
            is_held=0,
        )

    def _ranges(self, modes: list[v1.Mode], rows: Records, unit: Floats) -> list[Range | None]:
        """Return each range, scaled to what is left of its duration after crashing and progress."""
        ranges = [range_of(self._project, mode, self.spread) for mode in modes]
        planned = [planned_duration(self._project, mode) for mode in modes]
        on_grid = ints(map(self._grid.up, planned)) * float(self.timeline.step) * unit
        is_scaled = (rows["work"] != self.timeline.whole(on_grid)) | (rows["state"] != NEW)
        for j in np.flatnonzero(is_scaled).tolist():
            own, left = ranges[j], float(rows["work"][j] / unit[j])
            scale = left / planned[j] if planned[j] else 0
            ranges[j] = (
                (own[0], own[1] * scale, own[2] * scale, own[3] * scale) if own and scale else None
            )
        return ranges

    def _extremes(self, draws: Draws, work: Ints) -> tuple[Ints, Ints]:
        shortest, longest = extremes(draws)
        if not (longest.max(initial=0) <= self.timeline.limit and longest.sum() <= MOST_TICKS):
            j = int(longest.argmax())
            name = quoted(self._project.activities[j].id)
            limit = (
                f"the limit of {MOST_YEARS} years" if self.timeline.clock else "what can be counted"
            )
            message = f"{name} can take longer than {limit}. Check its range and its risks."
            raise v1.InvalidInputError([v1.Fault(f"project.activities[{j}]", message)])
        least, most = np.floor(shortest).astype(np.int64), np.ceil(longest).astype(np.int64)
        return np.minimum(least, work), np.maximum(most, work)

    def _keep_maximum_lags(self, policy: Policy, arcs: Arcs) -> None:
        """Give its planned start as a floor to each activity that a maximum lag holds back."""
        rows = policy.plan.activities
        floor, held_back = rows["floor"].copy(), arcs.head // 2
        for _ in range(_MOST_REHEARSALS if len(held_back) else 0):
            time = _await_held_finishes(policy, rows["work"], rows["work"]) or policy.rehearse(
                rows["work"]
            )
            early = held_back[arcs.unmet(self.timeline, time.time)]
            if (floor[early] == rows["start"][early]).all():
                break
            rows["floor"][early] = floor[early] = rows["start"][early]
        else:
            floor[held_back] = rows["start"][held_back]
        rows["floor"] = floor


def _await_held_finishes(policy: Policy, shortest: Ints, longest: Ints) -> Run | None:
    """Raise the floors of work that would in every run be done before a link lets it finish.

    No run knows just when to start so as to finish on time. Return the last rehearsal, if any.
    """
    rows, run = policy.plan.activities, None
    held = np.flatnonzero((rows["is_held"] > 0) & (rows["state"] == NEW))
    timings = lag_timings(rows["calendar"][held], longest[held], rows["side"][held])
    for _ in range(_MOST_REHEARSALS if len(held) else 0):
        run = policy.rehearse(shortest)
        floor = each(policy.calendars, START_FOR, timings, run.ready[2 * held + 1])
        floor = np.minimum(floor, rows["start"][held])
        is_early = floor > run.time[2 * held]
        if not is_early.any():
            break
        rows["floor"][held[is_early]] = floor[is_early]
    return run
