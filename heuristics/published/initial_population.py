"""Where the published methods start: the shortest and the cheapest options, and random ones.

The papers start at random and know no pins or latest finishes. Random choices hardly ever keep
tight dates, so where neither end keeps them, a local search looks for one schedule that does.
"""

import numpy as np

from paretime.heuristics.published.evaluator import Trials
from paretime.heuristics.published.mode_lists import least_by
from paretime.model.instance import Ints

_TRIES_AT_ONCE, _MOST_ROUNDS = 8, 2_500
_MEAN_REACH = 8
"""How many places before a late activity, in the order of the starts, a change is made."""


def first_choices(trials: Trials, count: int) -> Ints:
    """Return the first `count` rows of options, at least 3."""
    if trials.settings.random_start:
        return trials.draw(count)
    ends = both_ends(trials)
    trials.repair(ends)
    if not trials.evaluate(ends)["lateness"].all():
        return np.concatenate((ends, trials.draw(count - 2)))
    return np.vstack((ends, keep_dates(trials, ends[0]), trials.draw(count - 3)))


def both_ends(trials: Trials) -> Ints:
    """Return a row of the shortest options and a row of the cheapest."""
    options = trials.options
    keys = (options.duration, options.cost)
    return np.stack((least_by(options, *keys), least_by(options, *keys[::-1])))


def keep_dates(trials: Trials, chosen: Ints) -> Ints:
    """Change options, and bend `trials.bias`, until no date or maximum lag is missed.

    Return the best options found with half of what is left of the limits.
    """
    stop = trials.stop
    trials.allot(1 / 2)
    least, suspects = _examine(trials, chosen)
    for _ in range(_MOST_ROUNDS if trials.has_loads or len(trials.alleles.movable) else 0):
        if not least or trials.stop():
            break
        rows, biases = _variants(trials, chosen, suspects)
        results = trials.evaluate(rows, trials.urgencies(rows) - trials.bias + biases)
        faults = trials.invalidity(results)
        best = faults.argmin()
        if faults[best] <= least:
            chosen, trials.bias = rows[best], biases[best]
        if faults[best] < least:
            least, suspects = _examine(trials, chosen)
    trials.stop = stop
    return chosen


def _examine(trials: Trials, chosen: Ints) -> tuple[float, tuple[Ints, Ints]]:
    """Return the breach, the activities in order of start, and the places of the late ones."""
    results, decoder = trials.evaluate(chosen[None]), trials.decoder
    start = decoder.ends[: trials.size]
    is_late = start > trials.problem.options["latest_start"][chosen]
    is_late = is_late if is_late.any() else decoder.floor > 0
    order = start.argsort(kind="stable")
    places = np.flatnonzero(is_late[order]) if is_late.any() else np.arange(trials.size)
    return float(trials.invalidity(results)[0]), (order, places)


def _variants(trials: Trials, chosen: Ints, suspects: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
    """Return rows of options and of biases, each with a few changes shortly before a late start."""
    random, (order, places), first = trials.random, suspects, trials.options.first
    rows, biases = np.tile(chosen, (_TRIES_AT_ONCE, 1)), np.tile(trials.bias, (_TRIES_AT_ONCE, 1))
    row = np.append(np.arange(_TRIES_AT_ONCE), random.integers(_TRIES_AT_ONCE, size=_TRIES_AT_ONCE))
    place = random.choice(places, _TRIES_AT_ONCE)[row] + 2
    j = order[(place - random.geometric(1 / _MEAN_REACH, len(row))) % trials.size]
    redrawn = (random.random(len(row)) < 0.6) & (first[j + 1] - first[j] > 1)
    rows[row[redrawn], j[redrawn]] = random.integers(first[j], first[j + 1])[redrawn]
    shift = random.standard_cauchy(len(row)).clip(-100, 100) * trials.mean_duration
    biases[row, j] += (shift * ~redrawn).astype(np.int64)
    trials.repair(rows)
    return rows, biases
