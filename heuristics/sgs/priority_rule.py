"""One schedule without any search: the serial scheme under the latest-start-time rule."""

import numpy as np

from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.sgs.cpm import build_pass, latest_starts
from paretime.heuristics.sgs.parallel import build_eligible, list_by_priority
from paretime.heuristics.sgs.serial import Decoder, build_decoder, serial_pass
from paretime.model.instance import NEVER, Bools, Instance, Ints
from paretime.model.jit.kernel import kernel
from paretime.model.working_time import START, each, lag_timings


def most_urgent_first(instance: Instance, leading: Bools) -> tuple[Bools, Bools]:
    """Place the first modes, uncrashed. Mark those that miss their dates, and those that never fit.

    The `leading` activities go before all others.
    """
    options = list_options(instance, levels=2)
    decoder, chosen = build_decoder(instance, options), options.first[None, :-1].copy()
    mirror = build_decoder(instance, options, decoder.problem, mirrored=True)
    eligible, keys, order = build_eligible(decoder.network), 0 * chosen, 0 * chosen
    list_by_priority(eligible, keys, order)
    latest_starts(build_pass(mirror, order[0, ::-1]), chosen, keys)
    list_by_priority(eligible, np.where(leading, -NEVER, keys), order)
    _place(decoder, order[0], chosen[0])
    start, own = decoder.ends[: instance.size], decoder.problem.options[chosen[0]]
    timings = lag_timings(own["calendar"], own["duration"], own["side"])
    beyond = each(instance.calendars, START, timings, np.full(instance.size, instance.horizon))
    return start > own["latest_start"], start == beyond


@kernel
def _place(decoder: Decoder, order: Ints, chosen: Ints) -> None:
    serial_pass(decoder, order, chosen, 0, None, 0.0, None)
