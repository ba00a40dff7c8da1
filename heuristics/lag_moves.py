"""Random changes to a schedule that keep all its lags, though not its renewable capacities."""

from typing import NamedTuple

from paretime.heuristics.chance import Chance, below, uniform
from paretime.heuristics.lag_network import Lags, drag, reweigh
from paretime.heuristics.problem import Problem
from paretime.model.instance import Ints
from paretime.model.kernel import inner

_MOST_OFFSETS = 30


class Draft(NamedTuple):
    """A schedule being changed."""

    chosen: Ints
    start: Ints
    left: Ints
    """What is left of each binding nonrenewable, and last of the budget. Negative if overdrawn."""
    supply: Ints
    """What there was of each, and at least 1."""


@inner
def overdraft(draft: Draft) -> float:
    """Return the sum of the shares by which the nonrenewables and the budget are overdrawn."""
    total = 0.0
    for r in range(len(draft.left)):
        total += max(0, -draft.left[r]) / draft.supply[r]
    return total


@inner
def shift(draft: Draft, lags: Lags, j: int, reach: float, luck: Chance) -> None:
    """Move an activity by up to `reach`, mostly by far less, with all that is tied to it."""
    later = below(luck, 2)
    draft.start[j] += (2 * later - 1) * (1 + int(reach * uniform(luck) ** 3))
    drag(lags, draft.start, j, later)


@inner
def switch(draft: Draft, lags: Lags, problem: Problem, j: int, luck: Chance) -> bool:
    """Give an activity another option, and others too until that overdraws no more than before.

    Return whether that worked.
    """
    allowed, reached = overdraft(draft), 1e300
    for _ in range(_MOST_OFFSETS):
        old, count = draft.chosen[j], problem.first[j + 1] - problem.first[j]
        new = problem.first[j] + (old - problem.first[j] + 1 + below(luck, count - 1)) % count
        _choose(draft, problem, j, new)
        if overdraft(draft) >= reached:
            _choose(draft, problem, j, old)
        else:
            reached = overdraft(draft)
            reweigh(lags, problem.options, draft.chosen, j, j + 1)
            if not drag(lags, draft.start, j, below(luck, 2)):
                return False
            if reached <= allowed:
                return True
        j = below(luck, len(draft.chosen))
    return False


@inner
def _choose(draft: Draft, problem: Problem, j: int, new: int) -> None:
    for sign in range(-1, 2, 2):
        option = problem.options[new if sign > 0 else draft.chosen[j]]
        draft.left[-1] -= sign * option.cost
        for k in range(option.use_first, option.use_end):
            draft.left[problem.needs[k].resource] -= sign * problem.needs[k].amount
    draft.chosen[j] = new
