"""Serial passes that hold activities at given starts.

Held activities are booked first, and the others flow around them. So a change to a few activities
leaves the rest of a schedule where it was, which a plain pass's left shift would not.
"""

from typing import NamedTuple

from paretime.heuristics.sgs.profile import book
from paretime.heuristics.sgs.serial import Decoder, first_place, serial_pass
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inner


class Genes(NamedTuple):
    """What is decoded."""

    order: Ints
    """The activities that can move, predecessors first. The others' ends are already written."""
    chosen: Ints
    floor: Ints
    """For each activity, the time before which it is not placed."""
    held: Ints
    """Whether it is booked at its floor beforehand. If that fails, the floor is forgotten."""


@inner
def place_held(decoder: Decoder, genes: Genes, first: int, origin: int) -> int:
    """Make a pass from `origin`. The held are booked in turn, beginning at position `first`."""
    problem, count, booked = decoder.problem, len(genes.order), decoder.space
    for k in range(first, first + count):
        j = genes.order[k - count if k >= count else k]
        option, floor, held = problem.options[genes.chosen[j]], genes.floor[j], genes.held[j]
        start, finish = (
            first_place(problem, decoder.profile, genes.chosen[j], floor) if held else (-1, -1)
        )
        booked[j] = start == floor
        if booked[j]:
            book(decoder.profile, problem.needs, option, start, finish - start, 1)
            decoder.ends[j], decoder.ends[len(genes.chosen) + j] = start, finish
        decoder.floor[j] = floor if booked[j] or not held or decoder.network.has_cycles else 0
    return serial_pass(decoder, genes.order, genes.chosen, origin, None, 0.0, booked)


@inner
def turn(source: Genes, ends: Ints, target: Genes, horizon: int) -> None:
    """Write the genes for a pass in the other direction of time: last finish first, same holds."""
    n, count, order = len(source.chosen), len(source.order), target.order
    for k in range(count):
        j, position = source.order[count - 1 - k], k
        while position and ends[n + order[position - 1]] < ends[n + j]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = j
        target.held[j] = source.held[j] and ends[j] == source.floor[j]
        target.floor[j] = target.held[j] * (horizon - ends[n + j])
        target.chosen[j] = source.chosen[j]
