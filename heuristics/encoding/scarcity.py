"""How busy the renewable resources are, and what share of the busy ones each option takes."""

import numpy as np

from paretime.heuristics.encoding.options import Options, needs_of
from paretime.model.instance import Floats, Instance, Ints

_EXPONENT = 6


def scarcity(
    instance: Instance, options: Options, spans: Ints, chosen: Ints
) -> tuple[Floats, Floats]:
    """Return each resource's ticks of work with the chosen options, and each option's share.

    The busier a resource is, the more it counts. The shares of what runs at once are at most 1.
    """
    needs, resources = needs_of(instance, options), instance.resources
    unit = (resources.binding & resources.renewable) / np.maximum(1, resources.most)
    share = needs.amount * unit[needs.resource]
    ticks = spans * np.bincount(chosen, minlength=len(spans))
    load = np.bincount(needs.resource, share * ticks[needs.option], len(unit)).astype(np.float64)
    weight = (load / max(1e-9, load.max(initial=0))) ** _EXPONENT
    weight /= max(1e-9, weight.sum())
    shares = np.bincount(needs.option, share * weight[needs.resource], len(spans))
    return load, shares.astype(np.float64)
