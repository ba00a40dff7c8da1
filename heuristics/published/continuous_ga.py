"""The genetic algorithm of Seyed-Hosseini, Sabzehparvar and Nouri (2007), for resource crashing.

Its crossovers move whole columns of the chromosome. So a column's mode and its rows of extra units
are held as one number, the option, which stands for a point on a fine grid of the extras.
"""

import numpy as np

from paretime import v1
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.published.evaluator import Evaluator
from paretime.heuristics.published.mode_lists import Modes, another, are_equal, modes_of
from paretime.heuristics.published.roulette_search import search
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.records import Records, copy
from paretime.model.jit.rng import Rng, below, uniform
from paretime.model.jit.samples import sample_task
from paretime.model.search.task import Task

_PRIORITY, _OPTION = range(2)
_MOST_LEVELS, _MOST_OPTIONS = 512, 60_000


def run(task: Task) -> None:
    """Minimise the cost or the makespan or, deadline by deadline, trace the curve."""
    variants = task.instance.variants
    crashable = max(1, int(np.count_nonzero(variants.duration > variants.min_duration)))
    options = list_options(task.instance, min(_MOST_LEVELS, max(16, _MOST_OPTIONS // crashable)))
    with Evaluator(task, v1.METHOD_GA_CONTINUOUS, options) as evaluator:
        # Small projects are quick to decode, and fitting extras side by side takes many tries.
        search(evaluator, _CrashSpecies(evaluator), repeats=max(1, 70 // max(10, evaluator.size)))


def warm_up() -> None:
    """Compile the kernels."""
    run(sample_task(v1.OBJECTIVE_MAKESPAN))


class _CrashSpecies:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._modes = modes_of(evaluator.task.instance, evaluator.options)

    def encode(self, chosen: Ints, ranks: Ints) -> Ints:
        return np.stack((ranks, chosen))

    def decode(self, genes: Ints) -> Records:
        return self._evaluator.evaluate(genes[_OPTION], genes[_PRIORITY])

    def slices(self, value: Floats, breach: Floats) -> Floats:
        """The inverse of the rank: the inverse of the cost would differ by a few percent only."""
        slices = np.empty(len(value))
        slices[np.lexsort((value, breach))] = 1 / np.arange(1, len(value) + 1)
        return slices

    def breed(self, genes: Ints, parents: Ints) -> Ints:
        evaluator, given = self._evaluator, self._evaluator.settings
        children = np.empty((2, len(parents), evaluator.size), np.int64)
        rates = given.crossover_rate, given.mutation_rate
        _breed(evaluator.rng, self._modes, *rates, genes, parents, children)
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
) -> None:
    n = genes.shape[2]
    for row in range(len(parents)):
        father, mother = parents[row, 0], parents[row, 1]
        low = high = n
        if uniform(rng) < crossover:
            # The single-point crossover is the double-point one with its second point at the end.
            one, two = below(rng, n + 1), below(rng, n + 1) if below(rng, 2) else n
            low, high = min(one, two), max(one, two)
        for kind in range(2):
            copy(genes[kind, father], children[kind, row])
            copy(genes[kind, mother][low:high], children[kind, row][low:high])
        chosen = children[_OPTION, row]
        is_clone = are_equal(chosen, genes[_OPTION, father])
        forced = below(rng, 3) if is_clone and mutation > 0 else -1
        if uniform(rng) < mutation or forced == 0:
            _mutate_mode(rng, modes, chosen)
        if uniform(rng) < mutation or forced == 1:
            _mutate_resources(rng, modes, chosen)
        if uniform(rng) < mutation or forced == 2:
            children[_PRIORITY, row, below(rng, n)] = below(rng, n)


@inner
def _mutate_mode(rng: Rng, modes: Modes, chosen: Ints) -> None:
    """Give one activity another mode, crashed to the same degree."""
    alleles, first = modes.alleles, modes.option_first
    if len(alleles.movable):
        j = alleles.movable[below(rng, len(alleles.movable))]
        old = modes.of_option[chosen[j]]
        new = another(rng, alleles.first[j], alleles.first[j + 1], old)
        degree = (chosen[j] - first[old] + uniform(rng)) / (first[old + 1] - first[old])
        chosen[j] = first[new] + int(degree * (first[new + 1] - first[new]))


@inner
def _mutate_resources(rng: Rng, modes: Modes, chosen: Ints) -> None:
    """Draw one activity's extra units afresh."""
    j = below(rng, len(chosen))
    mode = modes.of_option[chosen[j]]
    chosen[j] = another(rng, modes.option_first[mode], modes.option_first[mode + 1], chosen[j])
