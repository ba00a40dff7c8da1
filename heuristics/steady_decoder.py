"""A serial decoder that can hold activities at given starts.

Held activities are booked first, and the others flow around them. So a change to a few activities
leaves the rest of a schedule where it was, which the plain decoder's left shift would not.
"""

from typing import NamedTuple

from paretime.heuristics.decoder import Decoder
from paretime.heuristics.network import arc_time, ready_time, settled_time
from paretime.heuristics.profile import book, clear, earliest_fit
from paretime.model.instance import Ints
from paretime.model.kernel import inner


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
    """Leave a schedule from `origin` on in `decoder.ends`, and return its last finish.

    The held activities are booked in turn, beginning at position `first`.
    """
    network, profile, ends, booked = decoder.network, decoder.profile, decoder.ends, decoder.floor
    options, needs, chosen = decoder.problem.options, decoder.problem.needs, genes.chosen
    n, count, last = len(chosen), len(genes.order), origin
    for k in range(first, first + count):
        j = genes.order[k - count if k >= count else k]
        option, floor = options[chosen[j]], genes.floor[j]
        booked[j] = genes.held[j] and earliest_fit(profile, needs, option, floor) == floor
        if booked[j]:
            book(profile, needs, option, floor, 1)
    for j in genes.order:
        option, start = options[chosen[j]], genes.floor[j]
        ready = ready_time(network, options, chosen, ends, j, chosen[j])
        ready = max(ready, settled_time(network, ends, j), origin)
        if ready > start or not booked[j]:
            if booked[j]:
                book(profile, needs, option, start, -1)
            if not genes.held[j] or network.has_cycles:
                ready = max(ready, start)
            start = earliest_fit(profile, needs, option, ready)
            book(profile, needs, option, start, 1)
        ends[j], ends[n + j] = start, start + option.duration
        last = max(last, start + option.duration)
    clear(profile, origin, last)
    return last


@inner
def missed_lags(decoder: Decoder, genes: Genes) -> int:
    """Return the ticks by which the arcs that close cycles are missed.

    `decoder.floor` gets the starts that would keep them.
    """
    network, ends, chosen, missed = decoder.network, decoder.ends, genes.chosen, 0
    for j in genes.order:
        needed = ends[j]
        for k in range(network.first[3 * j + 2], network.first[3 * j + 3]):
            arc, options = network.arcs[k], decoder.problem.options
            time = arc_time(arc, network.pairs, options, chosen[arc.tail], chosen[j], ends)
            needed = max(needed, time)
        decoder.floor[j], missed = needed, missed + needed - ends[j]
    return missed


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
