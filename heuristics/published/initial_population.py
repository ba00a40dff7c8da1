"""Where the published methods start: the shortest and the cheapest options, and random ones.

The papers start at random and know no pins or latest finishes. Random choices hardly ever keep
tight dates, so where neither end keeps them, a local search looks for one schedule that does.
"""

import numpy as np

from paretime.heuristics.published.evaluator import Evaluator
from paretime.heuristics.published.mode_lists import least_by
from paretime.model.instance import Ints

_TRIES_AT_ONCE, _MOST_ROUNDS = 8, 2_500
_MEAN_REACH = 8
"""How many places before a late activity, in the order of the starts, a change is made."""


def first_choices(evaluator: Evaluator, count: int) -> Ints:
    """Return the first `count` rows of options, at least 3."""
    if evaluator.settings.random_start:
        return evaluator.draw(count)
    ends = both_ends(evaluator)
    evaluator.repair(ends)
    if not evaluator.evaluate(ends)["lateness"].all():
        return np.concatenate((ends, evaluator.draw(count - 2)))
    return np.vstack((ends, keep_dates(evaluator, ends[0]), evaluator.draw(count - 3)))


def both_ends(evaluator: Evaluator) -> Ints:
    """Return a row of the shortest options and a row of the cheapest."""
    options = evaluator.options
    keys = (options.duration, options.cost)
    return np.stack((least_by(options, *keys), least_by(options, *keys[::-1])))


def keep_dates(evaluator: Evaluator, chosen: Ints) -> Ints:
    """Change options, and bend `evaluator.bias`, until no date or maximum lag is missed.

    Return the best options found with half of what is left of the limits.
    """
    stop = evaluator.stop
    evaluator.allot(1 / 2)
    least, suspects = _examine(evaluator, chosen)
    for _ in range(_MOST_ROUNDS if evaluator.has_loads or len(evaluator.alleles.movable) else 0):
        if not least or evaluator.stop():
            break
        rows, biases = _variants(evaluator, chosen, suspects)
        results = evaluator.evaluate(rows, evaluator.urgencies(rows) - evaluator.bias + biases)
        faults = evaluator.invalidity(results)
        best = faults.argmin()
        if faults[best] <= least:
            chosen, evaluator.bias = rows[best], biases[best]
        if faults[best] < least:
            least, suspects = _examine(evaluator, chosen)
    evaluator.stop = stop
    return chosen


def _examine(evaluator: Evaluator, chosen: Ints) -> tuple[float, tuple[Ints, Ints]]:
    """Return the breach, the activities in order of start, and the places of the late ones."""
    results, decoder = evaluator.evaluate(chosen[None]), evaluator.decoder
    start = decoder.ends[: evaluator.size]
    is_late = start > evaluator.problem.options["latest_start"][chosen]
    is_late = is_late if is_late.any() else decoder.floor > 0
    order = start.argsort(kind="stable")
    places = np.flatnonzero(is_late[order]) if is_late.any() else np.arange(evaluator.size)
    return float(evaluator.invalidity(results)[0]), (order, places)


def _variants(evaluator: Evaluator, chosen: Ints, suspects: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
    """Return rows of options and of biases, each with a few changes shortly before a late start."""
    random, (order, places), first = evaluator.random, suspects, evaluator.options.first
    rows = np.tile(chosen, (_TRIES_AT_ONCE, 1))
    biases = np.tile(evaluator.bias, (_TRIES_AT_ONCE, 1))
    row = np.append(np.arange(_TRIES_AT_ONCE), random.integers(_TRIES_AT_ONCE, size=_TRIES_AT_ONCE))
    place = random.choice(places, _TRIES_AT_ONCE)[row] + 2
    j = order[(place - random.geometric(1 / _MEAN_REACH, len(row))) % evaluator.size]
    redrawn = (random.random(len(row)) < 0.6) & (first[j + 1] - first[j] > 1)
    rows[row[redrawn], j[redrawn]] = random.integers(first[j], first[j + 1])[redrawn]
    shift = random.standard_cauchy(len(row)).clip(-100, 100) * evaluator.mean_duration
    biases[row, j] += (shift * ~redrawn).astype(np.int64)
    evaluator.repair(rows)
    return rows, biases
