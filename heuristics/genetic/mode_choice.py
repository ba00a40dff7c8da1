"""Chooses options by their shadow prices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options, needs_of
from paretime.model.instance import Floats, Instance, Ints
from paretime.model.jit.kernel import inner
from paretime.model.jit.rng import Rng, uniform
from paretime.model.search.shadow_prices import ShadowPrices


class ModeChoice(NamedTuple):
    """Prices in ticks of makespan, a row for each trade-off of time against money."""

    money: Floats
    """The price of a unit of cost."""
    deadline: Ints
    """The makespan aimed at, or `NEVER`."""
    price: Floats
    """What each option costs, in money and in scarce resources."""
    regret: Floats
    """How much worse each option looks than its activity's best, time included. 1 is usual."""
    movable: Ints
    """The activities that have several options."""


def build_mode_choice(
    instance: Instance, options: Options, shadow_prices: Sequence[ShadowPrices], deadline: Ints
) -> ModeChoice:
    """Return the options' prices."""
    needs, groups = needs_of(instance, options), options.first[:-1]
    taken = needs.amount * np.where(
        instance.resources.renewable[needs.resource], options.duration[needs.option], 1.0
    )
    price, regret = np.zeros((2, len(shadow_prices), len(options.variant)))
    for k, shadow in enumerate(shadow_prices):
        price[k] = np.bincount(
            needs.option, taken * shadow.resource[needs.resource], price.shape[1]
        )
        price[k] += shadow.money * options.cost
        regret[k] = price[k] + shadow.duration[options.activity] * options.duration
        regret[k] -= np.minimum.reduceat(regret[k], groups)[options.activity]
        regret[k] /= np.median(regret[k, regret[k] > 1e-12]) if regret[k].max() > 1e-12 else 1
    money = np.array([shadow.money for shadow in shadow_prices], float)
    return ModeChoice(money, deadline, price, regret, np.flatnonzero(np.diff(options.first) > 1))


@inner
def draw(first: Ints, regret: Floats, rng: Rng, activity: int, avoid: int, noise: float) -> int:
    """Return an option other than `avoid`: the less its regret, the likelier."""
    best, least = avoid, np.inf
    for option in range(first[activity], first[activity + 1]):
        share = uniform(rng)
        score = regret[option] - noise * share * share * share
        if option != avoid and score < least:
            best, least = option, score
    return best
