"""What any schedule must buy of the capacity that can be bought."""

from functools import lru_cache

import numpy as np

from paretime.model.instance import Floats, Instance, Ints, owners
from paretime.model.working_time import least_spans, timings_of

_MARGIN = 1e-9


def units_for_work(instance: Instance, ticks: Floats) -> Ints:
    """Return the units of each expansion, along the last axis, without which work takes longer."""
    expansions, resources = instance.expansions, instance.resources
    work, largest = least_use(instance)
    highest = resources.most[expansions.resource]
    needed = np.maximum(largest, work / np.maximum(1, ticks)) * (1 - _MARGIN)
    units = expansions.most + np.ceil((needed - highest) / expansions.size)
    return np.clip(units, expansions.least, expansions.most).astype(np.int64)


@lru_cache(maxsize=1)
def least_use(instance: Instance) -> tuple[Floats, Floats]:
    """Return for each expansion the least total work, and the least that is taken at once."""
    variants, demands, variant_of = (
        instance.variants,
        instance.demands,
        owners(instance.demands.first),
    )
    span = least_spans(instance, timings_of(instance, slice(None), variants.min_duration))
    work, largest = np.zeros((2, len(instance.expansions.resource)))
    for k, r in enumerate(instance.expansions.resource.tolist()):
        amount, rows = np.zeros(len(span)), demands.resource == r
        amount[variant_of[rows]] = demands.amount[rows]
        work[k] = np.minimum.reduceat(amount * span, variants.first[:-1]).sum()
        largest[k] = np.minimum.reduceat(amount * (span > 0), variants.first[:-1]).max()
    return work, largest
