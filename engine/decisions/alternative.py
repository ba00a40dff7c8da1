"""One version of a project, whose shortest schedule is sought in several turns."""

from dataclasses import replace

from paretime import v1
from paretime.cp_models.bounds.nonrenewables import prove_nonrenewables
from paretime.cp_models.bounds.simple import prove_cheaply
from paretime.engine import loading
from paretime.engine.results.units import goal_of
from paretime.engine.results.verifier import Verifier
from paretime.engine.strategies.lexicographic import KEPT_SHARE, can_tie
from paretime.engine.time_budget import Stopwatch, supervise
from paretime.model.instance import NEVER, Instance
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.stop import Stop
from paretime.model.search.task import Task


class Alternative:
    """Holds the archive of one request for the shortest schedule, and its best checked answer."""

    def __init__(
        self,
        request: v1.SolveRequest,
        instance: Instance,
        clock: Stop,
        watch: Stopwatch,
        faults: list[str],
    ) -> None:
        self.task = Task(
            instance, goal_of(request, instance), clock, ParetoArchive(faults), has_limit=True
        )
        self.verifier = Verifier(request, instance, self.task.archive)
        self.schedule: v1.Schedule | None = None
        """The shortest one that has passed the checker."""
        self.makespan = NEVER
        """That schedule's, in grid steps."""
        self._watch = watch
        prove_cheaply(instance, self.task.archive)

    @property
    def bound(self) -> int:
        """A makespan, in grid steps, that no schedule undercuts."""
        return self.task.archive.makespan_bound()

    @property
    def is_settled(self) -> bool:
        """Whether the shortest schedule is proven, or that there is none."""
        return self.task.archive.settles(self.task.goal)

    def raise_bound(self, steps: int) -> None:
        """Record a bound that was proven for this project, or for one that allows more."""
        if steps > self.bound:
            self.task.archive.prove(min(steps - 1, self.task.instance.longest))

    def take(self, schedule: v1.Schedule) -> None:
        """Keep a schedule of another version, if it is valid here."""
        if solution := self.verifier.admit(schedule, "another version of the project"):
            self.task.archive.offer(solution)

    def search(self, seconds: float, seed: int, threads: int, *, until_found: bool = False) -> None:
        """Search for up to `seconds`."""
        if self.task.is_over() or seconds <= 0:
            return
        with self._watch.paused():
            auto = loading.prepared(v1.METHOD_AUTO, self.task.instance)
        # Prices play no part, so the turn ends where the search for a cheaper equal would begin.
        whole = seconds / (1 - KEPT_SHARE * can_tie(self.task))
        turn = replace(self.task.within(whole), seed=seed, threads=threads)
        if not turn.archive.solutions():
            prove_nonrenewables(turn, with_cp_sat=True)

        def poll() -> None:
            is_found = until_found and turn.archive.solutions(turn.goal)
            if is_found or turn.stop.elapsed >= seconds or self.is_settled:
                turn.stop.halt()

        supervise(auto, turn, poll)
        # A solver that is slow to stop keeps the old archive.
        self.task = replace(self.task, archive=turn.archive.frozen())
        self.verifier.archive = self.task.archive

    def check(self) -> None:
        """Bring `schedule` up to date with the archive."""
        archive, goal = self.task.archive, self.task.goal
        while (best := archive.best(goal)) and best.makespan < self.makespan:
            if self.verifier.fill(schedule := v1.Schedule(), best):
                self.schedule, self.makespan = schedule, best.makespan
