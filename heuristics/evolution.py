"""The evolutionary search for projects with resources, for every objective.

It runs a series of colonies, each ten times as long as the one before and founded afresh but for
the best schedules so far. So a good answer comes at once, and most of the time goes to one large
population.
"""

import threading

import numpy as np

from paretime.heuristics import tuning
from paretime.heuristics.aims import Pricing, first_aims, later_aims
from paretime.heuristics.breeding import ADOPT, BREED, FOUND, Batch, Bench, breed
from paretime.heuristics.chance import chance
from paretime.heuristics.colony import Colony
from paretime.heuristics.decoder import build_decoder
from paretime.heuristics.front import build_front, hand_in
from paretime.heuristics.options import list_options
from paretime.heuristics.problem import build_problem
from paretime.heuristics.reduction import reduced
from paretime.heuristics.tuning import P
from paretime.model.instance import NEVER, Floats, Ints
from paretime.model.solution import Solution
from paretime.model.task import Task

_NAME = "search"
_SLICE_SECONDS = 0.01
_SECONDS_PER_PLACEMENT = 4e-8
"""A first guess at the speed; from then on it is measured."""
_FIRST_CHILDREN_PER_ACTIVITY = 10
_SHORTEST_FIRST_SECONDS, _LONGEST_FIRST_SECONDS = 0.001, 0.1
_MOST_CELLS = 8_000_000


class Evolution:
    """What the threads of one search share."""

    def __init__(self, task: Task, pricing: Pricing) -> None:
        instance, goal = task.instance, task.goal
        self.task = task
        cost_matters = goal.has_budget or not goal.wants_makespan
        self.options = reduced(instance, list_options(instance), cost_matters=cost_matters)
        self.problem = build_problem(instance, self.options)
        self.child_seconds = 2 * instance.size * _SECONDS_PER_PLACEMENT
        self.colonies = 0
        self._anchors = first_aims(task, self.options, pricing)
        self._reached: Floats | None = None
        self._colony: Colony | None = None
        self._lock = threading.Lock()

    @property
    def is_past_first_colony(self) -> bool:
        """Whether the first, very short colony is over."""
        return self.colonies > 1 or (self._colony is not None and self._colony.span())

    def colony(self) -> Colony:
        """Return the current colony, founding the next if its time is up."""
        with self._lock:
            if self._colony is None or (self._colony.span() and not self.task.stop()):
                self._colony = self._next_colony(self._colony)
                self.colonies += 1
            return self._colony

    def _next_colony(self, last: Colony | None) -> Colony:
        task, stop, n = self.task, self.task.stop, self.task.instance.size
        if last and last.aims is self._anchors and (reached := last.reached()) is not None:
            self._reached = reached
        rate = task.threads / self.child_seconds
        left = min(stop.remaining * rate, stop.evaluations_left / 2)
        children = min(
            _FIRST_CHILDREN_PER_ACTIVITY * n * len(self._anchors.deadline),
            _LONGEST_FIRST_SECONDS * rate,
        )
        children = max(children, _SHORTEST_FIRST_SECONDS * rate)
        children *= P["grow"] ** self.colonies
        if children * 3 > left:
            children = left
        elif children * P["grow"] * 1.5 > left:
            children = min(children, left / P["grow"])
        span = (
            stop.within(children / rate, int(2 * children) + 1)
            if children < left
            else stop.within(stop.remaining, stop.evaluations_left)
        )
        aims = self._anchors
        if self._reached is not None and (self.colonies > 1 or children == left):
            aims = later_aims(task, aims, self._reached, max(2, int(children) // (20 * n)))
        levels = len(aims.deadline)
        depth = min(P["pop"] * (children / levels) ** P["ex"], _MOST_CELLS / (n * levels))
        seed = task.seed * 1000 + self.colonies
        return Colony(
            task.instance, self.options, aims, max(int(depth), 2 * task.threads + 2), span, seed
        )


class Breeder:
    """One thread's tools."""

    def __init__(self, evolution: Evolution, seed: int) -> None:
        instance, options, problem = evolution.task.instance, evolution.options, evolution.problem
        self._evolution, self._task = evolution, evolution.task
        self._forward = build_decoder(instance, options, problem)
        self._backward = build_decoder(instance, options, problem, mirrored=True)
        self._front, self._state = build_front(instance.size), chance(seed)
        scratch = np.zeros((4, instance.size), np.int64)
        self._bench = Bench(
            *scratch, np.zeros_like(problem.stock), np.zeros(len(problem.hires), np.int64)
        )

    def step(self) -> None:
        """Work for about a hundredth of a second."""
        evolution, colony = self._evolution, self._evolution.colony()
        seconds = min(_SLICE_SECONDS, max(_SLICE_SECONDS / 25, colony.span.seconds / 30))
        children = max(
            1, min(int(seconds / evolution.child_seconds), colony.span.evaluations_left // 2)
        )
        rows = colony.lend_unborn(max(1, children // (4 * len(colony.aims.deadline))))
        is_new = len(rows) > 0
        rows = rows if is_new else colony.lend(self._task.threads)
        if not len(rows):
            return
        try:
            if is_new:
                for part in np.array_split(np.arange(rows.size), -(-rows.size // children)):
                    if self._task.stop() and part[0]:
                        return
                    self._run(colony, rows, int(part[0]), int(part[-1]) + 1, FOUND)
            else:
                self._adopt(colony, rows)
                began = colony.span.elapsed
                self._run(colony, rows, 0, children, BREED)
                seconds = (colony.span.elapsed - began) / children
                evolution.child_seconds = max(1e-7, (evolution.child_seconds + seconds) / 2)
        finally:
            colony.give_back(rows)

    def _adopt(self, colony: Colony, rows: Ints) -> None:
        """Replace each level's worst member with the archive's best, if that is news to the colony."""
        archive, goal = self._task.archive, self._task.goal
        found = archive.solutions()
        for level, deadline in enumerate(colony.aims.deadline.tolist() if found else ()):
            if deadline < NEVER:
                best: Solution = archive.cheapest_by(deadline) or found[0]
            elif len(colony.aims.deadline) == 1:
                best = archive.best(goal) or found[-1 if goal.wants_cost else 0]
            else:
                best = found[(len(found) - 1) * level // (len(colony.aims.deadline) - 1)]
            known = colony.adopted[level]
            if best is not known and (known is None or best.found_by != _NAME):
                colony.adopted[level] = best
                worst = int(np.argmax(colony.people.fitness[rows[:, level]]))
                colony.adopt(rows[worst, level], best)
                place = worst * rows.shape[1] + level
                self._run(colony, rows, place, place + 1, ADOPT)

    def _run(self, colony: Colony, rows: Ints, low: int, high: int, job: int) -> None:
        batch = Batch(
            job,
            rows.ravel(),
            low,
            high,
            self._task.goal.budget if self._task.goal.wants_makespan else 2**60,
        )
        tools = (self._bench, self._front, self._state)
        colony.span.count(
            breed(
                self._forward,
                self._backward,
                colony.steering,
                colony.people,
                *tools,
                batch,
                tuning.array(),
            )
        )
        hand_in(self._front, self._task, self._evolution.options, _NAME)
