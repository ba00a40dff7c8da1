"""The one argument that every method takes."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from paretime.model.instance import Instance
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.goal import Goal
from paretime.model.search.stop import Stop
from paretime.v1 import Parameters


@dataclass(frozen=True)
class Task:
    """What to solve, when to stop, and where to report schedules and proofs."""

    instance: Instance
    goal: Goal
    stop: Stop
    archive: ParetoArchive = field(default_factory=ParetoArchive)
    seed: int = 0
    threads: int = 1
    parameters: Parameters = field(default_factory=Parameters)
    has_limit: bool = False
    """Whether the request gave `time_limit` or `max_evaluations` itself."""

    def is_over(self) -> bool:
        """Say whether to stop: the limits are reached or the answer is proven."""
        return self.stop() or self.archive.settles(self.goal)

    def within(self, seconds: float, max_evaluations: int | None = None) -> "Task":
        """Return the same task for a phase that ends sooner."""
        return replace(self, stop=self.stop.within(seconds, max_evaluations))

    def part(self, share: float) -> "Task":
        """Return the same task for a phase that gets a share of the time and evaluations left."""
        evaluations = max(1, int(share * self.stop.evaluations_left))
        return self.within(share * self.stop.remaining, evaluations)

    def stream(self, number: int) -> "Task":
        """Return the task with a seed that is unlike its own and that of any other number."""
        sequence = np.random.SeedSequence(self.seed, spawn_key=(number,))
        return replace(self, seed=int(sequence.generate_state(1)[0]))

    def share(self, *jobs: Callable[["Task"], object]) -> None:
        """Run the jobs at once, each with one thread and its own seed. A fault stops them all."""
        stop = self.stop.within()

        def run(number: int) -> None:
            try:
                jobs[number](replace(self.stream(number), stop=stop, threads=1))
            except BaseException:
                stop.halt()
                raise

        with ThreadPoolExecutor(max(1, len(jobs) - 1)) as pool:
            others = [pool.submit(partial(run, number)) for number in range(1, len(jobs))]
            run(0)
            for other in others:
                other.result()


Method = Callable[[Task], None]
