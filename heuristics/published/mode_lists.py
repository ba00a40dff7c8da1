"""What the published methods share about lists of options: drawing, changing and repairing them."""

from typing import NamedTuple

import numpy as np

from paretime.heuristics.encoding.options import Options
from paretime.model.instance import Floats, Instance, Ints, firsts
from paretime.model.jit.kernel import inner
from paretime.model.jit.rng import Rng, below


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
