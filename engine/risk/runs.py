"""Plays many runs on several threads. The answer does not depend on how many there are."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from paretime.engine.risk.play import OUTCOME, play_runs, run_for
from paretime.engine.risk.policy import Policy
from paretime.engine.risk.queueing import queues_for
from paretime.model.instance import Ints
from paretime.model.jit.records import Records

T = TypeVar("T")

_BLOCK = 100_000
"""The events, arcs and loads that a kernel goes through before it returns: a millisecond or two."""


class Runs(NamedTuple):
    """How a policy turned out. Nothing is kept for each pair of a run and an activity."""

    outcomes: Records
    critical: Ints
    """For each activity, the runs in which it drove the finish."""


def stream(seed: int, number: int = 0) -> int:
    """Return the key of a series of runs. Different numbers give independent ones."""
    return int(np.random.SeedSequence((seed, number)).generate_state(1, np.uint64)[0]) >> 2


def play(
    policy: Policy,
    runs: int,
    key: int,
    threads: int = 1,
    stop: Callable[[], bool] = bool,
    least: int = 1,
) -> Runs:
    """Play the first `runs` of a series, or the `least` and those under way when told to stop."""
    plan, outcomes, played = policy.plan, np.zeros(runs, OUTCOME), [0]
    size = len(plan.events) + len(plan.arcs) + len(policy.pools.loads) + len(policy.draws.risks)
    block = max(1, _BLOCK // (1 + size))

    def work(firsts: Iterator[int]) -> Ints:
        run, queues = run_for(plan), queues_for(policy.pools)
        for first in firsts:
            play_runs(*policy, run, queues, key, first, outcomes[first : first + block])
            played.append(first + block)
            if first + block >= least and stop():
                break
        return run.critical

    critical = np.sum(shared(work, range(0, runs, block), threads), axis=0)
    return Runs(outcomes[: max(played)], critical)


def shared(work: Callable[[Iterator[int]], T], items: range, threads: int) -> list[T]:
    """Call `work` on each thread with the items that it gets to first, and return the results."""
    left, over = iter(items), threading.Event()

    def taken() -> Iterator[int]:
        while not over.is_set() and (item := next(left, None)) is not None:
            yield item

    helpers = min(threads, len(items)) - 1
    if helpers < 1:
        return [work(left)]
    with ThreadPoolExecutor(helpers, "paretime") as pool:
        others = [pool.submit(work, taken()) for _ in range(helpers)]
        try:
            own = work(taken())
        finally:
            over.set()
        return [own, *(other.result() for other in others)]
