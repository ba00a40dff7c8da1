"""The critical chain: back from the last finish, through whatever holds each start."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.model.compiler.build import tick_of
from paretime.model.instance import NEVER, Instance, Ints, owners, rows_of
from paretime.model.jit.records import Records
from paretime.model.rules.catalogue import FIELDS, LAGS, STATUS_TIME, Rule, Rulebook, holder
from paretime.model.solution import (
    Solution,
    capacity_with,
    finishes,
    load_at,
    purchases,
    renewable_loads,
)
from paretime.model.temporal.critical_path import chosen_lags
from paretime.model.working_time import LAG, START, START_FOR, each, lag_timings, timings_of


class Step(NamedTuple):
    """An activity, and what holds it."""

    activity: int
    rule: Rule | None = None
    before: int | None = None
    """The activity that the rule ties it to."""
    is_first: bool = False
    """Whether it starts as soon as the project does."""


def critical_chain(book: Rulebook, instance: Instance, solution: Solution) -> list[Step]:
    """Return the chain, first step first. It reaches back to a date or to time 0 if any does."""
    holds = _Holds(book, instance, solution)
    finish = finishes(instance, solution)
    # A closing milestone comes first, so that the chain ends with it.
    last = sorted(
        np.flatnonzero(finish == finish.max(initial=0)).tolist(),
        key=lambda j: (-solution.start[j], -instance.component[j]),
    )
    held: dict[int, Step | None] = {}
    loose: tuple[int, Step] | None = None
    waiting: list[tuple[int, Step | None]] = [(j, None) for j in reversed(last)]
    while waiting:
        j, follower = waiting.pop()
        if j < 0:
            assert follower is not None
            return _from(follower, held)
        if j not in held:
            held[j] = follower
            loose = min(loose or (holds.start[j], Step(j)), (holds.start[j], Step(j)))
            steps = reversed(list(holds.of(j)))
            waiting += [(-1 if step.before is None else step.before, step) for step in steps]
    return _from(loose[1], held) if loose else []


def _from(first: Step, held: dict[int, Step | None]) -> list[Step]:
    chain = [first]
    while step := held[chain[-1].activity]:
        chain.append(step)
    return chain


class _Holds:
    """Knows for each activity everything that stops it from starting one tick sooner."""

    def __init__(self, book: Rulebook, instance: Instance, solution: Solution) -> None:
        self._book, self._instance = book, instance
        start, finish, arcs = (
            solution.start.astype(np.int64),
            finishes(instance, solution),
            instance.arcs,
        )
        self._timings = timings_of(instance, solution.variant, solution.duration)
        self.start: list[int] = start.tolist()
        self._links: dict[int, list[Step]] = defaultdict(list)
        tight = driving_arcs(
            instance, chosen_lags(instance, solution), self._timings, start, finish
        )
        columns = (arcs.head, arcs.is_max, arcs.link, arcs.tail)
        for head, is_max, link, tail in zip(
            *(column[tight].tolist() for column in columns), strict=True
        ):
            self._links[head].append(Step(head, Rule(LAGS[is_max], link), tail))
        rows, user = rows_of(instance.demands.first, solution.variant.astype(np.int64))
        added = np.flatnonzero(solution.extra)
        adder = instance.variants.activity[owners(instance.extras.first)[added]]
        self._user = np.concatenate((user, adder))
        self._used = np.append(instance.demands.resource[rows], instance.extras.resource[added])
        self._finish = np.where(finish > start, finish, -1)
        self._short_of = self._shortages(solution, start, finish)
        self._started = set(book.started)

    def of(self, j: int) -> Iterator[Step]:
        """Yield the holds by other activities first, and then those by dates."""
        book, start = self._book, self.start[j]
        if j in self._started:
            yield Step(j, Rule(v1.RULE_KIND_PROGRESS, j))
            return
        yield from self._links.get(j, ())
        status = tick_of(self._instance, book.project, "status_time")
        for r, moment in self._short_of.get(j, ()):
            if moment >= status:
                rule = self._capacity_at(r, moment)
                users = self._user[self._used == r]
                leaving = users[(self._finish[users] > moment) & (self._finish[users] <= start)]
                yield from [Step(j, rule, before) for before in leaving.tolist()] or [Step(j, rule)]
        yield from self._dates(j, status)

    def _capacity_at(self, r: int, tick: int) -> Rule:
        """Return the least of the capacities that hold within a tick."""
        book, rules = self._book, self._book.capacities(r)
        since = [
            (0, 0) if rule.kind == v1.RULE_KIND_CAPACITY else self._ticks(rule) for rule in rules
        ]
        until = [up for _, up in since[1:]] + [NEVER]
        held = zip(rules, since, until, strict=True)
        return min(
            (rule for rule, (a, _), b in held if a <= tick < b), key=book.value, default=rules[0]
        )

    def _ticks(self, rule: Rule) -> tuple[int, int]:
        change = holder(self._book.request, rule)
        return tick_of(self._instance, change, "time", down=True), tick_of(
            self._instance, change, "time"
        )

    def _is_first_from(self, j: int, tick: int) -> bool:
        first = each(self._instance.calendars, START, self._timings[j : j + 1], tick)
        return bool(first[0] == self.start[j])

    def _dates(self, j: int, status: int) -> Iterator[Step]:
        book, instance = self._book, self._instance
        starts = (v1.RULE_KIND_PINNED_START, v1.RULE_KIND_EARLIEST_START)
        rules = [rule for rule in reversed(book.of_activity(j)) if rule.kind in starts]
        rules += [rule for r in self._used[self._user == j].tolist() for rule in book.hire(r)]
        for rule in rules:
            tick = tick_of(instance, holder(book.request, rule), FIELDS[rule.kind])
            if self._is_first_from(j, tick):
                yield Step(j, rule)
        if self._is_first_from(j, status):
            yield Step(j, STATUS_TIME if status else None, is_first=not status)

    def _shortages(
        self, solution: Solution, start: Ints, finish: Ints
    ) -> dict[int, list[tuple[int, int]]]:
        """Return for each activity the resources and ticks that have no room for it sooner."""
        instance, short_of = self._instance, defaultdict(list)
        loads, resources = renewable_loads(instance, solution), instance.resources
        capacity = capacity_with(instance, purchases(instance, solution))
        back = lag_timings(self._timings["calendar"], np.full(len(start), -1), 0)
        sooner = each(
            instance.calendars, START, self._timings, each(instance.calendars, LAG, back, start)
        )
        for r in np.unique(loads.resource).tolist():
            users, amount = loads.activity[loads.resource == r], loads.amount[loads.resource == r]
            steps = slice(resources.first[r], resources.first[r + 1])
            # It would be in the way of whatever ends within the pause before its start.
            ends = np.sort(np.concatenate((finish[users], resources.time[steps], [-1])))
            moment = np.maximum(
                sooner[users], ends[ends.searchsorted(start[users], "right") - 1] - 1
            )
            for tick in (moment, sooner[users])[: 1 + bool(instance.clock)]:
                load = load_at(start[users], finish[users], amount, tick)
                level = capacity[steps][resources.time[steps].searchsorted(tick, "right") - 1]
                for k in np.flatnonzero(load + amount > level).tolist():
                    short_of[int(users[k])].append((r, int(tick[k])))
        return short_of


def driving_arcs(
    instance: Instance, lag: Ints, timings: Records, start: Ints, finish: Ints
) -> Ints:
    """Return the arcs that alone would keep their head, of this timing, from starting sooner."""
    arcs, calendars = instance.arcs, instance.calendars
    tail = np.where(arcs.from_finish, finish[arcs.tail], start[arcs.tail])
    bound, head = (
        each(calendars, LAG, lag_timings(arcs.calendar, lag, arcs.is_max), tail),
        timings[arcs.head],
    )
    bound = np.where(arcs.to_finish, each(calendars, START_FOR, head, bound), bound)
    return np.flatnonzero(each(calendars, START, head, bound) >= start[arcs.head])
