"""Lower bounds on the roughness.

For any level p, a use u has `u * u >= 2 * p * u - p * p`. With a level for each resource and
moment, every activity can then choose its cheapest place alone. The Frank-Wolfe method finds good
levels in floating point, and the bound for them is worked out in whole numbers.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.model.clock import FIXED
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import Floats, Ints, firsts, owners, rows_of
from paretime.model.roughness import Roughness
from paretime.model.temporal.critical_path import time_windows
from paretime.model.working_time import FINISH, each, timings_of

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION
_MOST_ROWS, _MOST_ROUNDS = 200_000, 120
_PARTS = 64
"""Levels are whole multiples of one unit over this."""


class _Places(NamedTuple):
    """Each variant from each cell in its window on, with the cells that it surely fills."""

    first: Ints
    """Groups the places by activity."""
    place: Ints
    """For each row of the columns below, which hold the demands of all places."""
    resource: Ints
    amount: Ints
    low: Ints
    high: Ints


def least_roughness(roughness: Roughness, end: int, stop: Callable[[], bool]) -> int:
    """Return a roughness that no schedule undercuts whose work is over by the tick `end`."""
    if not end or not roughness.counts.any():
        return 0
    edges, places = _places(roughness, end)
    weight = np.array(roughness.weight, object)[:, None]
    weight = weight * roughness.lengths(edges)[roughness.calendar].astype(object)
    started = roughness.started_use(edges)
    if len(edges) <= end:
        started *= 0  # A wide cell may hold it for only a part of the time.
    rough = (weight / max(1, weight.max())).astype(float)
    level = best = started.astype(float)
    highest = -np.inf
    for k in range(_MOST_ROUNDS):
        use = started + _cheapest_use(places, rough * level)
        if (value := (rough * level * (2 * use - level)).sum()) > highest:
            highest, best = value, level
        level = level + 2 / (k + 2) * (use - level)
        if stop():
            break
    whole = np.rint(best * _PARTS).astype(np.int64).astype(object)
    total = (weight * whole * (2 * _PARTS * started.astype(object) - whole)).sum()
    total += 2 * _PARTS * _least(places, _sums(places, weight * whole, places.amount))
    alone = _least(places, _sums(places, weight, places.amount.astype(object) ** 2))
    alone += (weight * started.astype(object) ** 2).sum()
    return int(max(-(-total // _PARTS**2), alone, _by_work(roughness, end)))


def _by_work(roughness: Roughness, end: int) -> int:
    """On one calendar, no use is smoother than the least work spread evenly, or done singly."""
    instance, total = roughness.instance, 0
    variants, demands = instance.variants, instance.demands
    for r in np.flatnonzero(roughness.counts).tolist() if not instance.clock else ():
        amount, own = np.zeros(len(variants.mode), object), demands.resource == r
        amount[owners(demands.first)[own]] = demands.amount[own] * roughness.scale[r]
        work, singly = (instance.least(amount**k * variants.min_duration).sum() for k in (1, 2))
        total += roughness.weight[r] * max(-(-work * work // end), singly)
    return total


def _places(roughness: Roughness, end: int) -> tuple[Ints, _Places]:
    """Return the cells' edges and the places. Crashing and extra units are taken at their best."""
    instance, windows = roughness.instance, time_windows(roughness.instance)
    variants, demands = instance.variants, instance.demands
    assert windows is not None
    earliest = windows.earliest_start[variants.activity].clip(0, end)
    latest = (end - windows.after_start[variants.activity]).clip(earliest, end)
    if not instance.clock:
        latest = np.minimum(latest, instance.latest_start[variants.activity]).clip(earliest)
    latest = np.where(variants.side == FIXED, earliest, latest)
    rows = (latest - earliest) @ (1.0 + np.diff(demands.first)) + end * len(roughness.weight)
    step = 1 + int(rows // _MOST_ROWS)
    edges = np.append(np.arange(0, end, step), end)
    first = np.append(0, np.cumsum(latest // step - earliest // step + 1))
    variant = owners(first)
    cell = np.arange(len(variant)) - first[variant] + (earliest // step)[variant]
    start = np.maximum(cell * step, earliest[variant])
    timings = timings_of(instance, variant, variants.min_duration[variant])
    finish = each(instance.calendars, FINISH, timings, start)
    low = np.minimum(cell + (step > 1), len(edges) - 1)
    high = (edges.searchsorted(finish, "right") - 1).clip(low)
    row, place = rows_of(demands.first, variant)
    counts = roughness.counts[demands.resource[row]]
    row, place = row[counts], place[counts]
    resource = demands.resource[row]
    amount = demands.amount[row] * roughness.scale[resource]
    by_activity = firsts(variants.activity[variant], instance.size)
    return edges, _Places(by_activity, place, resource, amount, low[place], high[place])


def _sums(places: _Places, price: NDArray[Any], amount: NDArray[Any]) -> NDArray[Any]:
    """Return for each place its amounts times the prices of its cells."""
    until = np.cumsum(np.column_stack((price[:, 0] * 0, price)), axis=1)
    each_row = (until[places.resource, places.high] - until[places.resource, places.low]) * amount
    total = np.zeros(places.first[-1], price.dtype)
    np.add.at(total, places.place, each_row)
    return total


def _least(places: _Places, values: NDArray[Any]) -> int:
    return int(np.minimum.reduceat(values, places.first[:-1]).sum())


def _cheapest_use(places: _Places, price: Floats) -> Floats:
    """Return the use if each activity takes its cheapest place."""
    values, activity = _sums(places, price, places.amount), owners(places.first)
    cheapest = np.flatnonzero(values == np.minimum.reduceat(values, places.first[:-1])[activity])
    is_chosen = np.zeros(len(values), bool)
    is_chosen[cheapest[np.diff(activity[cheapest], prepend=-1) > 0]] = True
    resource, amount, low, high = (column[is_chosen[places.place]] for column in places[2:])
    change = np.zeros((len(price), price.shape[1] + 1))
    np.add.at(change, (resource, low), amount)
    np.subtract.at(change, (resource, high), amount)
    return change.cumsum(axis=1)[:, :-1]
