"""One thread of the genetic search."""

from functools import cached_property

import numpy as np

from paretime.heuristics.encoding.pareto_buffer import build_buffer, hand_in
from paretime.heuristics.encoding.problem import for_one_thread
from paretime.heuristics.genetic.generation import ADOPT, BREED, FOUND, Batch, breed
from paretime.heuristics.genetic.operators import blank_child
from paretime.heuristics.genetic.population import Population
from paretime.heuristics.genetic.search import GeneticSearch
from paretime.heuristics.sgs.serial import build_decoder
from paretime.model.instance import NEVER, Ints
from paretime.model.jit.rng import seeded_rng
from paretime.model.search.task import Task

_NAME = "search"
_SHORTEST_STEP_SECONDS, _LONGEST_STEP_SECONDS = 0.0004, 0.015
_STEPS_PER_POPULATION = 30
_SWITCHING_FOR_TIME, _SWITCHING_FOR_COST = 0.25, 0.05
_FIRMNESS_FOR_ONE_POINT = 4.0
_FORWARD_SHARE = 0.5


class Worker:
    """Holds a thread's work space, and hands its schedules to the archive."""

    def __init__(self, search: GeneticSearch, seed: int, name: str = _NAME) -> None:
        instance, options, problem = search.instance, search.options, for_one_thread(search.problem)
        self._search, self._task = search, search.task
        self._forward = build_decoder(instance, options, problem)
        self._backward = build_decoder(instance, options, problem, mirrored=True)
        self._child, self._buffer = blank_child(problem), build_buffer(instance.size)
        self._rng, self._name = seeded_rng(seed), name
        # Only the backward pass holds due-date groups, and only the last one mends maximum lags.
        is_one_way = self._task.goal.cost_matters or instance.has_cycles or len(problem.due_groups)
        self._forward_share = 0.0 if is_one_way else _FORWARD_SHARE

    def step(self, task: Task) -> None:
        """Work for about a hundredth of a second, or for one schedule if that takes longer."""
        search, population = self._search, self._search.population()
        seconds = max(_SHORTEST_STEP_SECONDS, population.span.seconds / _STEPS_PER_POPULATION)
        children = int(min(seconds, _LONGEST_STEP_SECONDS) / search.child_seconds)
        children = max(1, min(children, population.span.evaluations_left // 2))
        rows = population.lend_unborn(max(1, children // (4 * len(population.targets.deadline))))
        if len(rows):
            portion = max(1, children // 4)
            for low in range(0, rows.size, portion):
                if low and task.stop():
                    return
                self._run(population, rows, FOUND, low, min(rows.size, low + portion))
        elif len(rows := population.lend(self._task.threads)):
            self._adopt(population, rows)
            self._run(population, rows, BREED, 0, children)
        population.give_back(rows)

    def justify(self, finish: Ints, chosen: Ints) -> tuple[Ints, Ints]:
        """Hand in the schedule of another search's order. Return its early and late finishes."""
        self._single.write(0, finish, chosen)
        self._run(self._single, np.zeros(1, np.int64), ADOPT, 0, 1)
        mirrored = self._backward.ends
        return self._single.members.finish[0].copy(), mirrored.max() - mirrored[: len(finish)]

    @cached_property
    def _single(self) -> Population:
        return self._search.single_member()

    def _adopt(self, population: Population, rows: Ints) -> None:
        """Give each subpopulation the archive's best: at first, and when another finds it."""
        archive = self._task.archive
        goal = self._task.goal
        subpopulations = len(population.targets.deadline)
        found = archive.solutions()
        for subpopulation, deadline in enumerate(
            population.targets.deadline.tolist() if found else ()
        ):
            if deadline < NEVER:
                best = archive.cheapest_by(deadline) or found[0]
            elif subpopulations == 1 or not goal.needs_curve:
                best = archive.best(goal) or found[-1 if goal.cost_matters else 0]
            else:
                best = found[(len(found) - 1) * subpopulation // (subpopulations - 1)]
            known = population.adopted[subpopulation]
            if (
                best is not known
                and (known is None or best.found_by != _NAME)
                and not self._task.stop()
            ):
                population.adopted[subpopulation] = best
                worst = int(np.argmax(population.members.fitness[rows[:, subpopulation]]))
                population.adopt(rows[worst, subpopulation], best)
                place = worst * subpopulations + subpopulation
                self._run(population, rows, ADOPT, place, place + 1)

    def _run(self, population: Population, rows: Ints, job: int, low: int, high: int) -> None:
        search, goal, began = self._search, self._task.goal, population.span.elapsed
        batch = Batch(
            job,
            rows.ravel(),
            low,
            high,
            budget=population.targets.budget,
            switching=_SWITCHING_FOR_COST if goal.cost_matters else _SWITCHING_FOR_TIME,
            firmness=1.0 if goal.needs_curve else _FIRMNESS_FOR_ONE_POINT,
            forward_share=self._forward_share,
            weighs_cost=goal.cost_matters,
        )
        given = self._forward, self._backward, population.mode_choice, population.members
        passes = breed(*given, self._child, self._buffer, self._rng, batch)
        population.span.count(passes)
        seconds = (population.span.elapsed - began) / (high - low)
        if job == BREED or seconds > _LONGEST_STEP_SECONDS / 4:
            search.child_seconds = max(1e-7, (search.child_seconds + seconds) / 2)
        hand_in(self._buffer, self._task, search.options, self._name)
