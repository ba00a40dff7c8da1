"""A serial pass, in either direction of time, that may change options as it goes."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.chance import Chance, bits
from paretime.heuristics.decoder import Decoder
from paretime.heuristics.network import ready_time, settled_time
from paretime.heuristics.profile import book, clear, earliest_fit
from paretime.heuristics.steering import added_excess, take
from paretime.model.instance import Floats, Ints
from paretime.model.kernel import inner


class Switching(NamedTuple):
    """How a pass changes options.

    An activity takes the option with the least `price + haste * finish + urge * lateness` that
    adds no nonrenewable excess.
    """

    share: float
    """Of the activities that may change."""
    haste: float
    urge: float
    price: Floats
    due: Ints
    """Each activity's finish in the schedule that the last, opposite pass made."""
    used: Ints
    """What the chosen options take of each binding nonrenewable."""


@inner
def sweep(
    decoder: Decoder, order: Ints, chosen: Ints, origin: int, switching: Switching, state: Chance
) -> int:
    """Place each activity as early as it fits from `origin` and its floor on.

    Return the last finish. Arcs that close cycles are ignored.
    """
    problem, network, profile, ends = (
        decoder.problem,
        decoder.network,
        decoder.profile,
        decoder.ends,
    )
    options, needs, n = problem.options, problem.needs, np.uint64(len(order))
    share, haste, urge, price, due, used = switching
    threshold, last = int(share * 2**32), origin
    for position in range(n):
        activity = order[position]
        j = np.uint64(activity)
        settled = max(origin, decoder.floor[j], settled_time(network, ends, activity))
        option = chosen[j]
        ready = max(settled, ready_time(network, options, chosen, ends, activity, option))
        start = earliest_fit(profile, needs, options[np.uint64(option)], ready)
        if threshold and bits(state) < threshold:
            take(problem, used, option, -1)
            allowed = added_excess(problem, used, option)
            finish = start + options[option].duration
            least = price[option] + haste * finish + urge * max(0, finish - due[j])
            for other in range(problem.first[j], problem.first[j + np.uint64(1)]):
                finish = settled + options[other].duration
                hope = price[other] + haste * finish + urge * max(0, finish - due[j])
                if (
                    hope >= least
                    or other == chosen[j]
                    or added_excess(problem, used, other) > allowed
                ):
                    continue
                ready = max(settled, ready_time(network, options, chosen, ends, activity, other))
                fit = earliest_fit(profile, needs, options[other], ready)
                finish = fit + options[other].duration
                score = price[other] + haste * finish + urge * max(0, finish - due[j])
                if score < least:
                    option, start, least = other, fit, score
            take(problem, used, option, 1)
            chosen[j] = option
        row = options[np.uint64(option)]
        book(profile, needs, row, start, 1)
        ends[j], ends[n + j] = start, start + row.duration
        last = max(last, start + row.duration)
    clear(profile, origin, last)
    return last
