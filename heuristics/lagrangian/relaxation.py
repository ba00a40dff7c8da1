"""The time-indexed model, in small whole numbers. Every rounding here lets more schedules through.

Time counts in periods of `step` ticks. An activity from s to f becomes one from `s // step`, which
lasts at least its duration `// step`, and each period stands for its last tick.
"""

from typing import NamedTuple

import numpy as np

from paretime.model.instance import Instance, Ints, firsts, owners, rows_of
from paretime.model.jit.records import Records, records
from paretime.model.temporal.critical_path import TimeWindows, least_lags

MEASURES = 4
"""The ways in which a demand on a renewable resource is weighed."""
_MOST_DURATIONS = 6
_FINEST_SHARE, _FINEST_USE = 2**8, 2**16
_COST_BITS = 24
_FAR = 2**20


class Relaxation(NamedTuple):
    """Node j is the start of activity j, and node n + j its finish."""

    first: Ints
    """Groups `options` by activity."""
    options: Records
    """duration, cost; the earliest and latest start, and the least time after it; late_rate and
    late_offset, for its finish; and its ranges of `loads` and `uses`."""
    arcs: Records
    """tail, head, lag. Each head is a start."""
    loads: Ints
    """Rows of `demands`."""
    demands: Ints
    """Each pair of a renewable resource and an amount: the resource, and then the measures."""
    room: Ints
    """`room[resource, measure, period]`."""
    uses: Records
    """resource, amount."""
    stock: Ints
    """Each nonrenewable's capacity."""


def cost_shift(instance: Instance, ticks: int) -> int:
    """Return s, so that a unit of the relaxation's cost is `2 ** s` of the instance's."""
    variants, late = instance.variants, int(instance.due_groups.late_rate.max(initial=0)) * ticks
    crashed = instance.cost_at(slice(None), variants.min_duration)
    return max(int(variants.cost.max()), int(crashed.max()), late, 1).bit_length() - _COST_BITS


def measures(amount: Ints, capacity: Ints) -> Ints:
    """Weigh amounts in such ways that those which fit in c together weigh no more than c does.

    After the plain share come the dual feasible functions of Fekete and Schepers: the k-th counts
    a demand as whole parts of which only k fit. A capacity may have up to 53 bits.
    """
    fine = np.minimum(capacity, _FINEST_SHARE)
    columns = [amount * fine // capacity]
    for k in range(1, MEASURES):
        parts, rest = np.divmod(amount * (k + 1), capacity)
        columns.append(parts * (k + (rest > 0)))
    return np.stack(columns, axis=-1)


def build_relaxation(
    instance: Instance, windows: TimeWindows, ticks: int, step: int, shift: int
) -> Relaxation:
    """Return the model of the schedules that end within so many ticks."""
    variants, arcs, n = instance.variants, instance.arcs, instance.size
    variant, shortest, longest = _duration_ranges(instance)
    activity = variants.activity[variant]
    cost = np.minimum(instance.cost_at(variant, shortest), instance.cost_at(variant, longest))
    duration, (late_rate, late_offset) = shortest // step, _penalties(instance, windows, ticks)
    earliest = np.maximum(windows.earliest_start[activity], variants.release[variant])
    latest = np.minimum(
        instance.latest_start[activity], instance.latest_finish[activity] - shortest
    )
    after = np.maximum(windows.after_start[activity], windows.after_finish[activity] + shortest)
    load_first, loads, demands, room = _renewables(instance, variant, ticks // step + 1, step)
    use_first, uses, stock = _nonrenewables(instance, variant)
    options = records(
        len(variant),
        duration=duration.clip(0, _FAR),
        cost=_scaled(cost, shift),
        earliest=(earliest // step).clip(0, _FAR),
        latest=(latest // step).clip(-1, _FAR),
        after=(after // step).clip(0, _FAR),
        late_rate=_scaled(late_rate * step, shift)[activity],
        late_offset=-_scaled(-late_offset, shift)[activity],
        load_first=load_first[:-1],
        load_end=load_first[1:],
        use_first=use_first[:-1],
        use_end=use_first[1:],
    )
    lag = least_lags(instance) - arcs.to_finish * instance.most(variants.duration)[arcs.head]
    tail, lag = arcs.tail + n * arcs.from_finish, (lag // step).clip(-_FAR, _FAR)
    table = records(len(lag), tail=tail, head=arcs.head, lag=lag)
    return Relaxation(firsts(activity, n), options, table, loads, demands, room, uses, stock)


def _scaled(cost: Ints, shift: int) -> Ints:
    return cost >> shift if shift >= 0 else cost << -shift


def _duration_ranges(instance: Instance) -> tuple[Ints, Ints, Ints]:
    """Divide each variant's durations into ranges. Each counts as its shortest and cheapest."""
    variants = instance.variants
    durations = variants.duration - variants.min_duration + 1
    count = np.minimum(durations, _MOST_DURATIONS)
    first = np.append(0, np.cumsum(count))
    variant = owners(first)
    rank, low = np.arange(len(variant)) - first[variant], variants.min_duration[variant]
    ends = [low + durations[variant] * (rank + k) // count[variant] for k in (0, 1)]
    return variant, ends[0], ends[1] - 1


def _penalties(instance: Instance, windows: TimeWindows, ticks: int) -> tuple[Ints, Ints]:
    """Charge each due-date group's penalty to the last of the activities that cannot leave it.

    An activity's several penalties add up to no less than their summed lines do.
    """
    groups, demands, variants = instance.due_groups, instance.demands, instance.variants
    rate, offset = np.zeros((2, instance.size), np.int64)
    can_be_late = groups.late_offset // np.maximum(1, groups.late_rate) < ticks
    for g in np.flatnonzero(can_be_late).tolist():
        members = groups.activity[groups.first[g] : groups.first[g + 1]]
        if groups.resource[g] >= 0:
            uses = np.zeros_like(variants.cost)
            uses[owners(demands.first)[demands.resource == groups.resource[g]]] = 1
            members = np.flatnonzero(instance.least(uses))
        if len(members):
            j = members[np.argmax(windows.earliest_finish[members])]
            rate[j] += groups.late_rate[g]
            offset[j] += max(0, groups.late_offset[g])
    return rate, offset


def _demands(instance: Instance, variant: Ints, renewable: bool) -> tuple[Ints, Ints, Ints, Ints]:
    """Return the binding resources of one kind; and the options' `first`, resources and amounts."""
    demands, resources = instance.demands, instance.resources
    is_kept = resources.binding & (resources.renewable == renewable)
    rows, option = rows_of(demands.first, variant)
    counts = is_kept[demands.resource[rows]] & (demands.amount[rows] > 0)
    rows, first = rows[counts], firsts(option[counts], len(variant))
    resource = (np.cumsum(is_kept) - 1)[demands.resource[rows]]
    return np.flatnonzero(is_kept), first, resource, demands.amount[rows]


def _renewables(
    instance: Instance, variant: Ints, periods: int, step: int
) -> tuple[Ints, Ints, Ints, Ints]:
    resources = instance.resources
    kept, first, resource, amount = _demands(instance, variant, True)
    free = np.zeros((len(kept), periods), np.int64)
    for row, r in zip(free, kept.tolist(), strict=True):
        own = slice(resources.first[r], resources.first[r + 1])
        changes = resources.time[own].searchsorted(np.arange(1, periods + 1) * step - 1, "right")
        row[:] = resources.capacity[own][changes - 1].clip(0)
    most = free.max(axis=1, initial=1)
    pairs = np.column_stack((resource, np.minimum(amount, most[resource])))
    pairs, loads = np.unique(pairs, axis=0, return_inverse=True)
    demands = np.column_stack((pairs[:, 0], measures(pairs[:, 1], most[pairs[:, 0]])))
    room = measures(free, most[:, None]).transpose(0, 2, 1)
    return first, loads.ravel(), np.ascontiguousarray(demands), np.ascontiguousarray(room)


def _nonrenewables(instance: Instance, variant: Ints) -> tuple[Ints, Records, Ints]:
    kept, first, resource, amount = _demands(instance, variant, False)
    stock = instance.resources.capacity[instance.resources.first[kept]].clip(0)
    unit = 1 + stock // _FINEST_USE
    amount = np.minimum(amount, stock[resource] + 1) // unit[resource]
    return first, records(len(resource), resource=resource, amount=amount), stock // unit
