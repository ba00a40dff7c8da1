"""Double justification: a backward serial pass, then a forward one in the order that it left."""

from paretime.heuristics.encoding.activity_list import put_predecessors_first, sort_by
from paretime.heuristics.sgs.serial import Decoder, Outcome, Switching, decode, serial_pass
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inlined

_MOST_FORWARD_PASSES = 8


@inlined
def justify(
    forward: Decoder,
    backward: Decoder,
    order: Ints,
    chosen: Ints,
    end: int,
    longest: int,
    switching: Switching,
    share: float,
) -> tuple[Outcome, int]:
    """Pass backward from `end`, with successors first in `order`. Return the outcome and passes.

    If that pass takes more than `longest` ticks, it is the only one, and there is no schedule.
    """
    n, origin = len(order), max(0, forward.problem.horizon - end)
    last = serial_pass(backward, order, chosen, origin, switching, share, None)
    if last - origin > longest:
        return Outcome(0, 0, last - origin - longest, 0), 1
    sort_by(order, backward.ends[n:], True, forward.space)
    for j in range(n):
        switching.due[j] = last - backward.ends[j]
    if not forward.network.is_plain:
        put_predecessors_first(forward.network, order, forward.space)
    outcome, passes = decode(forward, order, chosen, switching, share, _MOST_FORWARD_PASSES)
    return outcome, passes + 1
