"""Random changes to a schedule that keep all its lags, though not its renewable capacities."""

from typing import NamedTuple

from paretime.heuristics.chance import Chance, below, uniform
from paretime.heuristics.lag_network import Lags, drag, reweigh
from paretime.heuristics.problem import Problem
from paretime.heuristics.steering import added_excess, take
from paretime.model.instance import Ints
from paretime.model.kernel import inlined, inner

_MOST_DRAWS = 8
_MOST_OFFSETS = 30
_OPTION_SHARE = 0.6
_FURTHEST_SHIFT = 0.6
"""As a share of the makespan. Most shifts are far shorter."""


class Draft(NamedTuple):
    """A schedule being changed."""

    chosen: Ints
    start: Ints
    used: Ints
    """What it takes of each binding nonrenewable."""
    slack: Ints
    """How much later each activity could be, give or take a constant."""


@inner
def change(
    draft: Draft, lags: Lags, problem: Problem, luck: Chance, makespan: int, allowed: int
) -> int:
    """Move an activity with little slack, or give it another option, with all that is tied to it.

    If the nonrenewable excess then passes `allowed`, activities with much slack make up for it.
    Return the excess. A number above `allowed` means that the draft is spoilt.
    """
    chosen, first, later = draft.chosen, problem.first, below(luck, 2)
    j = _pick(draft.slack, luck, -1 - below(luck, _MOST_DRAWS))
    if first[j + 1] - first[j] == 1 or uniform(luck) > _OPTION_SHARE:
        draft.start[j] += (2 * later - 1) * (
            1 + int(_FURTHEST_SHIFT * makespan * uniform(luck) ** 3)
        )
        drag(lags, draft.start, j, later)
        return allowed
    excess = allowed
    for offset in range(_MOST_OFFSETS):
        count = first[j + 1] - first[j]
        new = first[j] + (chosen[j] - first[j] + 1 + below(luck, count - 1)) % count
        take(problem, draft.used, chosen[j], -1)
        rise = added_excess(problem, draft.used, new) - added_excess(problem, draft.used, chosen[j])
        if offset == 0 or rise < 0:
            chosen[j], excess = new, excess + rise
            reweigh(lags, problem.options, chosen, j, j + 1)
            if not drag(lags, draft.start, j, later):
                return allowed + 1
        take(problem, draft.used, chosen[j], 1)
        if excess <= allowed:
            break
        j = _pick(draft.slack, luck, 1 + below(luck, _MOST_DRAWS // 2))
    return excess


@inlined
def _pick(slack: Ints, luck: Chance, draws: int) -> int:
    """Return the activity with the most slack among some draws or, if negative, the least."""
    best = below(luck, len(slack))
    for _ in range(abs(draws) - 1):
        rival = below(luck, len(slack))
        best = rival if (slack[rival] - slack[best]) * draws > 0 else best
    return best
