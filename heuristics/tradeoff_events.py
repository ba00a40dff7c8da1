"""Builds the event network of an instance.

What the network cannot express is relaxed: capacities, resources' penalties, arcs that close a
cycle, the lags and release dates that depend on the mode, and the exact price of extra units.
"""

from fractions import Fraction

import numpy as np

from paretime.heuristics.network import closing_arcs
from paretime.heuristics.records import Records, records
from paretime.heuristics.tradeoff_network import LINK, RIGID, SLOPES, STEPS, Network
from paretime.model.critical_path import least_lags
from paretime.model.graph import adjacency, components
from paretime.model.instance import NEVER, Bools, Instance, Ints, firsts, ints, owners

_LISTED_SPAN = 64
"""Linear crashing over up to this many ticks is listed tick by tick, so that it can be merged."""
_MOST_LISTED = 2**19
_REACH = 2048
"""How many events ahead a path is followed to find that it makes a link redundant."""


def is_exact(instance: Instance) -> bool:
    """Say whether the network relaxes nothing."""
    release = instance.ways.release
    return not (
        instance.resources.binding.any()
        or instance.resources.late_rate.any()
        or len(instance.extras.most)
        or len(instance.arcs.pair_key)
        or (instance.least(release) != instance.most(release)).any()
        or instance.has_cycles
    )


def is_linear(instance: Instance) -> bool:
    """Say whether linear crashing is the only choice."""
    return len(instance.ways.mode) == instance.size


def event_network(instance: Instance) -> Network:
    """Return a network with an event for each start, and for each finish that can vary."""
    arcs, n = instance.arcs, instance.size
    kept = ~closing_arcs(instance)
    tail, head = arcs.tail[kept], arcs.head[kept]
    from_finish, to_finish = arcs.from_finish[kept], arcs.to_finish[kept]
    held_start, held_finish = instance.latest_start < NEVER, np.zeros(n, bool)
    held_start[tail[~from_finish]] = held_finish[head[to_finish]] = True
    rigid = held_start & held_finish

    pieces = _pieces(instance, rigid)
    first = firsts(instance.ways.activity[pieces["left"]], n)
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
    between = links(
        np.where(from_finish, finish[tail], start[tail]),
        np.where(to_finish, finish[head], start[head]),
        lag,
    )
    released = links(0, start, instance.least(instance.ways.release))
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
    return Network(
        in_order(edges[_needed(edges, ahead)]),
        np.concatenate((_piece_table(1, left=-1), pieces)),
        latest,
        int(pieces["cost"][first[:-1]][~varies].sum()),
        unit,
    )


def in_order(edges: Records) -> Records:
    """Return the edges in the order that a `Network` keeps."""
    return edges[np.argsort(2 * edges["head"] + (edges["kind"] == RIGID), kind="stable")]


def _piece_table(length: int, **columns: Ints | int) -> Records:
    blank = {"duration": 0, "cost": 0, "longest": 0, "slope": 0, "left": 0, "right": -1}
    return records(length, **(blank | columns))


def _pieces(instance: Instance, rigid: Bools) -> Records:
    """Return the activities' pieces in order, without those that are longer and no cheaper."""
    pieces = _way_pieces(instance)
    activity = instance.ways.activity[pieces["left"]]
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


def _way_pieces(instance: Instance) -> Records:
    """Return a piece for each way, and one more that underprices what its extra units can save."""
    ways, extras = instance.ways, instance.extras
    pieces = _piece_table(
        len(ways.mode),
        duration=ways.min_duration,
        cost=ways.cost + (ways.duration - ways.min_duration) * ways.cut_cost,
        longest=ways.duration,
        slope=ways.cut_cost,
        left=np.arange(len(ways.mode)),
    )
    crashed = np.flatnonzero((np.diff(extras.first) > 0) & (ways.min_duration < ways.duration))
    uncrashed = pieces[crashed]
    uncrashed["duration"], uncrashed["cost"] = ways.duration[crashed], ways.cost[crashed]
    for way in crashed.tolist():
        rows, shortest = slice(*extras.first[way : way + 2]), int(ways.min_duration[way])
        prices = extras.unit_cost[rows] + shortest * extras.tick_cost[rows]
        price = min(map(Fraction, prices.tolist(), extras.saved[rows].tolist()))
        piece, longest = pieces[way], int(ways.duration[way]) - 1
        first_tick = int(price * (int(extras.unrounded[way]) - longest * extras.per_tick))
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
