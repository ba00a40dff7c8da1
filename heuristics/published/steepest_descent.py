"""Steepest descent over growing deadlines: Li, Xu and Wei (2018), Algorithms 3 and 4."""

import numpy as np

from paretime import v1
from paretime.heuristics.encoding.options import Options, list_options
from paretime.heuristics.published.evaluator import Evaluator
from paretime.heuristics.published.initial_population import both_ends, keep_dates
from paretime.heuristics.published.mode_lists import shortest_first
from paretime.heuristics.sgs.cpm import Pass, run_pass
from paretime.model.instance import Ints
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import Records
from paretime.model.jit.samples import sample_task
from paretime.model.search.task import Task

_WORK_IN_ONE_CALL = 1_000_000


def run(task: Task) -> None:
    """From the shortest options on, spend each longer deadline on the moves that save the most."""
    options = shortest_first(list_options(task.instance))
    with Evaluator(task, v1.METHOD_SD, options) as evaluator:
        passes, right = (evaluator.forward, evaluator.backward), _right_moves(options)
        chosen, horizon = options.first[:-1].copy(), task.instance.horizon
        ends = both_ends(evaluator)
        shortest, longest = (_length(evaluator.forward, row) for row in ends)
        longest = max(shortest, min(longest, task.goal.deadline))
        if _decode(evaluator, ends)["lateness"].all():
            keep_dates(evaluator, ends[0])
        count = min(evaluator.settings.deadlines, max(1, task.stop.evaluations_left - 1))
        batch = max(1, _WORK_IN_ONE_CALL // (evaluator.size + len(task.instance.arcs.lag)))
        for step in range(count + 1):
            deadline = min(horizon, shortest + (longest - shortest) * step // count)
            moves, made = 0, batch
            while made == batch and not task.stop():
                made = _descend(*passes, right, chosen, horizon, deadline, batch)
                moves += made
            if task.stop():
                return
            # Until there is a schedule, a repeat is worth decoding: repairs are random.
            if moves or not evaluator.has_schedule:
                _decode(evaluator, chosen[None].copy())


def warm_up() -> None:
    """Compile the kernels."""
    run(sample_task(v1.OBJECTIVE_MAKESPAN))


def _decode(evaluator: Evaluator, chosen: Ints) -> Records:
    evaluator.repair(chosen)
    return evaluator.evaluate(chosen)


def _right_moves(options: Options) -> Ints:
    """Return for each option the shortest that is cheaper than all before it, or else itself."""
    count = len(options.cost)
    rank = np.unique(options.cost, return_inverse=True)[1] - count * options.activity
    steps = np.flatnonzero(np.diff(np.minimum.accumulate(rank), prepend=count))
    right, same = np.arange(count), np.diff(options.activity[steps]) == 0
    right[steps[:-1][same]] = steps[1:][same]
    return right


@kernel
def _length(forward: Pass, chosen: Ints) -> int:
    return run_pass(forward, chosen, 0)


@kernel
def _descend(
    forward: Pass, backward: Pass, right: Ints, chosen: Ints, horizon: int, deadline: int, most: int
) -> int:
    """Make up to `most` right moves, each the greatest saving that fits. Return how many."""
    early, late, options = forward.decoder, backward.decoder, forward.decoder.problem.options
    for made in range(most):
        run_pass(forward, chosen, 0)
        run_pass(backward, chosen, horizon - deadline)
        best, best_saving = -1, 0
        for j in range(len(chosen)):
            now = np.uint64(chosen[j])
            then = np.uint64(right[now])
            saving = options[now].cost - options[then].cost
            if saving > best_saving:
                start = max(early.ends[j], early.network.release[then])
                if start + options[then].duration <= horizon - late.ends[j]:
                    best, best_saving = j, saving
        if best < 0:
            return made
        chosen[best] = right[chosen[best]]
    return most
