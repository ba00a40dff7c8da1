"""Raises the Lagrangian bound at one deadline.

Capacities and arcs get a price for each period, and then every activity takes its cheapest option
and start alone. The prices are rounded down first, so each step's value is a proof in whole
numbers. Floating point only finds the next prices: Adam follows the slope that results if each
activity spreads itself over its nearly cheapest choices.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.heuristics.lagrangian.relaxation import MEASURES, Relaxation
from paretime.model.instance import Ints
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import fill

Singles = NDArray[np.float32]
IMPOSSIBLE = 2**62
MOST_CELLS, MOST_USES = 2**21, 2**15
_HIGHEST_PRICE = np.float32(2**28)
"""With at most so many periods of arcs and loads, and so many uses, no sum passes 62 bits."""
_RESOURCE_PACE, _STOCK_PACE = 2.0, 0.2
_ZERO, _ONE = np.float32(0), np.float32(1)
_FADING, _SLOW_FADING, _LEAST_SLOPE = np.float32(0.2), np.float32(0.03), np.float32(1e-4)
_FINE = np.float32(2**16)


class Duals(NamedTuple):
    """In each table, the last axis but one holds the price, its mean slope, and its mean square."""

    arcs: Singles
    """For each arc and period: that the head has not started by then, unless the tail allows it."""
    rooms: Singles
    """For each renewable resource, measure and period."""
    stock: Singles
    """For each nonrenewable resource."""


class Space(NamedTuple):
    """Scratch."""

    low: Ints
    high: Ints
    """Each node's first period, and the one after its last."""
    charge: Ints
    """What the arcs charge a node for being at each period."""
    rent: Ints
    """What each row of `Relaxation.demands` pays until each period."""
    cells: Ints
    """For one activity, the cost of each option and start."""
    reached: Singles
    """The share of a node that is at each period, and then the share that is there by then."""
    load: Singles
    """Likewise, how often each row of `Relaxation.demands` begins, less how often it ends."""
    used: Singles
    row: Singles


def build_space(relaxation: Relaxation) -> tuple[Duals, Space]:
    """Return prices of 0, and the work space."""
    resources, _, periods = relaxation.room.shape
    nodes, demands, stocks = (
        2 * len(relaxation.first) - 2,
        len(relaxation.demands),
        len(relaxation.stock),
    )
    duals = Duals(
        np.zeros((len(relaxation.arcs), 3, periods), np.float32),
        np.zeros((resources, MEASURES, 3, periods), np.float32),
        np.zeros((3, stocks), np.float32),
    )
    return duals, Space(
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros((nodes, periods), np.int64),
        np.zeros((demands, periods), np.int64),
        np.zeros((np.diff(relaxation.first).max(), periods), np.int64),
        np.zeros((nodes, periods), np.float32),
        np.zeros((demands, periods), np.float32),
        np.zeros(stocks, np.float32),
        np.zeros(periods + stocks, np.float32),
    )


@kernel
def ascend(
    model: Relaxation, duals: Duals, space: Space, deadline: int, steps: int, pace: float, blur: int
) -> int:
    """Return the best bound of so many steps, or `IMPOSSIBLE` if an activity has no room.

    A step moves a price by about `pace`. Choices within `blur` of the cheapest get a share.
    """
    if not _find_windows(model, space, deadline):
        return IMPOSSIBLE
    best = -IMPOSSIBLE
    for _ in range(steps):
        _charge_arcs(model, duals, space)
        value = -_charge_resources(model, duals, space, deadline)
        for j in range(len(model.first) - 1):
            least = _price_choices(model, duals, space, j, deadline)
            _spread_out(model, space, j, deadline, least, blur)
            value += least
        best = max(best, value)
        _reprice_arcs(model, duals, space, pace)
        _reprice_resources(model, duals, space, deadline, _RESOURCE_PACE * pace)
    return best


@inlined
def _starts(model: Relaxation, option: int, deadline: int) -> tuple[int, int]:
    row = model.options[option]
    return row.earliest, max(row.earliest, min(row.latest, deadline - row.after) + 1)


@inlined
def _periods(model: Relaxation, space: Space, arc: int) -> tuple[int, int]:
    """Return the range of the head's periods in which the arc says more than the windows do."""
    tail, head, lag = model.arcs[arc].tail, model.arcs[arc].head, model.arcs[arc].lag
    low = max(space.low[head], space.low[tail] + lag)
    return low, max(low, min(space.high[head], space.high[tail] + lag - 1))


@inner
def _find_windows(model: Relaxation, space: Space, deadline: int) -> bool:
    n, low, high = len(model.first) - 1, space.low, space.high
    fill(low, deadline + 1)
    fill(high, 0)
    for j in range(n):
        for option in range(model.first[j], model.first[j + 1]):
            (begin, end), duration = (
                _starts(model, option, deadline),
                model.options[option].duration,
            )
            if begin < end:
                low[j], low[n + j] = min(low[j], begin), min(low[n + j], begin + duration)
                high[j], high[n + j] = max(high[j], end), max(high[n + j], end + duration)
        if not high[j]:
            return False
    return True


@inner
def _charge_arcs(model: Relaxation, duals: Duals, space: Space) -> None:
    """A head pays the prices from its start on, and its tail is paid those that it leaves open."""
    for node in range(len(space.low)):
        fill(space.charge[node, space.low[node] : space.high[node]], 0)
        _clear(space.reached[node, space.low[node] : space.high[node]])
    for k, arc in enumerate(model.arcs):
        low, high = _periods(model, space, k)
        price, head = duals.arcs[k, 0, low:high], space.charge[arc.head, low:high]
        tail = space.charge[arc.tail, low - arc.lag : high - arc.lag]
        for t in range(len(price)):
            head[t] += np.int32(price[t])
            tail[t] -= np.int32(price[t])
    for node in range(len(space.low)):
        charge, total = space.charge[node, space.low[node] : space.high[node]], 0
        for t in range(len(charge) - 1, -1, -1):
            total += charge[np.uint64(t)]
            charge[np.uint64(t)] = total


@inner
def _charge_resources(model: Relaxation, duals: Duals, space: Space, deadline: int) -> int:
    """Work out the rents, and return what all the capacities are worth."""
    worth = 0
    for k, demand in enumerate(model.demands):
        price, rent, total = duals.rooms[demand[0]], space.rent[k], 0
        for t in range(deadline):
            for m in range(MEASURES):
                total += demand[1 + m] * np.int32(price[m, 0, t])
            rent[t + 1] = total
        _clear(space.load[k])
    for r in range(len(model.room)):
        for m in range(MEASURES):
            for t in range(deadline):
                worth += model.room[r, m, t] * np.int32(duals.rooms[r, m, 0, t])
    for r in range(len(model.stock)):
        worth += model.stock[r] * np.int32(duals.stock[0, r])
        space.used[r] = 0
    return worth


@inlined
def _price_choices(model: Relaxation, duals: Duals, space: Space, j: int, deadline: int) -> int:
    """Fill in `cells`, and return the least."""
    least, n = IMPOSSIBLE, len(model.first) - 1
    for option in range(model.first[j], model.first[j + 1]):
        row, (low, high) = model.options[option], _starts(model, option, deadline)
        cost, cells = row.cost, space.cells[option - model.first[j], low:high]
        for use in model.uses[row.use_first : row.use_end]:
            cost += use.amount * np.int32(duals.stock[0, use.resource])
        start, finish = space.charge[j, low:], space.charge[n + j, low + row.duration :]
        for t in range(len(cells)):
            cells[t] = cost + start[t] + finish[t]
        for demand in model.loads[row.load_first : row.load_end]:
            before, after = space.rent[demand, low:], space.rent[demand, low + row.duration :]
            for t in range(len(cells)):
                cells[t] += after[t] - before[t]
        for t in range(len(cells) if row.late_rate else 0):
            cells[t] += max(0, row.late_rate * (low + t + row.duration) - row.late_offset)
        for t in range(len(cells)):
            least = min(least, cells[t])
    return least


@inlined
def _share(cell: int, least: int, blur: int) -> np.float32:
    near = np.float32(np.int32(max(0, blur + least - cell))) * (_ONE / np.float32(blur))
    near *= near
    return near * near


@inlined
def _spread_out(
    model: Relaxation, space: Space, j: int, deadline: int, least: int, blur: int
) -> None:
    """Add the activity's shares of its choices to `reached`, `load` and `used`."""
    n, whole = len(model.first) - 1, 0
    for option in range(model.first[j], model.first[j + 1]):
        low, high = _starts(model, option, deadline)
        cells = space.cells[option - model.first[j], low:high]
        for t in range(len(cells)):
            whole += int(np.int32(_FINE * _share(cells[t], least, blur)))
    scale = _FINE / np.float32(whole)
    for option in range(model.first[j], model.first[j + 1]):
        row, (low, high) = model.options[option], _starts(model, option, deadline)
        cells, own = space.cells[option - model.first[j], low:high], 0
        shares = space.row[: len(cells)]
        for t in range(len(cells)):
            shares[t] = scale * _share(cells[t], least, blur)
            own += int(np.int32(_FINE * shares[t]))
        if not own:
            continue
        _add(space.reached[j, low:], shares, _ONE)
        _add(space.reached[n + j, low + row.duration :], shares, _ONE)
        for demand in model.loads[row.load_first : row.load_end]:
            _add(space.load[demand, low:], shares, _ONE)
            _add(space.load[demand, low + row.duration :], shares, -_ONE)
        for use in model.uses[row.use_first : row.use_end]:
            space.used[use.resource] += use.amount * own / _FINE


@inner
def _reprice_arcs(model: Relaxation, duals: Duals, space: Space, pace: float) -> None:
    for node in range(len(space.low)):
        _accumulate(space.reached[node, space.low[node] : space.high[node]])
    for k, arc in enumerate(model.arcs):
        low, high = _periods(model, space, k)
        slope, head = space.row[: high - low], space.reached[arc.head, low:]
        tail = space.reached[arc.tail, low - arc.lag :]
        for t in range(len(slope)):
            slope[t] = head[t] - tail[t]
        _follow(duals.arcs[k], low, slope, pace)


@inner
def _reprice_resources(
    model: Relaxation, duals: Duals, space: Space, deadline: int, pace: float
) -> None:
    slope, first = space.row[:deadline], 0
    for r in range(len(model.room)):
        end = first
        while end < len(model.demands) and model.demands[end, 0] == r:
            _accumulate(space.load[end, :deadline])
            end += 1
        for m in range(MEASURES):
            room, most = model.room[r, m], 1
            for t in range(deadline):
                most = max(most, room[t])
            for t in range(deadline):
                slope[t] = -room[t] / most
            for k in range(first, end):
                _add(slope, space.load[k, :deadline], np.float32(model.demands[k, 1 + m] / most))
            _follow(duals.rooms[r, m], 0, slope, pace / most)
        first = end
    for r in range(len(model.stock)):
        mean_use = max(1, model.stock[r]) / (len(model.first) - 1)
        space.row[0] = (space.used[r] - model.stock[r]) / mean_use
        _follow(duals.stock, r, space.row[:1], _STOCK_PACE * pace / mean_use)


@inner
def _follow(table: Singles, first: int, slope: Singles, pace: float) -> None:
    """Take a step of Adam, for the prices from `first` on."""
    price, mean, square = table[0, first:], table[1, first:], table[2, first:]
    for t in range(len(slope)):
        mean[t] += _FADING * (slope[t] - mean[t] + np.float32(1e-12))
        square[t] += _SLOW_FADING * (slope[t] * slope[t] + _LEAST_SLOPE - square[t])
        moved = price[t] + np.float32(pace) * mean[t] / np.float32(math.sqrt(square[t]))
        moved = moved if moved > _ZERO else _ZERO
        price[t] = moved if moved < _HIGHEST_PRICE else _HIGHEST_PRICE


@inlined
def _add(target: Singles, values: Singles, factor: np.float32) -> None:
    for t in range(len(values)):
        target[t] += factor * values[t]


@inlined
def _clear(values: Singles) -> None:
    for t in range(len(values)):
        values[t] = _ZERO


@inlined
def _accumulate(values: Singles) -> None:
    total = _ZERO
    for t in range(len(values)):
        total += values[t]
        values[t] = total
