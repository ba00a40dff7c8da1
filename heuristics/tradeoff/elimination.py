"""Finds the best times within a band of the present ones, for 64 deadlines at once.

Events are eliminated one by one. An event between two ties is eliminated exactly, by adding up
their bands. Any further tie is first moved to a neighbouring event, and its slack is divided at
random between the two halves: that narrows the choice, but keeps the present times among it. As
only gaps count, whole parts of the project can shift, and time saved here can be spent there.
"""

from typing import NamedTuple, cast

import numpy as np

from paretime.heuristics.tradeoff.bands import (
    CENTRE,
    LAST,
    WIDTH,
    Band,
    Cells,
    aligned_cells,
    at_most,
    convolved,
    from_lane,
    least,
    level,
    load,
    mirrored,
    plus,
    store,
)
from paretime.heuristics.tradeoff.event_network import (
    LINK,
    RIGID,
    STEPS,
    EventNetwork,
    piece_at,
    step_at,
)
from paretime.model.instance import NEVER, Ints
from paretime.model.jit.kernel import inlined, inner
from paretime.model.jit.records import Records, fill
from paretime.model.jit.rng import Rng, below, uniform
from paretime.model.jit.simd import leading_zeros, trailing_zeros

# A tie is a row of `Tables.ties`. Columns 0 and 1 are its tail and head; `_NEXT + side` chains the
# ties that have the same event on that side. Its gap may change by `_LOW` to `_HIGH` strides, at
# the cost in the band at `_BAND` (0: none). Unless it is `_UNEVEN`, a longer gap never costs more.
_NEXT, _BAND, _LOW, _HIGH, _UNEVEN = 2, 4, 5, 6, 7
_GONE, _OPEN = -1, 2**46
# Plain numbers as arguments would each compile their own copy of `_attach`.
_HEAD_SIDE, _BOTH_SIDES = cast(int, np.int64(2)), cast(int, np.int64(3))
_EVENT_CELLS = 4 * WIDTH
"""An eliminated event keeps its first band, its padded second band, and their sum."""


class Tables(NamedTuple):
    """One search's work space."""

    ties: Ints
    events: Records
    """ties: how many it has; rank: its place in a random order that the edges allow;
    near, far, sign: once eliminated, its first band prices `sign` times its gap from `near`."""
    chains: Ints
    """The first tie of each event and side, at `2 * event + side`."""
    seen: Ints
    """A hash table of ties by their two events, which may forget."""
    order: Ints
    """The inner events, which end up in the order of their elimination."""
    cells: Cells
    """Band 0 is the result; then come the events' bands, and then the edges'."""
    rng: Rng


def build_tables(network: EventNetwork, rng: Rng) -> Tables:
    """Return a work space for the network."""
    events, priced = len(network.latest), int((network.edges["kind"] != LINK).sum())
    ties = np.zeros((len(network.edges) + events, 8), np.int64)
    columns = np.dtype([(name, np.int64) for name in ("ties", "rank", "near", "far", "sign")])
    return Tables(
        ties,
        np.zeros(events, columns),
        np.zeros(2 * events, np.int64),
        np.zeros(4 << len(ties).bit_length(), np.int64),
        np.arange(1, events - 1),
        aligned_cells(4 * events + priced),
        rng,
    )


@inner
def lay_out(network: EventNetwork, tables: Tables, times: Ints, stride: int) -> int:
    """Make a tie of each edge and return the direct cost."""
    events, cells, count = tables.events, tables.cells, len(times)
    fill(tables.chains, _GONE)
    fill(tables.seen, _GONE)
    blur = 1 << below(tables.rng, 7)
    for event in range(count):
        events[event].ties = 0
        events[event].rank = times[event] // stride + below(tables.rng, blur if event else 1)
    total, band, edges = network.fixed_cost, count * _EVENT_CELLS, len(network.edges)
    for k in range(edges + count):
        tie = tables.ties[k]
        tie[_BAND], tie[_LOW], tie[_HIGH], tie[_UNEVEN] = 0, -CENTRE, NEVER, 0
        if k >= edges:
            if network.latest[k - edges] == NEVER:
                continue
            tie[0], tie[1], tie[_LOW] = 0, k - edges, -NEVER
            tie[_HIGH] = (network.latest[k - edges] - times[k - edges]) // stride
        else:
            edge = network.edges[k]
            tie[0], tie[1] = edge.tail, edge.head
            events[edge.head].rank = max(events[edge.head].rank, events[edge.tail].rank)
            room = times[edge.head] - times[edge.tail] - edge.lag
            if edge.kind == LINK:
                tie[_LOW] = -(room // stride)
            else:
                total += _sample(network.pieces, edge, room, stride, cells[band:])
                tie[_BAND], band = band, band + WIDTH
            if edge.kind == RIGID:
                piece = network.pieces[edge.first]
                tie[_UNEVEN] = edge.end - edge.first > 1 or piece.slope < 0
                tie[_HIGH] = LAST - CENTRE if tie[_UNEVEN] else (piece.longest - room) // stride
        _attach(tables, k, _BOTH_SIDES)
    return total


@inlined
def _sample(pieces: Records, edge: Records, room: int, stride: int, out: Cells) -> int:
    """Write how the edge's cost changes around its present gap, and return that cost."""
    if edge.kind != STEPS:
        cost = piece_at(pieces, edge, room, edge.kind == RIGID)[2]
        for lane in range(WIDTH):
            other = piece_at(pieces, edge, room + (lane - CENTRE) * stride, edge.kind == RIGID)[2]
            out[lane] = other - cost if other < 2**59 else np.inf
        return cost
    cost, band = pieces[step_at(pieces, edge.first, edge.end, room)].cost, level(np.inf)
    shortest = room - CENTRE * stride
    for k in range(step_at(pieces, edge.first, edge.end, shortest), edge.end):
        piece = pieces[np.uint64(k)]
        lane = piece.duration - shortest
        if stride > 1:
            lane = -(-lane // stride)
        if lane > LAST:
            break
        band = from_lane(lane, level(piece.cost - cost), band)
    store(out, 0, band)
    return int(cost)


@inner
def _attach(tables: Tables, index: int, sides: int) -> None:
    """Enter a tie on the sides whose bits are set, or merge it into one with the same events."""
    ties = tables.ties
    tie = ties[index]
    slot = (tie[0] * 40503 + tie[1]) & (len(tables.seen) - 1)
    twin = tables.seen[slot]
    merges = twin != _GONE and twin != index and ties[twin, 0] == tie[0] and ties[twin, 1] == tie[1]
    for side in range(2):
        if merges:
            tables.events[tie[side]].ties -= 1 - (sides >> side & 1)
        elif sides >> side & 1:
            tables.events[tie[side]].ties += 1
            chain = 2 * tie[side] + side
            tie[_NEXT + side], tables.chains[chain] = tables.chains[chain], index
    if merges:
        _tighten(tables.cells, ties[twin], tie[_BAND], tie[_LOW], tie[_HIGH], tie[_UNEVEN])
        tie[0] = _GONE
    else:
        tables.seen[slot] = index


@inlined
def _tighten(cells: Cells, tie: Ints, band: int, low: int, high: int, uneven: int) -> None:
    if band and tie[_BAND]:
        store(cells, tie[_BAND], plus(load(cells, tie[_BAND]), load(cells, band)))
    elif band:
        tie[_BAND] = band
    tie[_LOW], tie[_HIGH] = max(tie[_LOW], low), min(tie[_HIGH], high)
    tie[_UNEVEN] |= uneven


@inlined
def _costs(cells: Cells, tie: Ints) -> Band:
    costs = load(cells, tie[_BAND]) if tie[_BAND] else level(0.0)
    costs = from_lane(CENTRE + tie[_LOW], costs, level(np.inf))
    return from_lane(CENTRE + tie[_HIGH] + 1, level(np.inf), costs)


@inner
def eliminate(tables: Tables) -> None:
    """Eliminate every inner event. Band 0 then holds the change in cost for each deadline."""
    order, ties, cells = tables.order, tables.ties, tables.cells
    done, most = 0, 3
    while done < len(order):
        # Events with few ties go first: each tie beyond two narrows the choice.
        for k in range(done, len(order)):
            pick = k + below(tables.rng, len(order) - k)
            event, order[pick] = order[pick], order[k]
            order[k] = event
            if tables.events[event].ties <= most >> 1:
                order[k], order[done] = order[done], event
                done += 1
                _eliminate_event(tables, event)
        most += 1 + most // 8
    result, index = level(0.0), tables.chains[0]
    while index != _GONE:
        if ties[index, 0] != _GONE:
            result = plus(result, _costs(cells, ties[index]))
        index = ties[index, _NEXT]
    store(cells, 0, result)


@inlined
def _eliminate_event(tables: Tables, event: int) -> None:
    ties, cells, record = tables.ties, tables.cells, tables.events[event]
    into = out = _GONE
    for side in range(2):
        out, into = into, _gather(tables, event, side)
    before, after = ties[into], ties[out]
    first, second = (before, after) if before[_HIGH] <= after[_HIGH] else (after, before)
    record.near, record.far, record.sign = before[0], after[1], 1
    if before[_HIGH] > after[_HIGH]:
        record.near, record.far, record.sign = after[1], before[0], -1
    at, is_open = event * _EVENT_CELLS, second[_HIGH] >= WIDTH
    costs = _costs(cells, second)
    store(cells, at, _costs(cells, first))
    store(cells, at + WIDTH, level(np.inf))
    store(cells, at + 2 * WIDTH, level(least(costs) if is_open else np.inf))
    store(cells, at + WIDTH + CENTRE, costs)
    store(cells, at + 3 * WIDTH, convolved(cells, at, cells, at + WIDTH + CENTRE))
    high = second[_HIGH] - CENTRE if is_open else min(LAST - CENTRE, first[_HIGH] + second[_HIGH])
    before[_UNEVEN] = 0 if is_open else first[_UNEVEN] | second[_UNEVEN]
    before[1], before[_BAND], before[_LOW], before[_HIGH] = after[1], at + 3 * WIDTH, -CENTRE, high
    tables.events[after[1]].ties -= 1
    after[0] = _GONE
    _attach(tables, into, _HEAD_SIDE)


@inner
def _gather(tables: Tables, event: int, side: int) -> int:
    """Return the tie to the nearest neighbour on one side, and move the others over to it."""
    ties, cells, events, far = tables.ties, tables.cells, tables.events, 1 - side
    index, nearest, best = tables.chains[2 * event + side], _GONE, 0
    while index != _GONE:
        if ties[index, 0] != _GONE:
            other = ties[index, far]
            rank = (events[other].rank * len(events) + other) * (2 * side - 1)
            if nearest == _GONE or rank > best:
                nearest, best = index, rank
        index = ties[index, _NEXT + side]
    kept, following = ties[nearest], tables.chains[2 * event + side]
    while following != _GONE:
        index, tie = following, ties[following]
        following = tie[_NEXT + side]
        if tie[0] == _GONE or index == nearest:
            continue
        band, low, high, uneven = tie[_BAND], tie[_LOW], tie[_HIGH], tie[_UNEVEN]
        if tie[far] == kept[far]:
            _tighten(cells, kept, band, low, high, uneven)
            events[tie[far]].ties -= 1
            tie[0] = _GONE
            continue
        # One half only passes on a share of the slack. The other has the rest, and the costs.
        slack = 0 if uneven else min(-low, 8 * CENTRE)
        if band:
            dearer = ~at_most(load(cells, band), cells[band + CENTRE]) << CENTRE
            slack = min(slack, CENTRE, leading_zeros(dearer))
        share = min(CENTRE, below(tables.rng, slack + 1))
        room = 0 if uneven else int(high * uniform(tables.rng))
        room, high = (NEVER, NEVER) if high > _OPEN else (room, high - room)
        if band and share:
            store(cells, band, from_lane(share, load(cells, band - share), level(np.inf)))
        if band and below(tables.rng, 2):
            _tighten(cells, kept, band, low + share, high, uneven)
            tie[_BAND], tie[_LOW], tie[_HIGH], tie[_UNEVEN] = 0, -share, room, 0
        else:
            _tighten(cells, kept, 0, -share, room, 0)
            tie[_LOW], tie[_HIGH] = low + share, high
        tie[side] = kept[far]
        _attach(tables, index, 1 << side)
    return nearest


@inner
def trace(tables: Tables, lane: int, shifts: Ints) -> None:
    """Write by how many strides each event moves when the deadline moves to the given lane."""
    cells, order = tables.cells, tables.order
    shifts[0], shifts[len(shifts) - 1] = 0, lane - CENTRE
    for k in range(len(order) - 1, -1, -1):
        event = np.uint64(order[k])
        record, at = tables.events[event], order[k] * _EVENT_CELLS
        near = shifts[np.uint64(record.near)]
        gap = min(LAST - CENTRE, record.sign * (shifts[np.uint64(record.far)] - near))
        costs = plus(load(cells, at), mirrored(load(cells, at + WIDTH + CENTRE + 1 + gap)))
        best = at_most(costs, least(costs))
        # Equal choices are drawn at random, so that slack wanders to where it can be used.
        low = trailing_zeros(best)
        low += below(tables.rng, WIDTH - leading_zeros(best) - low)
        shifts[event] = near + record.sign * (low + trailing_zeros(best >> low) - CENTRE)
