"""A serial decoder that can hold activities at given starts.

Held activities are booked first, and the others flow around them. So a change to a few activities
leaves the rest of a schedule where it was, which the plain decoder's left shift would not.
"""

from typing import NamedTuple

from paretime.heuristics.decoder import Decoder, Outcome, appraise
from paretime.heuristics.network import arc_time, ready_time, settled_time
from paretime.heuristics.profile import Profile, book, clear, earliest_fit
from paretime.heuristics.records import Records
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
def decode_held(decoder: Decoder, genes: Genes, first: int) -> Outcome:
    """Leave the schedule in `decoder.ends`. Held activities are booked from position `first` on.

    `decoder.floor` gets the starts that would keep the arcs which close cycles.
    """
    network, profile, ends, booked = decoder.network, decoder.profile, decoder.ends, decoder.floor
    options, needs, chosen = decoder.problem.options, decoder.problem.needs, genes.chosen
    n, count = len(chosen), len(genes.order)
    for k in range(first, first + count):
        j = genes.order[k - count if k >= count else k]
        floor = genes.floor[j]
        booked[j] = (
            genes.held[j] and _place(profile, needs, options[chosen[j]], floor, floor) == floor
        )
    for j in genes.order:
        option, start = options[chosen[j]], genes.floor[j]
        ready = max(
            ready_time(network, options, chosen, ends, j, chosen[j]), settled_time(network, ends, j)
        )
        if ready > start or not booked[j]:
            if booked[j]:
                _lift(profile, needs, option, start)
            if not genes.held[j] or network.has_cycles:
                ready = max(ready, start)
            start = _place(profile, needs, option, ready, 2**62)
        ends[j], ends[n + j] = start, start + option.duration
    missed = 0
    for j in genes.order[: count * network.has_cycles]:
        needed = ends[j]
        for k in range(network.first[3 * j + 2], network.first[3 * j + 3]):
            arc = network.arcs[k]
            needed = max(
                needed, arc_time(arc, network.pairs, options, chosen[arc.tail], chosen[j], ends)
            )
        booked[j], missed = needed, missed + needed - ends[j]
    outcome = appraise(decoder.problem, chosen, ends, decoder.space)
    clear(profile, 0, outcome.makespan)
    return Outcome(outcome.makespan, outcome.cost, outcome.lateness + missed, outcome.excess)


@inner
def _place(profile: Profile, needs: Records, option: Records, earliest: int, latest: int) -> int:
    """Return the first start from `earliest` that fits, and book it unless it is after `latest`."""
    start = earliest_fit(profile, needs, option, earliest)
    if start <= latest:
        book(profile, needs, option, start, 1)
    return start


@inner
def _lift(profile: Profile, needs: Records, option: Records, start: int) -> None:
    book(profile, needs, option, start, -1)
