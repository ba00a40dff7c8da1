"""One thread of the evolutionary search."""

import numpy as np

from paretime.heuristics.encoding.pareto_buffer import build_front, hand_in
from paretime.heuristics.genetic.generation import ADOPT, BREED, FOUND, Batch, breed
from paretime.heuristics.genetic.operators import blank_child
from paretime.heuristics.genetic.population import Colony
from paretime.heuristics.genetic.search import Evolution
from paretime.heuristics.sgs.serial import build_decoder
from paretime.model.instance import NEVER, Ints
from paretime.model.jit.rng import chance

_NAME = "search"
_SHORTEST_STEP_SECONDS, _LONGEST_STEP_SECONDS = 0.0004, 0.015
_STEPS_PER_COLONY = 30
_SWITCHING_FOR_TIME, _SWITCHING_FOR_COST = 0.25, 0.05
_FIRMNESS_FOR_ONE_POINT = 4.0


class Breeder:
    """Holds a thread's work space, and hands its schedules to the archive."""

    def __init__(self, evolution: Evolution, seed: int) -> None:
        instance, options, problem = evolution.instance, evolution.options, evolution.problem
        self._evolution, self._task = evolution, evolution.task
        self._forward = build_decoder(instance, options, problem)
        self._backward = build_decoder(instance, options, problem, mirrored=True)
        self._child, self._front = blank_child(problem), build_front(instance.size)
        self._state = chance(seed)

    def step(self) -> None:
        """Work for about a hundredth of a second, or for one schedule if that takes longer."""
        evolution, colony = self._evolution, self._evolution.colony()
        seconds = max(_SHORTEST_STEP_SECONDS, colony.span.seconds / _STEPS_PER_COLONY)
        children = int(min(seconds, _LONGEST_STEP_SECONDS) / evolution.child_seconds)
        children = max(1, min(children, colony.span.evaluations_left // 2))
        rows = colony.lend_unborn(max(1, children // (4 * len(colony.aims.deadline))))
        if len(rows):
            portion = max(1, children // 4)
            for low in range(0, rows.size, portion):
                if low and self._task.stop():
                    return
                self._run(colony, rows, FOUND, low, min(rows.size, low + portion))
        elif len(rows := colony.lend(self._task.threads)):
            self._adopt(colony, rows)
            self._run(colony, rows, BREED, 0, children)
        colony.give_back(rows)

    def _adopt(self, colony: Colony, rows: Ints) -> None:
        """Give each level the archive's best: at first, and whenever another solver found it."""
        archive, goal, levels = self._task.archive, self._task.goal, len(colony.aims.deadline)
        found = archive.solutions()
        for level, deadline in enumerate(colony.aims.deadline.tolist() if found else ()):
            if deadline < NEVER:
                best = archive.cheapest_by(deadline) or found[0]
            elif levels == 1 or not goal.needs_curve:
                best = archive.best(goal) or found[-1 if goal.cost_matters else 0]
            else:
                best = found[(len(found) - 1) * level // (levels - 1)]
            known = colony.adopted[level]
            if (
                best is not known
                and (known is None or best.found_by != _NAME)
                and not self._task.stop()
            ):
                colony.adopted[level] = best
                worst = int(np.argmax(colony.people.fitness[rows[:, level]]))
                colony.adopt(rows[worst, level], best)
                self._run(colony, rows, ADOPT, worst * levels + level, worst * levels + level + 1)

    def _run(self, colony: Colony, rows: Ints, job: int, low: int, high: int) -> None:
        evolution, goal, began = self._evolution, self._task.goal, colony.span.elapsed
        batch = Batch(
            job,
            rows.ravel(),
            low,
            high,
            budget=colony.aims.budget,
            switching=_SWITCHING_FOR_COST if goal.cost_matters else _SWITCHING_FOR_TIME,
            firmness=1.0 if goal.needs_curve else _FIRMNESS_FOR_ONE_POINT,
        )
        tools = (self._child, self._front, self._state)
        passes = breed(self._forward, self._backward, colony.steering, colony.people, *tools, batch)
        colony.span.count(passes)
        seconds = (colony.span.elapsed - began) / (high - low)
        if job == BREED or seconds > _LONGEST_STEP_SECONDS / 4:
            evolution.child_seconds = max(1e-7, (evolution.child_seconds + seconds) / 2)
        hand_in(self._front, self._task, evolution.options, _NAME)
