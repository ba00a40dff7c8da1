"""Draws the times by which a new member's due-date groups are to finish."""

import numpy as np

from paretime.heuristics.encoding.options import Options, needs_of
from paretime.model.instance import Floats, Instance, Ints, owners
from paretime.model.temporal.critical_path import time_windows

_MOST_NOISE, _RANDOM_SHARE = 0.3, 0.25
_PATH_IN_ORDER, _PATH_IN_FINISH = 0.2, 0.5


class GroupOrder:
    """Mostly follows Smith's rule: the least scarce work for its penalty goes first."""

    def __init__(self, instance: Instance, options: Options, price: Floats, regret: Floats) -> None:
        """`price` is for each resource, and `regret` for each option."""
        groups, needs, windows = (
            instance.due_groups,
            needs_of(instance, options),
            time_windows(instance),
        )
        assert windows is not None
        group_of = np.full(len(price) + 1, -1)
        group_of[groups.resource] = np.arange(len(groups.resource))
        hired = group_of[needs.resource] >= 0
        self._size, self._rate = instance.size, groups.late_rate
        self._group, self._member = np.unique(
            [
                np.append(owners(groups.first), group_of[needs.resource[hired]]),
                np.append(groups.activity, options.activity[needs.option[hired]]),
            ],
            axis=1,
        )
        taken = needs.amount * (price * instance.resources.renewable)[needs.resource]
        own = np.bincount(needs.option, taken, len(regret)) * options.duration.astype(float)
        likeliest = np.lexsort((regret, options.activity))[options.first[:-1]]
        work = _gathered(instance, own[likeliest], self._member)
        ticks_a_step = instance.horizon / max(1, instance.longest)
        self._work = np.bincount(self._group, work[self._member], len(self._rate)) * ticks_a_step
        self._path = np.zeros(len(self._rate))
        np.maximum.at(self._path, self._group, windows.earliest_finish[self._member])
        self._length, self._horizon = windows.length, instance.horizon

    def finishes(self, count: int, random: np.random.Generator) -> Ints:
        """Return a row for each new member, with its group's time for each activity in one."""
        shape, each = (count, len(self._rate)), (count, 1)
        key = (self._work + _PATH_IN_ORDER * self._path) / self._rate
        noise = random.normal(0, _MOST_NOISE, shape) * random.random(each)
        order, done = np.argsort(key * np.exp(noise), axis=1), np.empty(shape)
        np.put_along_axis(done, order, np.cumsum(self._work[order], axis=1), axis=1)
        time = done * random.uniform(0.7, 1.3, each) + _PATH_IN_FINISH * self._path
        is_random = random.random(each) < _RANDOM_SHARE
        time = np.where(is_random, 3 * self._length * random.random(shape), time)
        soonest = np.full((self._size, count), np.inf)
        np.minimum.at(soonest, self._member, time.T[self._group].clip(0, self._horizon))
        return np.where(soonest < np.inf, soonest, 0).T.astype(np.int64)


def _gathered(instance: Instance, work: Floats, members: Ints) -> Floats:
    """Hand the work of each activity that is in no group on to its successors, in equal parts."""
    arcs, component = instance.arcs, instance.component
    leads_on = (component[arcs.tail] < component[arcs.head]) & ~np.isin(arcs.tail, members)
    tail, head = arcs.tail[leads_on], arcs.head[leads_on]
    order, total = np.argsort(component[tail], kind="stable"), work.tolist()
    shares = 1 / np.bincount(tail)[tail]
    for i, j, share in zip(*(c[order].tolist() for c in (tail, head, shares)), strict=True):
        total[j] += total[i] * share
    return np.array(total)
