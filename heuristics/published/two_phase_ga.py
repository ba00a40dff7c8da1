"""The two-phase genetic algorithm of Nader Abadi, Roghanian and Aghassi (2010).

The first phase evolves a list of modes. The second, the parallel scheme, allocates the resources.
"""

import math
from functools import partial

import numpy as np

from paretime import v1
from paretime.heuristics.encoding.options import list_options, nearest_options
from paretime.heuristics.published.evaluator import Evaluator
from paretime.heuristics.published.initial_population import first_choices
from paretime.heuristics.published.mode_lists import Alleles, are_equal, redraw, roulette
from paretime.heuristics.sgs.parallel import parallel_lists
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import Records, copy
from paretime.model.jit.rng import Rng, below
from paretime.model.jit.samples import sample_task
from paretime.model.search.goal import Goal
from paretime.model.search.task import Task

Weights = tuple[float, float]

_TIME_ONLY, _TIME_FIRST, _COST_FIRST = (1, 0), (1, 1e-9), (1e-9, 1)
_PUBLISHED_PAIRS = [(1, 1), (3, 1), (1, 3), (10, 1), (1, 10), (2, 1), (1, 2), (5, 1), (1, 5)]
_PATIENCE = 15
"""The fewest generations without a better leader after which a run starts afresh."""
_REPEATED_ACTIVITIES, _LISTS_A_REPEAT = 1000, 10_000


def run(task: Task) -> None:
    """Evolve one population for each pair of weights that the goal needs."""
    with Evaluator(task, v1.METHOD_GA_TWO_PHASE, list_options(task.instance)) as evaluator:
        pairs, starts = _weights(task.goal), first_choices(evaluator, 3)
        for done, weights in enumerate(pairs):
            if task.stop() or (done and not len(evaluator.alleles.movable)):
                return
            left = len(pairs) - done
            evaluator.allot(max(1 / 3, 1 / left) if weights == _TIME_ONLY else 1 / left)
            if weights == _TIME_FIRST and (curve := evaluator.curve()):
                starts = np.vstack((starts, nearest_options(evaluator.options, curve[0])))
            _evolve(evaluator, weights, starts)


def warm_up() -> None:
    """Compile the kernels."""
    run(sample_task(v1.OBJECTIVE_MAKESPAN))


def allocate(evaluator: Evaluator, chosen: Ints) -> Records:
    """Run the second phase on rows of options."""
    results = evaluator.evaluate(chosen, lister=partial(_parallel_lists, evaluator))
    # Starting whatever fits can crowd out an activity with a date, for which serial order waits.
    late = np.flatnonzero(results["lateness"])
    if len(late) and evaluator.has_loads:
        results[late] = evaluator.evaluate(chosen[late])
    return results


def _weights(goal: Goal) -> list[Weights]:
    if not goal.needs_curve:
        return [_COST_FIRST] if goal.wants_cost else [_TIME_ONLY, _TIME_FIRST]
    # Eq. 5 scales by a generation's range and the answer by the curve's, so other pairs may win.
    asked = [(goal.time_weight, goal.cost_weight)] * (goal.objective == v1.OBJECTIVE_WEIGHTED)
    return [_TIME_ONLY, _TIME_FIRST, _COST_FIRST, *asked, *_PUBLISHED_PAIRS]


def _repeats(evaluator: Evaluator) -> int:
    """Return how often to run for time alone: often where that is cheap and there is much to try.

    The shortest schedule sets the scale for every pair, and few lists of modes reach it.
    """
    lists = math.prod(np.diff(evaluator.options.first)[:_REPEATED_ACTIVITIES].tolist())
    return max(1, min(_REPEATED_ACTIVITIES // evaluator.size, int(lists // _LISTS_A_REPEAT)))


def _evolve(evaluator: Evaluator, weights: Weights, starts: Ints) -> None:
    size, given = evaluator.population, evaluator.settings
    crossed = 2 * round(size * given.crossover_rate / 2)
    count = crossed + math.ceil(size * given.mutation_rate)
    code = evaluator.random.integers(2**62, size=evaluator.size)
    chosen = np.concatenate((starts, evaluator.draw(size - len(starts))))
    results, leader, improved = allocate(evaluator, chosen), None, 0
    fitness = _fitness(evaluator, results, evaluator.breach(results), weights)
    repeats = _repeats(evaluator) if weights == _TIME_ONLY else 1
    for generation in (
        evaluator.steps(repeats=repeats) if count and len(evaluator.alleles.movable) else ()
    ):
        if generation - improved > max(_PATIENCE, evaluator.size):
            chosen, improved = evaluator.draw(size), generation
            results = allocate(evaluator, chosen)
        children = np.empty((count, evaluator.size), np.int64)
        parents = roulette(evaluator.random, fitness, count)
        mutates = given.mutation_rate > 0
        _breed(evaluator.rng, evaluator.alleles, chosen, parents, crossed, mutates, children)
        # Children go first and so win ties, which lets a population drift across a plateau.
        chosen = np.concatenate((children, chosen))
        results = np.concatenate((allocate(evaluator, children), results))
        is_repeat = np.ones(len(chosen), bool)
        is_repeat[np.unique(chosen @ code, return_index=True)[1]] = False
        breach = evaluator.breach(results)
        fitness = _fitness(evaluator, results, breach, weights)
        survivors = np.lexsort((-fitness, breach, is_repeat))[:size]
        chosen, results, fitness = chosen[survivors], results[survivors], fitness[survivors]
        best = (breach[survivors[0]], results["makespan"][0], results["cost"][0] * weights[1])
        if best != leader:
            leader, improved = best, generation


def _fitness(evaluator: Evaluator, results: Records, breach: Floats, weights: Weights) -> Floats:
    """Eq. 5 for the valid individuals. The others get a sliver of the wheel."""
    fitness, valid, delta = 1e-12 / (1 + breach), breach == 0, 1 - evaluator.random.random()
    for name, weight in zip(("makespan", "cost"), weights, strict=True) if valid.any() else ():
        values = results[name][valid]
        worst, best = values.max(), values.min()
        fitness[valid] += weight / sum(weights) * (worst - values + delta) / (worst - best + delta)
    return fitness


@kernel
def _breed(
    rng: Rng,
    alleles: Alleles,
    chosen: Ints,
    parents: Ints,
    crossed: int,
    mutates: bool,
    children: Ints,
) -> None:
    """Make the first `crossed` children by two-point crossover, and the rest by mutation."""
    n, low, high = chosen.shape[1], 0, 0
    for row in range(len(children)):
        child, own = children[row], chosen[parents[row]]
        copy(own, child)
        is_new = False
        if row < crossed:
            if row % 2 == 0:
                one, two = below(rng, n + 1), below(rng, n + 1)
                low, high = min(one, two), max(one, two)
            other = chosen[parents[row ^ 1]]
            copy(other[low:high], child[low:high])
            is_new = not (are_equal(child, own) or are_equal(child, other))
        if mutates and not is_new:
            redraw(rng, alleles, child)


def _parallel_lists(evaluator: Evaluator, chosen: Ints, latest_starts: Ints) -> Ints:
    """Section 5.2: the parallel scheme, ranking by latest start and then by duration."""
    ranks = np.lexsort((evaluator.options.duration[chosen], latest_starts)).argsort()
    orders = np.empty_like(chosen)
    parallel_lists(evaluator.decoder, evaluator.eligible, evaluator.pinned, chosen, ranks, orders)
    return orders
