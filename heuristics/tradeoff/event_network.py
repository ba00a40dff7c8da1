"""A project without resources as events in time, joined by edges whose cost falls with their gap.

Event 0 is time 0, the last event is the deadline, and every edge leads to a higher number. A time
for each event is all that a search has to choose: each edge takes the cheapest piece that fits.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.precedence import closing_arcs
from paretime.model.features import TIME_COST
from paretime.model.instance import NEVER, Bools, Instance, Ints, firsts, ints, owners
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import Records, records
from paretime.model.search.goal import UNAFFORDABLE
from paretime.model.temporal.critical_path import least_lags
from paretime.model.temporal.graph import adjacency, components

EXACT_FOR = TIME_COST
"""Of the rest it relaxes capacities, resources' penalties, arcs that close a cycle, the lags and
releases that depend on the mode, and the exact price of extra units."""
LINK = 0
"""An edge that costs nothing from its lag on. Its one piece is piece 0."""
STEPS = 1
"""An edge whose pieces have one duration each, and are ever longer and cheaper."""
SLOPES = 2
"""An edge whose pieces are in no order, and may span durations."""
RIGID = 3
"""Like `SLOPES`, but the piece must fill the gap: links hold both ends of the activity apart."""
_LISTED_SPAN = 64
"""Linear crashing over up to this many ticks is listed tick by tick, so that it can be merged."""
_MOST_LISTED = 2**19
_REACH = 2048
"""How many events ahead a path is followed to find that it makes a link redundant."""


class EventNetwork(NamedTuple):
    """The events and edges."""

    edges: Records
    """tail, head, lag, kind, and the range first/end of its pieces. Sorted by head, rigid last."""
    pieces: Records
    """duration, cost, longest, slope: from `duration` to `longest` it falls by `slope` a tick.
    left, right: the two pieces that were merged into it; or a variant and -1; or -1 twice."""
    latest: Ints
    """For each event, its latest time or `NEVER`."""
    fixed_cost: int
    """The cost of the activities that have no choice."""
    unit: int
    """Every duration, lag and latest time is a multiple of this many ticks."""


@inlined
def step_at(pieces: Records, first: int, end: int, room: int) -> int:
    """Return the last of the sorted pieces that fits in `room`, or else the first."""
    count = end - first
    while count > 1:
        half = count >> 1
        first += half * (pieces[np.uint64(first + half)].duration <= room)
        count -= half
    return first


@inner
def piece_at(pieces: Records, edge: Records, room: int, exact: bool) -> tuple[int, int, int]:
    """Return the cheapest piece that fits in `room` (if `exact`, fills it), its duration and cost.

    Where there is none, return a shortest piece at a cost of `UNAFFORDABLE`.
    """
    if edge.kind <= STEPS:
        best = step_at(pieces, edge.first, edge.end, room)
        duration = pieces[best].duration
        return best, duration, pieces[best].cost if duration <= room else UNAFFORDABLE
    best, duration, cost = edge.first, pieces[edge.first].duration, UNAFFORDABLE
    for k in range(edge.first, edge.end):
        piece = pieces[k]
        if piece.duration <= room and (room <= piece.longest or not exact):
            taken = min(room, piece.longest) if exact or piece.slope > 0 else piece.duration
            price = piece.cost - piece.slope * (taken - piece.duration)
            if price < cost or (price == cost and taken < duration):
                best, duration, cost = k, taken, price
        elif cost == UNAFFORDABLE and piece.duration < duration:
            best, duration = k, piece.duration
    return best, duration, cost


@kernel
def direct_cost(network: EventNetwork, times: Ints) -> int:
    """Return the cost without the overhead, or `UNAFFORDABLE` if the times break a rule."""
    total = network.fixed_cost
    for k in range(len(network.edges)):
        edge = network.edges[k]
        room = times[edge.head] - times[edge.tail] - edge.lag
        if room < 0 and edge.kind == LINK:
            return UNAFFORDABLE
        if edge.kind != LINK:
            total += piece_at(network.pieces, edge, room, edge.kind == RIGID)[2]
        if total >= UNAFFORDABLE or times[edge.head] > network.latest[edge.head]:
            return UNAFFORDABLE
    return total


def earliest_times(network: EventNetwork, gaps: Ints) -> Ints:
    """Return the earliest times when each edge takes the cheapest piece that fits its given gap."""
    times = np.zeros(len(network.latest), np.int64)
    _push_later(network, gaps, times, False)
    return times


@kernel
def _push_later(network: EventNetwork, gaps: Ints, times: Ints, exact: bool) -> None:
    for k in range(len(network.edges)):
        edge = network.edges[k]
        need = edge.lag + piece_at(network.pieces, edge, gaps[k] - edge.lag, exact)[1]
        times[edge.head] = max(times[edge.head], times[edge.tail] + need)
        if edge.kind == RIGID:
            times[edge.tail] = times[edge.head] - need


def is_linear(instance: Instance) -> bool:
    """Say whether linear crashing is the only choice."""
    return len(instance.variants.mode) == instance.size


def event_network(instance: Instance) -> EventNetwork:
    """Return a network with an event for each start, and for each finish that can vary."""
    arcs, n = instance.arcs, instance.size
    kept = ~closing_arcs(instance)
    tail, head = arcs.tail[kept], arcs.head[kept]
    from_finish, to_finish = arcs.from_finish[kept], arcs.to_finish[kept]
    held_start, held_finish = instance.latest_start < NEVER, np.zeros(n, bool)
    held_start[tail[~from_finish]] = held_finish[head[to_finish]] = True
    rigid = held_start & held_finish

    pieces = _pieces(instance, rigid)
    first = firsts(instance.variants.activity[pieces["left"]], n)
    spans = np.maximum.reduceat(pieces["longest"] - pieces["duration"], first[:-1]) > 0
    varies = spans | (np.diff(first) > 1)
    # An activity without a choice is one event, and its duration is part of the lags.
    length = np.where(varies, 0, pieces["duration"][first[:-1]])
    rank = instance.component
    if instance.has_cycles:
        rank = ints(components(adjacency(n, tail.tolist(), head.tolist())))
    order, finish = np.argsort(rank), np.empty(n, np.int64)
    finish[order] = np.cumsum(1 + varies[order])
    start, end = finish - varies, int(finish.max()) + 1

    def links(tails: Ints | int, heads: Ints | int, lag: Ints) -> Records:
        return records(len(lag), tail=tails, head=heads, lag=lag, kind=LINK, first=0, end=1)

    work = links(start, finish, length)
    work["kind"] = np.where(rigid, RIGID, np.where(spans, SLOPES, STEPS))
    work["first"], work["end"] = first[:-1] + 1, first[1:] + 1
    lag = least_lags(instance)[kept] + from_finish * length[tail] - to_finish * length[head]
    tails = np.where(from_finish, finish[tail], start[tail])
    between = links(tails, np.where(to_finish, finish[head], start[head]), lag)
    released = links(0, start, instance.least(instance.variants.release))
    edges = np.concatenate(
        (work[varies], between[lag > -NEVER // 2], released, links(finish, end, length))
    )
    latest = np.full(end + 1, NEVER)
    latest[start] = instance.latest_start
    latest[finish] = np.minimum(latest[finish], instance.latest_finish - length)
    unit = int(np.gcd.reduce(np.append(edges["lag"], pieces["duration"])))
    unit = 1 if spans.any() or not unit else unit
    latest = np.where(latest < instance.horizon, latest - latest % unit, NEVER)
    ahead = np.zeros(end + 1, np.int64)
    ahead[finish] = length
    return EventNetwork(
        in_order(edges[_needed(edges, ahead)]),
        np.concatenate((_piece_table(1, left=-1), pieces)),
        latest,
        int(pieces["cost"][first[:-1]][~varies].sum()),
        unit,
    )


def in_order(edges: Records) -> Records:
    """Return the edges in the order that a `EventNetwork` keeps."""
    return edges[np.argsort(2 * edges["head"] + (edges["kind"] == RIGID), kind="stable")]


def _piece_table(length: int, **columns: Ints | int) -> Records:
    blank = {"duration": 0, "cost": 0, "longest": 0, "slope": 0, "left": 0, "right": -1}
    return records(length, **(blank | columns))


def _pieces(instance: Instance, rigid: Bools) -> Records:
    """Return the activities' pieces in order, without those that are longer and no cheaper."""
    pieces = _variant_pieces(instance)
    activity = instance.variants.activity[pieces["left"]]
    useless = (pieces["slope"] <= 0) & ~rigid[activity]
    pieces["longest"][useless] = pieces["duration"][useless]
    span = pieces["longest"] - pieces["duration"]
    listed = (span <= _LISTED_SPAN) & ~rigid[activity]
    if not is_linear(instance) and span[listed].sum() <= _MOST_LISTED:
        first = np.append(0, np.cumsum(span * listed + 1))
        row = owners(first)
        pieces, activity, added = pieces[row], activity[row], np.arange(len(row)) - first[row]
        pieces["duration"] += added
        pieces["cost"] -= added * pieces["slope"]
        pieces["longest"][listed[row]] = pieces["duration"][listed[row]]
    spans = pieces["longest"] > pieces["duration"]
    pieces["slope"] *= spans
    order = np.lexsort((pieces["cost"], pieces["duration"], activity))
    # Ranks that fall from one activity to the next let one running minimum serve them all.
    rank = np.unique(pieces["cost"], return_inverse=True)[1] - activity * len(pieces)
    cheaper = np.diff(np.minimum.accumulate(rank[order]), prepend=NEVER) < 0
    return pieces[order[cheaper | (spans | rigid[activity])[order]]]


def _variant_pieces(instance: Instance) -> Records:
    """Return a piece for each variant, and one more that underprices what extra units save."""
    variants, extras = instance.variants, instance.extras
    pieces = _piece_table(
        len(variants.mode),
        duration=variants.min_duration,
        cost=instance.cost_at(slice(None), variants.min_duration),
        longest=variants.duration,
        slope=variants.cut_cost,
        left=np.arange(len(variants.mode)),
    )
    can_shorten = variants.min_duration < variants.duration
    crashed = np.flatnonzero((np.diff(extras.first) > 0) & can_shorten)
    uncrashed = pieces[crashed]
    uncrashed["duration"], uncrashed["cost"] = variants.duration[crashed], variants.cost[crashed]
    for variant in crashed.tolist():
        rows = slice(*extras.first[variant : variant + 2])
        shortest = int(variants.min_duration[variant])
        prices = extras.unit_cost[rows] + shortest * extras.tick_cost[rows]
        price = min(map(Fraction, prices.tolist(), extras.saved[rows].tolist()))
        piece, longest = pieces[variant], int(variants.duration[variant]) - 1
        first_tick = int(price * (int(extras.unrounded[variant]) - longest * extras.per_tick))
        each_tick = int(price * extras.per_tick) if longest > shortest else 0
        piece["cost"] += first_tick + each_tick * (longest - shortest)
        piece["longest"], piece["slope"] = longest, piece["slope"] + each_tick
    return np.concatenate((pieces, uncrashed))


def _needed(edges: Records, ahead: Ints) -> Bools:
    """Mark the edges that no path makes redundant.

    A path counts if each of its lags is at least `ahead` of its tail: the fixed duration, if any.
    """
    end = len(ahead) - 1
    tail, head, spare = edges["tail"], edges["head"], edges["lag"] - ahead[edges["tail"]]
    inner = (tail > 0) & (head < end)
    onward, droppable = inner & (spare >= 0), (edges["kind"] == LINK) & (spare <= 0)
    needed: Bools = ~(droppable & (tail == 0) & np.isin(head, head[onward]))
    needed &= ~(droppable & (head == end) & np.isin(tail, tail[onward]))
    rows = np.flatnonzero(inner & (head - tail < _REACH))
    rows = rows[np.lexsort((droppable[rows], head[rows], -tail[rows]))]
    reach, mask = [0] * end, (1 << _REACH) - 1
    columns = (column[rows].tolist() for column in (tail, head, onward, droppable))
    for row, source, target, counts, may_go in zip(rows.tolist(), *columns, strict=True):
        if may_go and reach[source] >> (target - source) & 1:
            needed[row] = False
        elif counts:
            reach[source] |= (reach[target] | 1) << (target - source) & mask
    return needed
