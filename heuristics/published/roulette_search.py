"""The generational loop of `ga` and `ga-continuous`, and the deadlines that give their curves."""

from typing import Protocol

import numpy as np

from paretime.heuristics.published.evaluator import Evaluator, by_cost, by_makespan
from paretime.heuristics.published.initial_population import first_choices
from paretime.heuristics.published.mode_lists import roulette
from paretime.model.instance import Floats, Ints
from paretime.model.jit.records import Records
from paretime.model.search.pareto import spread
from paretime.model.solution import Solution

_PATIENCE = 60
"""The fewest generations without a better leader after which a run starts afresh."""


class Species(Protocol):
    """A method's own parts. Genes are indexed by list, individual, then activity."""

    def encode(self, chosen: Ints, ranks: Ints) -> Ints:
        """Return the genes for rows of options and of priorities."""

    def decode(self, genes: Ints) -> Records:
        """Return the individuals' results."""

    def slices(self, value: Floats, breach: Floats) -> Floats:
        """Return each individual's slice of the wheel."""

    def breed(self, genes: Ints, parents: Ints) -> Ints:
        """Return one child for each row of (father, mother)."""


def search(evaluator: Evaluator, species: Species, repeats: int = 1) -> None:
    """Solve the goal's own problem or, for a curve, the deadline problem from both ends inwards.

    A goal's own problem gets `repeats` times the default number of generations.
    """
    goal, lineage = evaluator.task.goal, _Lineage(evaluator, species)
    if not goal.needs_curve:
        lineage.evolve(goal.deadline if goal.wants_cost else None, repeats)
        return
    for share, end in ((1 / 5, None), (1 / 4, goal.deadline)):
        evaluator.allot(share)
        lineage.evolve(end)
    curve = _stretch(evaluator)
    deadline = curve[-1].makespan if curve else goal.deadline + 1
    for left in range(evaluator.settings.deadlines, 0, -1):
        if evaluator.task.stop():
            return
        # Every deadline down to the cheapest schedule's makespan has the same answer.
        below = [point.makespan for point in curve if point.makespan <= deadline]
        span = below[-1] - below[0] if below else 0
        if span:
            deadline = below[-1] - max(1, span // left)
        elif evaluator.task.has_limit or not curve:
            deadline = curve[-1].makespan if curve else goal.deadline
        else:
            return
        evaluator.allot(1 / left)
        lineage.evolve(deadline)
        curve = _stretch(evaluator)


def _stretch(evaluator: Evaluator) -> list[Solution]:
    """Return the curve so far, led by the next shorter schedule, which is over the budget."""
    curve = evaluator.curve()
    dearer = evaluator.task.archive.cheapest_by(curve[0].makespan - 1) if curve else None
    return [dearer, *curve] if dearer else curve


class _Lineage:
    """A population, carried from each run into the next, and the best of every earlier run."""

    def __init__(self, evaluator: Evaluator, species: Species) -> None:
        self._evaluator, self._species = evaluator, species
        self._genes, self._results = self._fresh(first=True)

    def evolve(self, deadline: int | None, repeats: int = 1) -> None:
        """Minimise the cost under a deadline or, without one, the makespan."""
        evaluator, species = self._evaluator, self._species
        genes, results, size = self._genes, self._results, evaluator.population
        criterion = by_makespan if deadline is None else by_cost
        leader, improved = None, 0
        keep = [(genes[:, size:], results[size:]), (genes[:, :3], results[:3])]
        for generation in evaluator.steps(repeats=repeats):
            value, breach = criterion(results), evaluator.breach(results, deadline)
            best = np.lexsort((value, breach))[:1]
            if results[best[0]].item() != leader:
                leader, improved = results[best[0]].item(), generation
            if _has_converged(value, breach, evaluator.settings.min_variance):
                break
            if generation - improved > max(_PATIENCE, 2 * evaluator.size):
                keep.append((genes[:, best], results[best]))
                genes, results = self._fresh()
                improved = generation
                continue
            parents = roulette(evaluator.random, species.slices(value, breach), 2 * size)
            children = species.breed(genes, parents.reshape(size, 2))
            # Elitism: the best parent takes the place of a child that is never decoded.
            elite, children[:, :1] = results[best], genes[:, best]
            genes, results = children, np.concatenate((elite, species.decode(children[:, 1:])))
        if evaluator.task.goal.needs_curve:
            self._carry([(genes[:, :size], results[:size]), *keep])

    def _carry(self, groups: list[tuple[Ints, Records]]) -> None:
        """Keep the population, followed by as many non-dominated individuals of earlier ones."""
        size = self._evaluator.population
        genes = np.concatenate([group[0] for group in groups], axis=1)
        results = np.concatenate([group[1] for group in groups])
        order = np.lexsort((results["cost"], results["makespan"]))
        order = order[(results["lateness"] + results["excess"] == 0)[order]]
        front = order[
            np.unique(np.minimum.accumulate(results["cost"][order]), return_index=True)[1]
        ]
        rows = np.concatenate((np.arange(size), front[spread(len(front), size)]))
        self._genes, self._results = genes.take(rows, axis=1), results[rows]

    def _fresh(self, *, first: bool = False) -> tuple[Ints, Records]:
        evaluator = self._evaluator
        size = evaluator.population
        chosen = first_choices(evaluator, size) if first else evaluator.draw(size)
        ranks = np.tile(np.arange(evaluator.size), (len(chosen), 1))
        ranks = evaluator.random.permuted(ranks, axis=1)
        if first and not evaluator.settings.random_start:
            ranks[:3] = evaluator.urgencies(chosen[:3]).argsort(kind="stable").argsort()
        genes = self._species.encode(chosen, ranks)
        return genes, self._species.decode(genes)


def _has_converged(value: Floats, breach: Floats, min_variance: float) -> bool:
    return bool(
        min_variance and not breach.any() and value.var() < min_variance * value.mean() ** 2
    )
