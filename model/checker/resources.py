"""The checker's test of one resource."""

import math
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretime.model.checker.axis import Axis
from paretime.model.checker.lateness import late_by
from paretime.model.checker.times import decimal, text
from paretime.model.instance import Bools, Floats
from paretime.v1 import Resource
from paretime.v1._errors import quoted


class Users(NamedTuple):
    """The activities that demand a resource."""

    start: Floats
    finish: Floats
    amount: Floats
    is_new: Bools
    """False for work that had started by the status time."""
    last_use: float
    """The last of their finishes, as a number."""


class Use(NamedTuple):
    """How a schedule uses a resource."""

    peak: Decimal
    release: Decimal
    lateness: Decimal
    extra: int
    violations: list[str]
    warnings: list[str]


def measure(
    resource: Resource, users: Users, most_extra: int, ignore_capacity: bool, axis: Axis
) -> Use:
    """Return the resource's use, and any excess that is left after buying up to `most_extra`.

    Call it inside the `EXACT` context.
    """
    amount, places = _whole(users.amount)
    changes = sorted((change.time, change.capacity) for change in resource.capacity_changes)
    levels = [(0.0, resource.capacity if resource.HasField("capacity") else math.inf), *changes]
    if resource.nonrenewable:
        moments = np.zeros(1)
        load, new_load = np.array([amount.sum()]), np.array([amount[users.is_new].sum()])
    else:
        moments = np.unique(np.concatenate((users.start, [time for time, _ in levels])))
        load = _load_at(moments, users, amount)
        new_load = load if users.is_new.all() else _load_at(moments, users, amount * users.is_new)
    peak = int(load.max())
    release = decimal(users.last_use)
    use = Use(Decimal(peak).scaleb(-places), release, late_by(resource, release), 0, [], [])
    if ignore_capacity or use.peak <= decimal(min(capacity for _, capacity in levels)):
        return use
    level = np.searchsorted([time for time, _ in levels], moments, "right") - 1
    allowed = np.array(
        [int(min(Decimal(peak), decimal(capacity).scaleb(places))) for _, capacity in levels]
    )
    excess = load - allowed[level]
    extra = min(most_extra, max(0, -(-int(excess.max()) // 10**places)))
    over, use = excess > min(peak, extra * 10**places), use._replace(extra=extra)
    bought = f", and {extra} more that can be bought" * bool(extra)
    for found, where, ending in (
        (use.violations, over & (new_load > 0), "."),
        (use.warnings, over & (new_load == 0), ": work that has started took it."),
    ):
        for k in np.flatnonzero(where)[:1].tolist():
            when = "in all" if resource.nonrenewable else f"at time {axis.text(moments[k])}"
            needed = text(Decimal(int(load[k])).scaleb(-places))
            found.append(
                f"Resource {quoted(resource.id)} is used {needed} {when}, but its capacity is "
                f"{text(levels[level[k]][1])}{bought}{ending}"
            )
    return use


def _whole(amounts: Floats) -> tuple[NDArray[Any], int]:
    """Return the amounts times a power of ten that makes them whole, and its exponent."""
    if amounts.sum() < 2**53 and ((whole := amounts.astype(np.int64)) == amounts).all():
        return whole, 0
    distinct, position = np.unique(amounts, return_inverse=True)
    values = [decimal(value) for value in distinct.tolist()]
    places = max(0, *(-int(value.as_tuple().exponent) for value in values))
    scaled = [int(value.scaleb(places)) for value in values]
    return np.array(scaled, np.int64 if scaled[-1] * len(amounts) < 2**62 else object)[
        position
    ], places


def _load_at(moments: Floats, users: Users, amount: NDArray[Any]) -> NDArray[Any]:
    """Return the units in use at each moment."""
    times = np.concatenate(([-np.inf], users.start, users.finish))
    order = np.argsort(times)
    load = np.cumsum(np.concatenate((np.zeros(1, amount.dtype), amount, -amount))[order])
    return load[np.searchsorted(times[order], moments, "right") - 1]
