"""The archive of a request to level: it also keeps the smoothest schedule, and a bound on that."""

from paretime.model.roughness import Roughness
from paretime.model.search.archive import ParetoArchive
from paretime.model.search.goal import Goal
from paretime.model.solution import Solution

_MOST_KEPT = 16


class LevellingArchive(ParetoArchive):
    """Without a deadline, a shorter schedule beats a smoother one. Cost breaks ties."""

    def __init__(self, roughness: Roughness, goal: Goal, *, has_deadline: bool) -> None:
        super().__init__()
        self.roughness, self.has_deadline, self._goal = roughness, has_deadline, goal
        self.unlevelled: Solution | None = None
        self.bound = 0
        """No schedule within the budget and `deadline` is smoother."""
        self._ranked: tuple[tuple[Solution, int], ...] = ()
        """The last few that were the best, with their roughness. The last may yet be rejected."""

    @property
    def deadline(self) -> int:
        """The longest makespan that an answer can have. It never grows."""
        best = None if self.has_deadline else self.best(self._goal)
        return best.makespan if best else self._goal.deadline

    @property
    def is_smoothest(self) -> bool:
        """Whether the best schedule's roughness is proven."""
        return any(value <= self.bound for _, value in self._ranked[-1:])

    def results(self, solution: Solution) -> tuple[int, ...]:
        return (*super().results(solution), self.roughness_of(solution))

    def roughness_of(self, solution: Solution) -> int:
        """Return a schedule's roughness, which is known for those that are kept."""
        known = [value for kept, value in self._ranked if kept is solution]
        return known[0] if known else self.roughness.of(solution)

    def offer(self, solution: Solution, *, wins_ties: bool = False) -> bool:
        """Keep the schedule if it is the best so far, or good in time and cost."""
        is_kept = super().offer(solution)
        if solution.makespan > self.deadline or solution.cost > self._goal.budget:
            return is_kept
        entry = solution, self.roughness.of(solution)
        with self._lock:
            rival = self._rank(*self._ranked[-1]) if self._ranked else None
            if rival and (
                rival < self._rank(*entry) or (rival == self._rank(*entry) and not wins_ties)
            ):
                return is_kept
            if entry[1] < self.bound:
                self.report(f"a schedule from {solution.found_by} refutes a proof.")
                self.bound = 0
            self._ranked = (*self._ranked[-_MOST_KEPT:], entry)
            self.version += 1
        return True

    def prove_roughness(self, bound: int) -> None:
        """Record that no schedule within the budget and the present `deadline` is smoother."""
        with self._lock:
            if self._ranked and self._ranked[-1][1] < bound:
                self.report(f"a schedule from {self._ranked[-1][0].found_by} refutes a proof.")
            elif bound > self.bound:
                self.bound, self.version = bound, self.version + 1

    def discard(self, *solutions: Solution) -> None:
        with self._lock:
            super().discard(*solutions)
            gone, deadline = set(map(id, solutions)), self.deadline
            self._ranked = tuple(entry for entry in self._ranked if id(entry[0]) not in gone)
            self.bound *= self.deadline == deadline

    def best(self, goal: Goal) -> Solution | None:
        if not goal.wants_level:
            return super().best(goal)
        return next((solution for solution, _ in self._ranked[-1:]), None)

    def settles(self, goal: Goal) -> bool:
        if not goal.wants_level:
            return super().settles(goal)
        if not self._ranked:
            return not self.solutions(goal) and super().settles(goal.unlevelled)
        return self.is_smoothest and (self.has_deadline or super().settles(goal.unlevelled))

    def _rank(self, solution: Solution, roughness: int) -> tuple[int, int, int]:
        return 0 if self.has_deadline else solution.makespan, roughness, solution.cost


def smoothest(archive: ParetoArchive) -> LevellingArchive:
    """Return the archive of a task whose goal is to level."""
    assert isinstance(archive, LevellingArchive)
    return archive
