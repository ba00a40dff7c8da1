"""The genetic algorithm of Wuliang and Chengen (2009): lists of priorities, modes and variants."""

import numpy as np

from paretime import v1
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.published.evaluator import Evaluator
from paretime.heuristics.published.mode_lists import Modes, another, are_equal, modes_of, redraw
from paretime.heuristics.published.roulette_search import search
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.records import Records, copy
from paretime.model.jit.rng import Rng, below, uniform
from paretime.model.jit.samples import sample_task
from paretime.model.search.task import Task

_PRIORITY, _MODE, _DEGREE = range(3)
_DEGREE_BITS = 16
"""A gene is a share of 2**16 of its mode's options: with overtime, the upper half is crashed."""


def run(task: Task) -> None:
    """Solve the deadline problem, the budget problem or, deadline by deadline, the curve."""
    with Evaluator(task, v1.METHOD_GA, list_options(task.instance)) as evaluator:
        search(evaluator, _ListSpecies(evaluator))


def warm_up() -> None:
    """Compile the kernels."""
    run(sample_task(v1.OBJECTIVE_MAKESPAN))


class _ListSpecies:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._modes = modes_of(evaluator.task.instance, evaluator.options)
        self._first, self._count = self._modes.option_first, np.diff(self._modes.option_first)

    def encode(self, chosen: Ints, ranks: Ints) -> Ints:
        mode = self._modes.of_option[chosen]
        variant = (2 * (chosen - self._first[mode]) + 1 << _DEGREE_BITS) // (2 * self._count[mode])
        return np.stack((ranks, mode, variant))

    def decode(self, genes: Ints) -> Records:
        mode = genes[_MODE]
        chosen = self._first[mode] + (genes[_DEGREE] * self._count[mode] >> _DEGREE_BITS)
        return self._evaluator.evaluate(chosen, genes[_PRIORITY])

    def slices(self, value: Floats, breach: Floats) -> Floats:
        """Eq. 14 and 15: the distance below the worst. The infeasible share the thinnest slices."""
        feasible = value[breach == 0]
        if not len(feasible):
            return np.maximum(0, np.median(breach) - breach) + 1e-9
        worst = feasible.max()
        least = (worst - feasible.min() or 1) / len(value)
        return np.where(breach > 0, least / (1 + breach), worst - value + least)

    def breed(self, genes: Ints, parents: Ints) -> Ints:
        evaluator, given = self._evaluator, self._evaluator.settings
        children = np.empty((3, len(parents), evaluator.size), np.int64)
        rates, space = (given.crossover_rate, given.mutation_rate), evaluator.decoder.space
        _breed(evaluator.rng, self._modes, *rates, genes, parents, children, space)
        return children


@kernel
def _breed(
    rng: Rng,
    modes: Modes,
    crossover: float,
    mutation: float,
    genes: Ints,
    parents: Ints,
    children: Ints,
    space: Ints,
) -> None:
    n = genes.shape[2]
    for row in range(len(parents)):
        father, mother = parents[row, 0], parents[row, 1]
        if uniform(rng) >= crossover:
            mother = father
        priority = children[_PRIORITY, row]
        mode = children[_MODE, row]
        variant = children[_DEGREE, row]
        _cross_by_position(rng, genes[_PRIORITY, father], genes[_PRIORITY, mother], priority, space)
        is_clone = True
        for kind in range(_MODE, _DEGREE + 1):
            point = below(rng, n + 1)
            copy(genes[kind, father][:point], children[kind, row][:point])
            copy(genes[kind, mother][point:], children[kind, row][point:])
            is_clone &= are_equal(children[kind, row], genes[kind, father])
        # A child with its father's modes and variants would mostly repeat his schedule.
        forced = below(rng, 3) if is_clone and mutation > 0 else -1
        if uniform(rng) < mutation or forced == _PRIORITY:
            one = below(rng, n)
            other = another(rng, 0, n, one)
            priority[one], priority[other] = priority[other], priority[one]
        if uniform(rng) < mutation or forced == _MODE:
            redraw(rng, modes.alleles, mode)
        if uniform(rng) < mutation or forced == _DEGREE:
            j = below(rng, n)
            count = max(2, modes.option_first[mode[j] + 1] - modes.option_first[mode[j]])
            level = another(rng, 0, count, variant[j] * count >> _DEGREE_BITS)
            variant[j] = (2 * level + 1 << _DEGREE_BITS) // (2 * count)


@inner
def _cross_by_position(rng: Rng, father: Ints, mother: Ints, child: Ints, taken: Ints) -> None:
    """Syswerda's crossover: random positions from the father, the other values in her order."""
    for j in range(len(child)):
        taken[father[j]] = below(rng, 2)
    k = 0
    for j in range(len(child)):
        child[j] = father[j]
        if not taken[father[j]]:
            while taken[mother[k]]:
                k += 1
            child[j], k = mother[k], k + 1
