"""Operators for due-date groups: hired resources, subprojects, and activities with a due time."""

from paretime.heuristics.encoding.activity_list import sort_by
from paretime.heuristics.genetic.operators import Child, Members
from paretime.heuristics.sgs.serial import Decoder, last_uses
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inner
from paretime.model.jit.rng import Rng, below, uniform

_MOVE_SHARE = 0.1
_SHAKEN_GROUPS = 1
"""On average. Shaking them all would keep a population from converging."""


@inner
def hold_due_groups(
    backward: Decoder,
    members: Members,
    mother: int,
    child: Child,
    rng: Rng,
    is_birth: bool,
) -> None:
    """Keep a backward pass from moving a group far past its last finish in the mother.

    The forward pass then starts other work late where that gets a group done in time.
    """
    problem, last_use, floor = backward.problem, child.last_use, backward.floor
    options, needs = problem.options, problem.needs
    last_uses(problem, members.chosen[mother], members.finish[mother], last_use)
    if is_birth and uniform(rng) < _MOVE_SHARE:
        _move_groups(backward, members.finish[mother], child, rng)
    for g in range(len(last_use)):
        if below(rng, len(last_use)) < _SHAKEN_GROUPS:
            last_use[g] = int(last_use[g] * (0.94 + 0.1 * uniform(rng)) + 0.5)
        last_use[g] = max(problem.due_groups[g].due, last_use[g])
    for j in range(len(floor)):
        floor[j] = 0
        for k in range(options[child.chosen[j]].due_first, options[child.chosen[j]].due_end):
            floor[j] = max(floor[j], problem.horizon - last_use[needs[k].resource])


@inner
def _move_groups(backward: Decoder, finish: Ints, child: Child, rng: Rng) -> None:
    """Let two groups change places, each with the work that leads up to it."""
    problem, network, last_use, shift = (
        backward.problem,
        backward.network,
        child.last_use,
        child.mark,
    )
    first, second = below(rng, len(last_use)), below(rng, len(last_use))
    other = below(rng, len(last_use))
    if second == first or (
        abs(last_use[other] - last_use[first]) < abs(last_use[second] - last_use[first])
        and other != first
    ):
        second = other
    distance = last_use[second] - last_use[first]
    last_use[first], last_use[second] = last_use[second], last_use[first]
    for j in child.order:
        option, least = problem.options[child.chosen[j]], problem.horizon
        for need in problem.needs[option.due_first : option.due_end]:
            least = min(least, distance * ((need.resource == first) - (need.resource == second)))
        for arc in network.arcs[network.first[3 * j] : network.first[3 * j + 2]]:
            least = min(least, shift[arc.tail])
        shift[j] = least
    for j in range(len(shift)):
        shift[j] = finish[j] + shift[j] * (abs(shift[j]) == abs(distance))
    sort_by(child.order, shift, True, backward.space)
