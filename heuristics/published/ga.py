"""The genetic algorithm of Wuliang and Chengen (2009): lists of priorities, modes and ways."""

import numpy as np

from paretime import v1
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.published.evaluator import Trials
from paretime.heuristics.published.mode_lists import Modes, another, are_equal, modes_of, redraw
from paretime.heuristics.published.roulette_search import search
from paretime.heuristics.sgs.cpm import ZERO
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.records import Records, copy
from paretime.model.jit.rng import Chance, below, uniform
from paretime.model.jit.samples import sample_task
from paretime.model.search.task import Task

_PRIORITY, _MODE, _WAY = range(3)
_WAY_BITS = 16
"""A way is a share of 2**16 of its mode's options: with overtime, the upper half means crashed."""


def run(task: Task) -> None:
    """Solve the deadline problem, the budget problem or, deadline by deadline, the curve."""
    with Trials(task, v1.METHOD_GA, list_options(task.instance)) as trials:
        search(trials, _Species(trials))


def warm_up() -> None:
    """Compile the kernels."""
    run(sample_task(v1.OBJECTIVE_MAKESPAN))


class _Species:
    def __init__(self, trials: Trials) -> None:
        self._trials, self._modes = trials, modes_of(trials.task.instance, trials.options)
        self._first, self._count = self._modes.option_first, np.diff(self._modes.option_first)

    def encode(self, chosen: Ints, ranks: Ints) -> Ints:
        mode = self._modes.of_option[chosen]
        way = (2 * (chosen - self._first[mode]) + 1 << _WAY_BITS) // (2 * self._count[mode])
        return np.stack((ranks, mode, way))

    def decode(self, genes: Ints) -> Records:
        mode = genes[_MODE]
        chosen = self._first[mode] + (genes[_WAY] * self._count[mode] >> _WAY_BITS)
        return self._trials.evaluate(chosen, genes[_PRIORITY])

    def slices(self, value: Floats, breach: Floats) -> Floats:
        """Eq. 14 and 15: the distance below the worst. The infeasible share the thinnest slices."""
        feasible = value[breach == 0]
        if not len(feasible):
            return np.maximum(0, np.median(breach) - breach) + 1e-9
        worst = feasible.max()
        least = (worst - feasible.min() or 1) / len(value)
        return np.where(breach > 0, least / (1 + breach), worst - value + least)

    def breed(self, genes: Ints, parents: Ints) -> Ints:
        trials, given = self._trials, self._trials.settings
        children = np.empty((3, len(parents), trials.size), np.int64)
        rates, space = (given.crossover_rate, given.mutation_rate), trials.decoder.space
        _breed(trials.state, self._modes, *rates, genes, parents, children, space)
        return children


@kernel
def _breed(
    state: Chance,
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
        if uniform(state) >= crossover:
            mother = father
        priority, mode, way = children[_PRIORITY, row], children[_MODE, row], children[_WAY, row]
        _cross_by_position(
            state, genes[_PRIORITY, father], genes[_PRIORITY, mother], priority, space
        )
        is_clone = True
        for kind in range(_MODE, _WAY + 1):
            point = below(state, n + 1)
            copy(genes[kind, father][:point], children[kind, row][:point])
            copy(genes[kind, mother][point:], children[kind, row][point:])
            is_clone &= are_equal(children[kind, row], genes[kind, father])
        # A child with its father's modes and ways would mostly repeat his schedule.
        forced = below(state, 3) if is_clone and mutation > 0 else -1
        if uniform(state) < mutation or forced == _PRIORITY:
            one = below(state, n)
            other = another(state, ZERO, n, one)
            priority[one], priority[other] = priority[other], priority[one]
        if uniform(state) < mutation or forced == _MODE:
            redraw(state, modes.alleles, mode)
        if uniform(state) < mutation or forced == _WAY:
            j = below(state, n)
            count = max(2, modes.option_first[mode[j] + 1] - modes.option_first[mode[j]])
            level = another(state, ZERO, count, way[j] * count >> _WAY_BITS)
            way[j] = (2 * level + 1 << _WAY_BITS) // (2 * count)


@inner
def _cross_by_position(state: Chance, father: Ints, mother: Ints, child: Ints, taken: Ints) -> None:
    """Syswerda's crossover: random positions from the father, the other values in her order."""
    for j in range(len(child)):
        taken[father[j]] = below(state, 2)
    k = 0
    for j in range(len(child)):
        child[j] = father[j]
        if not taken[father[j]]:
            while taken[mother[k]]:
                k += 1
            child[j], k = mother[k], k + 1
