"""What the published methods share about lists of options: drawing, changing and repairing them."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options
from paretime.heuristics.encoding.problem import Problem
from paretime.heuristics.sgs.serial import consume
from paretime.model.instance import Floats, Instance, Ints, firsts
from paretime.model.jit.kernel import inner, kernel
from paretime.model.jit.rng import Rng, below

_MOST_REPAIR_STEPS = 200_000


class Alleles(NamedTuple):
    """The values that each activity's gene can take: `first[j]:first[j + 1]`."""

    first: Ints
    movable: Ints
    """The activities that have more than one."""


class Modes(NamedTuple):
    """The options grouped by mode. A mode's options are its degrees of crashing, least first."""

    alleles: Alleles
    option_first: Ints
    of_option: Ints


def alleles_of(first: Ints) -> Alleles:
    """Return the alleles of a table that is grouped by activity."""
    return Alleles(first, np.flatnonzero(np.diff(first) > 1))


def modes_of(instance: Instance, options: Options) -> Modes:
    """Return the modes of options that are in their listed order."""
    number = instance.variants.mode[options.variant]
    begins = (np.diff(number, prepend=0) != 0) | (np.diff(options.activity, prepend=-1) != 0)
    alleles = alleles_of(firsts(options.activity[begins], instance.size))
    return Modes(alleles, np.append(np.flatnonzero(begins), len(begins)), np.cumsum(begins) - 1)


def shortest_first(options: Options) -> Options:
    """Return the options with each activity's sorted by duration, then by cost."""
    order = np.lexsort((options.cost, options.duration, options.activity))
    return Options(options.first, *(column[order] for column in options[1:]))


def least_by(options: Options, major: Ints, minor: Ints) -> Ints:
    """Return each activity's option with the least `major` and, among those, the least `minor`."""
    starts = options.first[:-1]
    ties = major == np.minimum.reduceat(major, starts)[options.activity]
    minor = np.where(ties, minor, np.iinfo(np.int64).max)
    best = np.flatnonzero(minor == np.minimum.reduceat(minor, starts)[options.activity])
    chosen: Ints = best[np.searchsorted(best, starts)]
    return chosen


def roulette(random: np.random.Generator, slices: Floats, spins: int) -> Ints:
    """Return the individuals that a wheel with these slices picks."""
    wheel = slices.cumsum()
    picks: Ints = wheel[:-1].searchsorted(random.random(spins) * wheel[-1], side="right")
    return picks


@inner
def another(rng: Rng, low: int, high: int, current: int) -> int:
    """Return a random value of `low:high` other than `current`, if there is one."""
    if high - low < 2:
        return current
    value = low + below(rng, high - low - 1)
    return value + (value >= current)


@inner
def redraw(rng: Rng, alleles: Alleles, genes: Ints) -> None:
    """Give one random gene another value."""
    if len(alleles.movable):
        j = alleles.movable[below(rng, len(alleles.movable))]
        genes[j] = another(rng, alleles.first[j], alleles.first[j + 1], genes[j])


@inner
def are_equal(one: Ints, other: Ints) -> bool:
    """Say whether two lists hold the same genes."""
    k = 0
    while k < len(one) and one[k] == other[k]:
        k += 1
    return k == len(one)


@kernel
def fit_stocks(rng: Rng, problem: Problem, movable: Ints, chosen: Ints, used: Ints) -> None:
    """Change random options until the nonrenewable capacities hold, or the steps run out.

    A change stays if it lowers the excess or, to leave a dead end, if none has for a long time.
    """
    consume(problem, chosen, used)
    excess, refused = _swap(problem, used, chosen[0], chosen[0]), 0
    for _ in range(min(_MOST_REPAIR_STEPS, 200 * len(problem.options)) if len(movable) else 0):
        if not excess:
            return
        j = movable[below(rng, len(movable))]
        option = another(rng, problem.first[j], problem.first[j + 1], chosen[j])
        changed = _swap(problem, used, chosen[j], option)
        if changed < excess or refused > len(problem.options):
            chosen[j], excess, refused = option, changed, 0
        else:
            refused += 1
            _swap(problem, used, option, chosen[j])


@inner
def _swap(problem: Problem, used: Ints, old: int, new: int) -> int:
    """Replace one option's use by another's, and return the excess."""
    needs, excess = problem.needs, 0
    for k in range(problem.options[old].use_first, problem.options[old].use_end):
        used[needs[k].resource] -= needs[k].amount
    for k in range(problem.options[new].use_first, problem.options[new].use_end):
        used[needs[k].resource] += needs[k].amount
    for r in range(len(used)):
        excess += max(0, used[r] - problem.nonrenewable[r])
    return excess
