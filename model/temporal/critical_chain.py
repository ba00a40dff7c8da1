"""The critical chain: back from the last finish, through whatever holds each start."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.model.compiler.grid import Grid
from paretime.model.instance import Instance, Ints, owners, rows_of
from paretime.model.rules.catalogue import LAGS, STATUS_TIME, Rule, Rulebook
from paretime.model.solution import Solution, renewable_loads
from paretime.model.temporal.critical_path import arc_weights


class Step(NamedTuple):
    """An activity, and what holds it."""

    activity: int
    rule: Rule | None = None
    before: int | None = None
    """The activity that the rule ties it to."""


def critical_chain(book: Rulebook, instance: Instance, solution: Solution) -> list[Step]:
    """Return the chain, first step first. It reaches back to a date or to time 0 if any does."""
    holds = _Holds(book, instance, solution)
    finish = solution.start.astype(np.int64) + solution.duration
    # A closing milestone comes first, so that the chain ends with it.
    last = sorted(
        np.flatnonzero(finish == solution.makespan).tolist(),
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
        self._book, self._instance, self._grid = book, instance, Grid(instance.time_step)
        start, arcs = solution.start.astype(np.int64), instance.arcs
        self.start: list[int] = start.tolist()
        self._links: dict[int, list[Step]] = defaultdict(list)
        tight = np.flatnonzero(
            start[arcs.tail] + arc_weights(instance, solution) == start[arcs.head]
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
        self._used = np.concatenate(
            (instance.demands.resource[rows], instance.extras.resource[added])
        )
        self._short_of = _shortages(instance, solution)
        self._leaving: dict[tuple[int, int], list[int]] = defaultdict(list)
        busy = (solution.duration[self._user] > 0) & instance.resources.binding[self._used]
        finish = (start + solution.duration)[self._user]
        for j, r, time in zip(
            *(column[busy].tolist() for column in (self._user, self._used, finish)), strict=True
        ):
            self._leaving[r, time].append(j)
        self._started = set(book.started)

    def of(self, j: int) -> Iterator[Step]:
        """Yield the holds by other activities first, and then those by dates."""
        book, start = self._book, self.start[j]
        if j in self._started:
            yield Step(j, Rule(v1.RULE_KIND_PROGRESS, j))
            return
        yield from self._links.get(j, ())
        status = self._grid.up(book.project.status_time)
        for r in self._short_of.get(j, ()) if start > status else ():
            periods = [
                rule for rule in book.capacities(r) if self._grid.down(book.period(rule)[0]) < start
            ]
            # Within one tick the least capacity holds.
            ends = [(rule, book.period(rule)[1]) for rule in periods]
            lasting = [rule for rule, end in ends if end is None or self._grid.up(end) >= start]
            rule = min(lasting, key=book.value)
            leaving = self._leaving.get((r, start))
            yield from (Step(j, rule, before) for before in leaving) if leaving else [Step(j, rule)]
        yield from self._dates(j, status)

    def _dates(self, j: int, status: int) -> Iterator[Step]:
        book, start = self._book, self.start[j]
        starts = (v1.RULE_KIND_PINNED_START, v1.RULE_KIND_EARLIEST_START)
        rules = [rule for rule in reversed(book.of_activity(j)) if rule.kind in starts]
        for r in (
            np.flatnonzero(self._instance.resources.available_from == start).tolist()
            if start
            else ()
        ):
            rules += book.hire(r) * bool(((self._user == j) & (self._used == r)).any())
        yield from (Step(j, rule) for rule in rules if self._grid.up(book.value(rule)) == start)
        if start == status:
            yield Step(j, STATUS_TIME if status else None)


def _shortages(instance: Instance, solution: Solution) -> dict[int, list[int]]:
    """Return for each activity the resources that have no room for it one tick before its start."""
    loads, resources = renewable_loads(instance, solution), instance.resources
    short_of = defaultdict(list)
    for r in np.unique(loads.resource).tolist():
        users, amount = loads.activity[loads.resource == r], loads.amount[loads.resource == r]
        start = solution.start[users].astype(np.int64)
        load = _sum_before(start, amount, start) - _sum_before(
            start + solution.duration[users], amount, start
        )
        steps = slice(resources.first[r], resources.first[r + 1])
        capacity = resources.capacity[steps][np.searchsorted(resources.time[steps], start) - 1]
        for j in users[load + amount > capacity].tolist():
            short_of[j].append(r)
    return short_of


def _sum_before(times: Ints, amounts: Ints, moments: Ints) -> Ints:
    order = np.argsort(times)
    return np.append(0, np.cumsum(amounts[order]))[np.searchsorted(times[order], moments)]
