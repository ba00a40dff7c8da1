"""The use of each resource over time, in cells, with its roughness and its overload.

A cell is one tick where that is affordable. Otherwise an activity takes every cell that it touches,
so that what fits the cells fits in time. Cells also end wherever the first schedule's work does.
"""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options, needs_of
from paretime.model.instance import Floats, Ints, firsts
from paretime.model.jit.kernel import inlined
from paretime.model.roughness import Roughness
from paretime.model.solution import Solution, capacity_with, finishes, purchases

_CELLS_AN_ACTIVITY = 32
_MOST_CELLS = 2**21
"""Over all resources, beside those that the first schedule needs."""


class Histogram(NamedTuple):
    """Its tables have a row for each renewable resource that has a weight or a binding capacity."""

    edges: Ints
    is_dense: bool
    """Whether cell c is tick c."""
    first: Ints
    """Groups `row` and `amount` by option."""
    row: Ints
    amount: Floats
    weight: Floats
    """The roughness of one unit that is used throughout a cell."""
    use: Floats
    capacity: Floats
    penalty: Floats
    """What one unit of overload counts as, in roughness."""


def build_histogram(roughness: Roughness, options: Options, begun: Solution, end: int) -> Histogram:
    """Return it with only the started work booked, and the capacity that `begun` has bought."""
    instance = roughness.instance
    resources, finish = instance.resources, finishes(instance, begun)
    is_limited = resources.binding & resources.renewable
    kept = np.flatnonzero(roughness.counts | is_limited)
    spans = (finish - begun.start)[finish > begun.start]
    typical = int(spans.mean()) if len(spans) else end
    step = max(1, typical // _CELLS_AN_ACTIVITY, -(-end * max(1, len(kept)) // _MOST_CELLS))
    marks = np.concatenate((np.arange(0, end, step), [end], begun.start, finish, resources.time))
    edges = np.unique(marks.clip(0, end))
    use = roughness.started_use(edges)[kept].astype(float)
    capacity, levels = (
        np.full_like(use, np.inf),
        capacity_with(instance, purchases(instance, begun)),
    )
    for k in np.flatnonzero(is_limited[kept]).tolist():
        steps = slice(*resources.first[kept[k] :][:2])
        level = levels[steps][resources.time[steps].searchsorted(edges[:-1], "right") - 1]
        capacity[k] = use[k] + level.clip(0) * float(roughness.scale[kept[k]])
    most = max([1, *roughness.weight])
    weight = np.array([roughness.weight[r] / most for r in kept.tolist()])
    weight = weight[:, None] * roughness.lengths(edges)[roughness.calendar[kept]]
    needs = needs_of(instance, options)
    counts = np.isin(needs.resource, kept) & (needs.amount > 0)
    option, resource, amount = (column[counts] for column in needs)
    return Histogram(
        edges,
        len(edges) == end + 1,
        firsts(option, len(options.variant)),
        kept.searchsorted(resource),
        amount * roughness.scale[resource].astype(float),
        weight,
        use,
        capacity,
        np.zeros_like(use),
    )


@inlined
def cells_of(histogram: Histogram, start: int, finish: int) -> tuple[int, int]:
    """Return the range of cells that work takes."""
    if histogram.is_dense:
        return start, finish
    if finish == start:
        return 0, 0
    return _edges_below(histogram.edges, start + 1) - 1, _edges_below(histogram.edges, finish)


@inlined
def _edges_below(edges: Ints, tick: int) -> int:
    low, high = 0, len(edges)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if edges[middle] < tick else (low, middle)
    return low


@inlined
def book(
    histogram: Histogram, option: int, low: int, high: int, sign: float
) -> tuple[float, float, float]:
    """Add or remove an option's use. Return the change in roughness, overload and its penalty."""
    rough = overload = penalty = 0.0
    first = histogram.first
    for k in range(np.uint64(first[np.uint64(option)]), np.uint64(first[np.uint64(option + 1)])):
        row, amount = np.uint64(histogram.row[k]), histogram.amount[k] * sign
        for cell in range(np.uint64(low), np.uint64(high)):
            old, capacity = histogram.use[row, cell], histogram.capacity[row, cell]
            new = histogram.use[row, cell] = old + amount
            rough += histogram.weight[row, cell] * (old + new) * amount
            over = max(new - capacity, 0.0) - max(old - capacity, 0.0)
            overload += over
            penalty += over * histogram.penalty[row, cell]
    return rough, overload, penalty
