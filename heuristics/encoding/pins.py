"""Books pinned work in advance, so that a search never lets other work take its place."""

from dataclasses import replace

import numpy as np

from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import Instance, firsts, owners
from paretime.model.working_time import FINISH, START, each, timings_of

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION


def with_pins_booked(instance: Instance) -> Instance:
    """Return the instance with the loads of work that cannot move taken off the capacities."""
    variants, demands, resources = instance.variants, instance.demands, instance.resources
    variant = owners(demands.first)
    is_fixed = (
        (np.diff(variants.first) == 1)[variants.activity]
        & (variants.release == instance.latest_start[variants.activity])
        & (variants.min_duration == variants.duration)
        & (np.diff(instance.extras.first) == 0)
    )
    booked = is_fixed[variant] & (demands.amount > 0)
    booked &= (resources.renewable & resources.binding)[demands.resource]
    if not booked.any() or not instance.suits(SOUND_FOR):
        return instance
    # Keys order the changes by resource, then by time.
    span, step_of = instance.horizon + 1, owners(resources.first)
    timings = timings_of(instance, variant[booked], variants.duration[variant[booked]])
    start = each(instance.calendars, START, timings, variants.release[variant[booked]])
    finish = each(instance.calendars, FINISH, timings, start)
    begin, end = (demands.resource[booked] * span + time for time in (start, finish))
    given = step_of * span + resources.time
    keys = np.unique(np.concatenate((given, begin, end)))
    change = np.zeros(len(keys), np.int64)
    np.add.at(change, np.searchsorted(keys, begin), demands.amount[booked])
    np.subtract.at(change, np.searchsorted(keys, end), demands.amount[booked])
    capacity = resources.capacity[np.searchsorted(given, keys, "right") - 1] - np.cumsum(change)
    if capacity.min() < 0:
        return instance  # The pins clash, which is for CP-SAT to prove.
    first = firsts(keys // span, len(resources.binding))
    return replace(
        instance,
        demands=demands._replace(amount=np.where(booked, 0, demands.amount)),
        resources=resources._replace(first=first, time=keys % span, capacity=capacity),
    )
