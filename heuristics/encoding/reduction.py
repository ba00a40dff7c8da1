"""Drops options that a search never needs."""

import numpy as np

from paretime.heuristics.encoding.options import Options, needs_of, only
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import NEVER, PAIR, Bools, Instance, Ints, rows_of
from paretime.model.working_time import timings_of

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION
_MOST_COMPARISONS = 5_000_000


def reduced(instance: Instance, options: Options, *, cost_matters: bool) -> Options:
    """Return the options without those that cannot be afforded or that another one beats."""
    resources, needs = instance.resources, needs_of(instance, options)
    is_hired = np.isin(np.arange(len(resources.binding)), instance.due_groups.resource)
    counted = resources.binding | (cost_matters & is_hired)
    sizes = np.diff(options.first)
    is_large = (sizes @ sizes) * (counted.sum() + 3) > _MOST_COMPARISONS
    if sizes.max() == 1 or is_large or not instance.suits(SOUND_FOR):
        return options
    table = np.zeros((len(options.variant), len(counted)), np.int64)
    table[needs.option, needs.resource] = needs.amount
    keep = _affordable(instance, options, table)
    arcs = instance.arcs
    timings = timings_of(instance, options.variant, options.duration)
    work, calendar = timings["duration"], timings["calendar"]
    columns = [table[:, counted], work, calendar, -calendar, options.release]
    columns.append(options.cost * cost_matters)
    # Tied by its finish to what comes before, or by its start to what follows, a shorter activity
    # can lengthen the project. There only options of equal mode and duration are compared.
    tied = np.zeros(instance.size, bool)
    by_mode = np.diff(arcs.pair_first) > 0
    tied[arcs.head[arcs.to_finish | by_mode]] = tied[arcs.tail[by_mode]] = True
    tied |= instance.latest_start < NEVER if instance.clock else False  # A milestone's pin differs.
    mode = instance.variants.mode[options.variant]
    identity = (work * PAIR + mode) * tied[options.activity]
    keep &= ~_beaten(options, np.column_stack([*columns, identity, -identity]))
    if not np.logical_or.reduceat(keep, options.first[:-1]).all():
        return options
    return only(options, keep)


def _affordable(instance: Instance, options: Options, table: Ints) -> Bools:
    """Mark options that fit the nonrenewables when all other activities take their least."""
    resources = instance.resources
    consumed = resources.binding & ~resources.renewable
    uses = table[:, consumed]
    least = np.minimum.reduceat(uses, options.first[:-1])
    spare = resources.capacity[resources.first[:-1][consumed]] - least.sum(axis=0)
    fits: Bools = (uses - least[options.activity] <= spare).all(axis=1)
    return fits


def _beaten(options: Options, table: Ints) -> Bools:
    """Mark options for which another is nowhere worse; of equal ones, all but the cheapest."""
    rival, option = rows_of(options.first, options.activity)
    no_worse = (table[rival] <= table[option]).all(axis=1)
    better = (table[rival] < table[option]).any(axis=1)
    saving = options.cost[option] - options.cost[rival]
    wins = no_worse & (better | (saving > 0) | ((saving == 0) & (rival < option)))
    return np.bincount(option[wins], minlength=len(options.variant)) > 0
