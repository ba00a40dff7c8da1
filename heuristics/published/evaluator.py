"""Decodes the published methods' individuals, records the good ones, and keeps the limits.

All of it runs on one thread and no choice depends on the clock, unless time is the only limit. So
a seed and a number of evaluations fix the answer.
"""

import time
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Self

import numpy as np

from paretime.heuristics.encoding.nonrenewables import repair
from paretime.heuristics.encoding.options import Options
from paretime.heuristics.encoding.pareto_buffer import ParetoBuffer, build_buffer, hand_in, record
from paretime.heuristics.encoding.precedence import Precedence
from paretime.heuristics.encoding.problem import Problem
from paretime.heuristics.published.mode_lists import alleles_of
from paretime.heuristics.sgs.cpm import Pass, build_pass, latest_starts
from paretime.heuristics.sgs.parallel import build_eligible, list_by_priority
from paretime.heuristics.sgs.serial import Decoder, build_decoder, decode
from paretime.model.instance import Bools, Floats, Ints
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import Records, records
from paretime.model.jit.rng import Rng, seeded_rng
from paretime.model.search.task import Task
from paretime.model.solution import Solution
from paretime.model.validation.parameters import method_name, settings

Lister = Callable[[Ints, Ints], Ints]
"""Turns rows of options and of priority keys into activity lists."""

_CALL_SECONDS, _REPORT_SECONDS = 0.01, 0.2
_LEAST_SECONDS_AN_ACTIVITY = 1e-4
"""A run with less time would spend it all on drawing its first population."""
_MOST_GENES = 2**22
_MOST_PASSES, _MOST_REPAIR_TRIES = 25, 50_000
_UNTRIED = records(1, makespan=0, cost=0, lateness=2**60, excess=0)


class Evaluator:
    """One run of a method on a task. Leaving its `with` block hands in the last schedules."""

    def __init__(self, task: Task, method: int, options: Options) -> None:
        self.task, self.options, self.size = task, options, task.instance.size
        self.settings, self._name = settings(method, task.parameters), method_name(method)
        self.population = min(self.settings.population, _MOST_GENES // self.size)
        self.random, self.rng = np.random.default_rng(task.seed), seeded_rng(task.seed)
        self.alleles = alleles_of(options.first)
        self.has_schedule = False
        self.stop = task.stop
        """The rule for the current run."""
        decoder = build_decoder(task.instance, options)
        self.problem = problem = decoder.problem
        self.has_loads = bool((problem.options["load_end"] > problem.options["load_first"]).any())
        self.eligible = build_eligible(decoder.network)
        self._plain_order = self._lists(None, np.zeros((1, self.size), np.int64))
        self.forward = build_pass(decoder, self._plain_order[0])
        release = np.minimum.reduceat(options.release, options.first[:-1])
        self.pinned = self.has_loads & (release >= task.instance.latest_start)
        if self.pinned.any():
            decoder = decoder._replace(network=_unchained(decoder.network, self.pinned))
            self.eligible = build_eligible(decoder.network)
        self.decoder, self._buffer = decoder, build_buffer(self.size)
        self._batch, self._unreported, self._reported_at = 1, 0, task.stop.elapsed
        self.bias = np.zeros(self.size, np.int64)
        """What is added to each activity's latest start, to bend the rule."""
        self.mean_duration = max(1.0, float(options.duration.mean()))
        self._mean_cost = max(1.0, float(options.cost.mean()))
        capacities = problem.nonrenewable
        self._mean_use = max(1.0, capacities.sum() / max(1, len(capacities)) / self.size)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._report()

    @cached_property
    def backward(self) -> Pass:
        """The critical-path pass with time reversed."""
        mirror = build_decoder(self.task.instance, self.options, self.problem, mirrored=True)
        return build_pass(mirror, self.forward.order[::-1])

    def allot(self, share: float) -> None:
        """Begin a run that may use this share of what is left."""
        left = self.task.stop.evaluations_left
        if left < 2**61:
            self.stop = self.task.stop.within(max_evaluations=max(1, int(left * share)))
        else:
            least = self.size * _LEAST_SECONDS_AN_ACTIVITY
            self.stop = self.task.stop.within(max(least, self.task.stop.remaining * share))

    def steps(self, setting: str = "generations", repeats: int = 1) -> Iterator[int]:
        """Count a run's generations or iterations. A limit replaces their default number."""
        is_given = self.task.parameters.HasField(setting)  # type: ignore[arg-type]
        count = getattr(self.settings, setting) * (1 if is_given else repeats)
        for step in range(count if is_given or not self.task.has_limit else 2**62):
            if self.stop():
                return
            yield step

    def curve(self) -> list[Solution]:
        """Return the non-dominated schedules so far that keep the goal's limits."""
        self._report()
        return self.task.archive.solutions(self.task.goal)

    def draw(self, count: int) -> Ints:
        """Return rows of random options that fit the nonrenewable capacities, if they can."""
        first, shares = self.options.first, self.random.random((count, self.size))
        chosen: Ints = first[:-1] + (shares * np.diff(first)).astype(np.int64)
        self.repair(chosen)
        return chosen

    def repair(self, chosen: Ints) -> None:
        """Change each row of options until it fits the nonrenewable capacities, if it can."""
        used, regret = np.zeros_like(self.problem.nonrenewable), np.zeros(len(self.options.cost))
        for row in chosen if len(used) else ():
            if not self.stop():
                _repair(self.problem, regret, self.alleles.movable, used, self.rng, row)

    def urgencies(self, chosen: Ints) -> Ints:
        """Return the latest-start rule's keys for rows of options."""
        keys = np.empty_like(chosen)
        latest_starts(self.backward, chosen, keys)
        keys += self.bias
        return keys

    def evaluate(
        self, chosen: Ints, keys: Ints | None = None, lister: Lister | None = None
    ) -> Records:
        """Return each row's makespan, cost, lateness and excess. Rows past the limit are very late.

        The activity with the least key goes first. Without keys, the latest-start rule gives them.
        """
        results, done = _UNTRIED.repeat(len(chosen)), 0
        while done < len(chosen) and not self.stop():
            count = min(self._batch, len(chosen) - done, len(self._buffer.outbox))
            count = min(count, self.stop.evaluations_left)
            rows, began = slice(done, done + count), time.perf_counter()
            orders = self._plain_order
            if self.has_loads:
                own = self.urgencies(chosen[rows]) if keys is None else keys[rows].copy()
                own[:, self.pinned] = -(2**62)
                orders = (lister or self._lists)(chosen[rows], own)
            self._decode(orders, chosen[rows], results[rows])
            self.stop.count(count)
            done += count
            self._batch = 1 + int(count * _CALL_SECONDS / (time.perf_counter() - began + 1e-6))
        return results

    def priced(self, makespans: Ints, costs: Ints) -> Records:
        """Like `evaluate`, for individuals whose makespans and options' costs are known."""
        rate, late_rate, late_offset = self.task.instance.overhead
        results = _UNTRIED.repeat(len(costs))
        tried = min(len(costs), self.stop.evaluations_left)
        overhead = rate * makespans + np.maximum(0, late_rate * makespans - late_offset)
        results["makespan"], results["cost"] = makespans, costs + overhead
        results["lateness"][:tried] = 0
        self.stop.count(tried)
        return results

    def keep(self, chosen: Ints) -> None:
        """Decode and record individuals that `priced` has counted."""
        for begin in range(0, len(chosen), len(self._buffer.outbox)):
            rows = chosen[begin : begin + len(self._buffer.outbox)]
            self._decode(self._plain_order, rows, _UNTRIED.repeat(len(rows)))
        self._report()

    def breach(self, results: Records, deadline: int | None = None) -> Floats:
        """Return how far each result is from being valid and within the goal's limits.

        A `deadline` replaces those limits, for a run that lowers the cost in any case.
        """
        goal = self.task.goal
        overrun = results["makespan"] - (goal.deadline if deadline is None else deadline)
        breach: Floats = self.invalidity(results) + np.maximum(0, overrun) / self.mean_duration
        if goal.has_budget and deadline is None:
            breach += np.maximum(0, results["cost"] - goal.budget) / self._mean_cost
        return breach

    def invalidity(self, results: Records) -> Floats:
        """Return how far each result is from being valid, in units of about one activity."""
        late: Floats = results["lateness"] / self.mean_duration
        return late + results["excess"] / self._mean_use if len(self.problem.nonrenewable) else late

    def _lists(self, _: Ints | None, keys: Ints) -> Ints:
        orders = np.empty_like(keys)
        list_by_priority(self.eligible, keys, orders)
        return orders

    def _decode(self, orders: Ints, chosen: Ints, results: Records) -> None:
        # A full outbox would drop schedules, and which ones would depend on the clock.
        is_full = self._unreported + len(chosen) > len(self._buffer.outbox)
        if is_full or self.task.stop.elapsed > self._reported_at + _REPORT_SECONDS:
            self._report()
        self._unreported += _decode_rows(self.decoder, self._buffer, orders, chosen, results)
        self.has_schedule |= self._unreported > 0

    def _report(self) -> None:
        hand_in(self._buffer, self.task, self.options, self._name)
        self._unreported, self._reported_at = 0, self.task.stop.elapsed


def by_makespan(results: Records) -> Floats:
    """Return the makespans, with ties broken by cost."""
    value: Floats = results["makespan"] + results["cost"] / (2.0**24 + results["cost"])
    return value


def by_cost(results: Records) -> Floats:
    """Return the costs, with ties broken by makespan."""
    value: Floats = results["cost"] + results["makespan"] / (2.0**16 + results["makespan"])
    return value


def _unchained(network: Precedence, pinned: Bools) -> Precedence:
    """Let pinned activities be placed first: their arcs are tested afterwards, as closing ones."""
    first, heads = network.first.copy(), 3 * np.flatnonzero(pinned)
    first[heads + 1] = first[heads + 2] = first[heads]
    return network._replace(first=first, has_cycles=True)


@kernel
def _decode_rows(
    decoder: Decoder, buffer: ParetoBuffer, orders: Ints, chosen: Ints, results: Records
) -> int:
    """Decode each row, with its own list or the only one. Return how many the buffer kept."""
    kept = 0
    for row in range(len(chosen)):
        order = orders[min(row, len(orders) - 1)]
        outcome = decode(decoder, order, chosen[row], None, 0.0, _MOST_PASSES)[0]
        kept += record(buffer, outcome, chosen[row], decoder.ends)
        result = results[row]
        result.makespan, result.cost, result.lateness, result.excess = outcome
    return kept


@kernel
def _repair(
    problem: Problem, regret: Floats, movable: Ints, used: Ints, rng: Rng, row: Ints
) -> None:
    repair(problem, regret, movable, used, rng, row, min(_MOST_REPAIR_TRIES, 200 * len(row)))
