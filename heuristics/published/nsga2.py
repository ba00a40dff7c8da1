"""NSGA-II with the critical-path crossover: Li, Xu and Wei (2018), Algorithms 1 and 2."""

from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.published.evaluator import Evaluator
from paretime.heuristics.published.initial_population import first_choices
from paretime.heuristics.published.mode_lists import Alleles, are_equal, redraw
from paretime.heuristics.sgs.cpm import Marks, Paths, build_paths, find_paths
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.records import Records, copy
from paretime.model.jit.rng import Rng, below, bits, uniform
from paretime.model.jit.samples import sample_task
from paretime.model.search.task import Task

_GENES_BETWEEN_REPORTS = 10_000_000


class Individuals(NamedTuple):
    """A row for each individual."""

    chosen: Ints
    critical: Marks
    makespan: Ints


class Rates(NamedTuple):
    """The operators' settings."""

    crossover: float
    mutation: float
    threshold_low: float
    threshold_high: float


def run(task: Task) -> None:
    """Evolve one population towards the whole curve, whatever the objective."""
    with Evaluator(task, v1.METHOD_NSGA2, list_options(task.instance)) as evaluator:
        size, given = evaluator.population, evaluator.settings
        rates = Rates(
            given.crossover_rate, given.mutation_rate, given.threshold_low, given.threshold_high
        )
        children, paths = first_choices(evaluator, size), build_paths(evaluator.size, size)
        is_plain = _is_plain(evaluator)
        results = np.tile(_evaluate(evaluator, children, paths, is_plain), 2)
        parents = Individuals(children.copy(), paths.critical.T.copy(), paths.makespan.copy())
        place = _ranking(evaluator, results[:size]).argsort()
        for generation in evaluator.steps() if len(evaluator.alleles.movable) else ():
            one, other = evaluator.random.integers(size, size=(2, size // 2))
            pool = np.where(place[one] < place[other], one, other)
            _breed(evaluator.rng, evaluator.alleles, rates, parents, pool, children)
            results[size:] = _evaluate(evaluator, children, paths, is_plain)
            place = _ranking(evaluator, results).argsort()
            # The children that survive move into the rows of the parents that do not.
            slots, rows = np.flatnonzero(place[:size] >= size), np.flatnonzero(place[size:] < size)
            results[slots], place[slots] = results[size + rows], place[size + rows]
            _admit(parents, slots, children, paths, rows)
            if is_plain and generation % (1 + _GENES_BETWEEN_REPORTS // children.size) == 0:
                evaluator.keep(parents.chosen[results["lateness"][:size] == 0])
        if is_plain:
            evaluator.keep(parents.chosen[results["lateness"][:size] == 0])


def warm_up() -> None:
    """Compile the kernels."""
    run(sample_task(v1.OBJECTIVE_MAKESPAN))


def _is_plain(evaluator: Evaluator) -> bool:
    """Say whether the critical path tells all, as in the paper's own problem.

    Then only the population is decoded and reported, now and then, as Algorithm 2 returns it.
    """
    problem, network = evaluator.problem, evaluator.forward.decoder.network
    has_dates = (problem.options["latest_start"] < problem.horizon).any()
    has_more = len(problem.nonrenewable) or len(problem.due_groups) or len(network.pairs)
    return not (evaluator.has_loads or network.has_cycles or has_dates or has_more)


def _evaluate(evaluator: Evaluator, chosen: Ints, paths: Paths, is_plain: bool) -> Records:
    find_paths(evaluator.forward, chosen, paths)
    return evaluator.priced(paths.makespan, paths.cost) if is_plain else evaluator.evaluate(chosen)


def _ranking(evaluator: Evaluator, results: Records) -> Ints:
    """Return the individuals, best first: by front, then by crowding distance.

    Invalid ones come last. One beyond the deadline or the budget drops a single front, because a
    population that is all within them seldom finds the points at their edges.
    """
    invalidity, breach = evaluator.invalidity(results), evaluator.breach(results)
    order = np.lexsort((results["cost"], results["makespan"], invalidity > 0))
    front, crowding = np.zeros(len(order), np.int64), np.zeros(len(order))
    valid = order[: len(order) - np.count_nonzero(invalidity)]
    _sort_into_fronts(results, valid, front, crowding, np.empty((3, len(order)), np.int64))
    front += breach > 0
    wanted = valid[front[valid] == 0]
    crowding[wanted[:1]] = crowding[wanted[-1:]] = np.inf
    return np.lexsort((-crowding, breach, front, invalidity))


@kernel
def _sort_into_fronts(
    results: Records, order: Ints, front: Ints, crowding: Floats, space: Ints
) -> None:
    """With two objectives, one sweep by makespan finds every front. A repeat falls to the next."""
    head, tail, before, fronts = space[0], space[1], space[2], 0
    for k in order:
        f = 0
        while f < fronts and results[tail[f]].cost <= results[k].cost:
            f += 1
        if f == fronts:
            head[f], tail[f], fronts = k, -1, fronts + 1
        front[k], before[k], tail[f] = f, tail[f], k
    for f in range(fronts):
        times = results[tail[f]].makespan - results[head[f]].makespan
        costs = results[head[f]].cost - results[tail[f]].cost
        k = tail[f]
        while k != head[f]:
            gap = (results[k].makespan - results[before[k]].makespan) / times
            gap += (results[before[k]].cost - results[k].cost) / costs
            crowding[k] += gap
            k = before[k]
            crowding[k] += gap
        crowding[head[f]] = crowding[tail[f]] = np.inf


@kernel
def _admit(parents: Individuals, slots: Ints, children: Ints, paths: Paths, rows: Ints) -> None:
    for k in range(len(slots)):
        row, critical = rows[k], parents.critical[slots[k]]
        copy(children[row], parents.chosen[slots[k]])
        parents.makespan[slots[k]] = paths.makespan[row]
        for j in range(len(critical)):
            critical[j] = paths.critical[j, np.uint64(row)]


@kernel
def _breed(
    rng: Rng, alleles: Alleles, rates: Rates, parents: Individuals, pool: Ints, children: Ints
) -> None:
    """Fill `children` with sons and daughters of random pairs from the pool."""
    father = mother = 0
    crosses = False
    for row in range(len(children)):
        child = children[row]
        if row % 2 == 0:
            father, mother = pool[below(rng, len(pool))], pool[below(rng, len(pool))]
            if parents.makespan[mother] < parents.makespan[father]:
                father, mother = mother, father
            crosses = uniform(rng) < rates.crossover
        his, hers = parents.chosen[father], parents.chosen[mother]
        if not crosses:
            copy(hers if row % 2 else his, child)
        elif row % 2:
            _inherit(rng, parents.critical[mother], 1.0, his, hers, child)
        else:
            span = rates.threshold_high - rates.threshold_low
            threshold, critical = rates.threshold_low + span * uniform(rng), 0
            for j in range(len(child)):
                critical += parents.critical[father, j] != 0
            share = 1.0 if critical < threshold * len(child) else threshold
            _inherit(rng, parents.critical[father], share, his, hers, child)
        is_clone = are_equal(child, his) or are_equal(child, hers)
        if uniform(rng) < rates.mutation or (is_clone and rates.mutation > 0):
            redraw(rng, alleles, child)


@inner
def _inherit(rng: Rng, marked: Marks, share: float, his: Ints, hers: Ints, child: Ints) -> None:
    """Take the father's gene at a random share of the marked activities, else the mother's."""
    for j in range(len(child)):
        fathers, mothers = his[j], hers[j]
        child[j] = fathers if marked[j] else mothers
    if share < 1:
        for j in range(len(child)):
            fathers, mothers = child[j], hers[j]
            child[j] = fathers if bits(rng) < share * 2.0**32 else mothers
