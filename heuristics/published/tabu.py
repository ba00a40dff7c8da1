"""Tabu search over the modes, for hired resources, with the min-max criterion."""

from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np

from paretime import v1
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.published.evaluator import Evaluator, by_cost, by_makespan
from paretime.heuristics.published.initial_population import first_choices
from paretime.heuristics.published.mode_lists import shortest_first
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import Records, copy
from paretime.model.jit.samples import sample_task
from paretime.model.search.task import Task

Criterion = Callable[[Records], Floats]
Score = tuple[float, float]
"""A point's breach of the limits, then its criterion."""

_PATIENCE = 30
"""The fewest iterations without a better point after which a walk starts afresh."""
_TIME_SHARES = (0.5, 0.25, 0.75, 0.1, 0.9, 0.4, 0.6, 0.17, 0.83)
"""The paper's even compromise comes first. The uneven ones fill in a curve."""
_MOST_CELLS = 2**19


def run(task: Task) -> None:
    """Find the curve's ends by single-objective runs, then the compromises between them."""
    goal = task.goal
    with Evaluator(task, v1.METHOD_TABU, shortest_first(list_options(task.instance))) as evaluator:
        starts = first_choices(evaluator, 3)
        if not goal.needs_curve:
            _search(evaluator, by_cost if goal.wants_cost else by_makespan, starts)
            return
        for share, criterion in ((1 / 4, by_makespan), (1 / 3, by_cost)):
            evaluator.allot(share)
            starts = np.vstack((starts, _search(evaluator, criterion, starts)))
        shares = _TIME_SHARES if goal.objective is None else _TIME_SHARES[:1]
        for done, share in enumerate(shares):
            evaluator.allot(1 / (len(shares) - done))
            starts = np.vstack((starts, _search(evaluator, _compromise(evaluator, share), starts)))


def warm_up() -> None:
    """Compile the kernels."""
    run(sample_task(v1.OBJECTIVE_MAKESPAN))


def _compromise(evaluator: Evaluator, time_share: float) -> Criterion:
    """Return the criterion on time and cost, each scaled to 0..1 between the curve's ends."""
    curve, goal = evaluator.curve(), evaluator.task.goal
    if len(curve) < 2:
        return by_cost
    shortest, cheapest = curve[0], curve[-1]

    def criterion(results: Records) -> Floats:
        time = (results["makespan"] - shortest.makespan) / (cheapest.makespan - shortest.makespan)
        cost = (results["cost"] - cheapest.cost) / (shortest.cost - cheapest.cost)
        value: Floats = goal.time_weight * time + goal.cost_weight * cost
        if goal.objective != v1.OBJECTIVE_WEIGHTED:
            # The sum only breaks ties, of which a maximum has many.
            value = np.maximum(time_share * time, (1 - time_share) * cost) + 1e-3 * value
        return value

    return criterion


def _search(evaluator: Evaluator, criterion: Criterion, starts: Ints) -> Ints:
    """Walk from the best start, and from a random point whenever a walk stalls. Return the best."""
    n, first, given = evaluator.size, evaluator.options.first, evaluator.task.parameters
    tenure = given.tenure if given.HasField("tenure") else n // 2
    # Move 2j takes activity j to its next shorter option, and move 2j + 1 to its next longer one.
    activity, step = np.arange(2 * n) // 2, np.tile((-1, 1), n)
    last = np.stack((first[:-1], first[1:] - 1), axis=1).ravel()
    code = evaluator.random.integers(2**62, size=n)
    shift, free_from = step * code[activity], np.zeros(2 * n, np.int64)
    judge = partial(_best_row, evaluator, criterion)
    best_score, row = judge(starts)
    point, visited = starts[row].copy(), deque[int](maxlen=tenure)
    best: Ints = point.copy()
    walk_score, improved = best_score, 0
    for iteration in evaluator.steps("iterations") if len(evaluator.alleles.movable) else ():
        here = point @ code
        allowed = (point[activity] != last) & (free_from <= iteration)
        if visited:
            allowed &= ~np.isin(here + shift, visited)
        moves = evaluator.random.permutation(np.flatnonzero(allowed))
        if len(moves) and iteration - improved < max(_PATIENCE, n):
            score, move = _best_move(evaluator, judge, point, moves)
            point[activity[move]] += step[move]
            free_from[move ^ 1] = iteration + 1 + tenure
            visited.append(here)
        else:
            point = evaluator.draw(1)[0]
            score, walk_score, improved = judge(point[None])[0], (np.inf, 0.0), iteration
        if score < walk_score:
            walk_score, improved = score, iteration
        if score < best_score:
            best_score, best = score, point.copy()
    return best


def _best_row(evaluator: Evaluator, criterion: Criterion, chosen: Ints) -> tuple[Score, int]:
    results = evaluator.evaluate(chosen)
    breach, value = evaluator.breach(results), criterion(results)
    row = int(np.lexsort((value, breach))[0])
    return (breach[row], value[row]), row


def _best_move(
    evaluator: Evaluator, judge: Callable[[Ints], tuple[Score, int]], point: Ints, moves: Ints
) -> tuple[Score, int]:
    """Try the moves in batches, because a large project's neighbours do not fit in memory."""
    found, batch = [], max(1, _MOST_CELLS // len(point))
    for begin in range(0, len(moves), batch):
        some = moves[begin : begin + batch]
        neighbours = np.empty((len(some), len(point)), np.int64)
        _step(point, some, neighbours)
        score, row = judge(neighbours)
        found.append((score, int(some[row])))
        if evaluator.stop():
            break
    return min(found)


@kernel
def _step(point: Ints, moves: Ints, neighbours: Ints) -> None:
    for row in range(len(moves)):
        copy(point, neighbours[row])
        neighbours[row, moves[row] >> 1] += 2 * (moves[row] & 1) - 1
