"""Changes a schedule by a few moves that a cheap model of its overrun speaks for.

Simulating a schedule takes as long as decoding thousands, so most moves are weeded out here.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.activity_list import put_predecessors_first
from paretime.heuristics.encoding.options import list_options
from paretime.heuristics.encoding.purchases import allow
from paretime.heuristics.sgs.serial import Decoder, build_decoder, decode
from paretime.model.instance import Floats, Ints
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import Records, copy, records
from paretime.model.jit.samples import sample_task

_MOST_PASSES = 25


class Genes(NamedTuple):
    """What a schedule is decoded from."""

    chosen: Ints
    """An option for each activity."""
    order: Ints
    allowed: Ints
    """The units that may be bought, for each row of `Problem.expansions`."""


class Merit(NamedTuple):
    """A schedule's score is its weighted cost and makespan, and a price on its overrun."""

    cost_weight: float
    time_weight: float
    price: float
    """Of a grid step, where the overrun is 0. It is twice that far above, and nothing far below."""
    width: float
    """The grid steps over which that price changes."""
    deadline: int
    budget: int


class Forecast(NamedTuple):
    """The overrun as `base + slope * makespan`, plus the `effect` of each chosen option."""

    base: float
    slope: float
    effect: Floats


def moves_of(count: int, **columns: Ints) -> Records:
    """Return moves. Each may do all of these, unless the first of a pair of columns is -1.

    It gives an `activity` an `option`, and its `partner` the `other`; takes the activity at a
    `place` in the order to a `target`; and lets `more` be bought of a `resource`.
    """
    names = "activity", "option", "partner", "other", "place", "target", "resource", "more"
    return records(count, **{name: columns.get(name, -1) for name in names})


@inlined
def _apply(decoder: Decoder, genes: Genes, move: Records) -> None:
    if move.activity >= 0:
        genes.chosen[move.activity] = move.option
    if move.partner >= 0:
        genes.chosen[move.partner] = move.other
    if move.place >= 0:
        order, step = genes.order, 1 if move.target > move.place else -1
        for k in range(move.place, move.target, step):
            order[k], order[k + step] = order[k + step], order[k]
    if move.resource >= 0:
        limits = decoder.problem.expansions[move.resource]
        wanted = genes.allowed[move.resource] + move.more
        genes.allowed[move.resource] = min(max(wanted, limits.least), limits.most)


@inner
def _copy(source: Genes, target: Genes) -> None:
    copy(source.chosen, target.chosen)
    copy(source.order, target.order)
    copy(source.allowed, target.allowed)


@inner
def _score(decoder: Decoder, genes: Genes, merit: Merit, forecast: Forecast) -> float:
    allow(decoder.problem, genes.allowed)
    put_predecessors_first(decoder.network, genes.order, decoder.space)
    made = decode(decoder, genes.order, genes.chosen, None, 0.0, _MOST_PASSES)[0]
    if made.lateness or made.excess or made.makespan > merit.deadline or made.cost > merit.budget:
        return np.inf
    late = forecast.base + forecast.slope * made.makespan
    for option in genes.chosen:
        late += forecast.effect[option]
    penalty: float = 2 * merit.price * merit.width * np.logaddexp(0.0, late / merit.width)
    return made.cost * merit.cost_weight + made.makespan * merit.time_weight + penalty


@kernel
def improve(
    decoder: Decoder,
    genes: Genes,
    trial: Genes,
    merit: Merit,
    forecast: Forecast,
    moves: Records,
    most: int,
    tolerance: float,
) -> tuple[bool, int]:
    """Make up to the `most` of the moves that lower the score. The first may raise it a little.

    Return whether the genes then give a valid schedule, which is left in `decoder.ends`, and how
    many schedules were decoded.
    """
    score, decoded = _score(decoder, genes, merit, forecast) + tolerance, 2
    for move in moves:
        decoded += 1
        _copy(genes, trial)
        _apply(decoder, trial, move)
        tried = _score(decoder, trial, merit, forecast)
        if tried < score:
            _copy(trial, genes)
            score, most = tried, most - 1
            if not most:
                break
    return _score(decoder, genes, merit, forecast) < np.inf, decoded


def warm_up() -> None:
    """Compile or load the kernel."""
    instance = sample_task().instance
    options = list_options(instance)
    decoder = build_decoder(instance, options)
    allowed = decoder.problem.expansions["most"].copy()
    genes = Genes(options.first[:-1].copy(), np.arange(instance.size), allowed)
    forecast = Forecast(0.0, 0.0, np.zeros(len(options.cost)))
    improve(decoder, genes, genes, Merit(0.0, 0.0, 0.0, 1.0, 0, 0), forecast, moves_of(0), 1, 0.0)
