"""Chooses options by their shadow prices, within the nonrenewable capacities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options, needs_of
from paretime.heuristics.encoding.problem import Problem
from paretime.model.instance import Floats, Instance, Ints
from paretime.model.jit.kernel import inlined, inner
from paretime.model.jit.rng import Rng, below, uniform
from paretime.model.search.shadow_prices import ShadowPrices

_SAMPLE = 4
"""A repair takes the best change among this many activities."""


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


@inlined
def take(problem: Problem, used: Ints, option: int, sign: int) -> None:
    """Add an option's nonrenewable demands to `used` or, with a sign of -1, remove them."""
    row = problem.options[np.uint64(option)]
    for k in range(np.uint64(row.use_first), np.uint64(row.use_end)):
        used[np.uint64(problem.needs[k].resource)] += sign * problem.needs[k].amount


@inlined
def added_excess(problem: Problem, used: Ints, option: int) -> int:
    """Return by how much taking an option on top of `used` would raise the excess."""
    row, excess = problem.options[np.uint64(option)], 0
    for k in range(np.uint64(row.use_first), np.uint64(row.use_end)):
        r, amount = np.uint64(problem.needs[k].resource), problem.needs[k].amount
        excess += max(0, min(amount, used[r] + amount - problem.nonrenewable[r]))
    return excess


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


@inner
def repair(
    problem: Problem,
    regret: Floats,
    movable: Ints,
    used: Ints,
    rng: Rng,
    chosen: Ints,
    tries: int,
) -> int:
    """Change options until the nonrenewables suffice, at little regret. Return the excess left."""
    excess = 0
    for r in range(len(used)):
        excess += max(0, used[r] - problem.nonrenewable[r])
    best_activity, best_option, best_gain, least, seen = -1, -1, 0, np.inf, 0
    while excess and tries and len(movable):
        tries, seen = tries - 1, seen + 1
        j = movable[below(rng, len(movable))]
        take(problem, used, chosen[j], -1)
        before = added_excess(problem, used, chosen[j])
        for option in range(problem.first[j], problem.first[j + 1]):
            gain = before - added_excess(problem, used, option)
            loss = regret[option] - regret[chosen[j]]
            score = (loss + 0.05) / gain if gain > 0 else 1e6 - gain + uniform(rng)
            if option != chosen[j] and score < least:
                best_activity, best_option, best_gain, least = j, option, gain, score
        take(problem, used, chosen[j], 1)
        # Without a move that helps, the least harmful of many leads out of the dead end.
        if seen >= (_SAMPLE if best_gain > 0 else 4 * _SAMPLE):
            take(problem, used, chosen[best_activity], -1)
            take(problem, used, best_option, 1)
            chosen[best_activity], excess = best_option, excess - best_gain
            best_gain, least, seen = 0, np.inf, 0
    return excess
