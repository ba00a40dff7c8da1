"""Picks points from a time-cost curve."""

from collections.abc import Sequence
from fractions import Fraction

from paretime import v1
from paretime.model.grid import exact


def choose(
    points: Sequence[tuple[float, float]],
    objective: int,
    time_weight: float = 0.5,
    cost_weight: float = 0.5,
) -> tuple[int, float]:
    """Return the index and value of the best point under the weighted or balanced objective.

    `points` are (makespan, cost) pairs, shortest first. Of equally good points the first wins.
    """
    pairs = [(_exact(time), _exact(cost)) for time, cost in points]
    (shortest, dearest), (longest, cheapest) = pairs[0], pairs[-1]
    time_range, cost_range = longest - shortest or 1, dearest - cheapest or 1
    weights = exact(time_weight), exact(cost_weight)

    def value(pair: tuple[Fraction, Fraction]) -> Fraction:
        time, cost = (pair[0] - shortest) / time_range, (pair[1] - cheapest) / cost_range
        if objective == v1.OBJECTIVE_BALANCED:
            return max(time, cost)
        return weights[0] * time + weights[1] * cost

    best, index = min((value(pair), index) for index, pair in enumerate(pairs))
    return index, float(best)


def spread(count: int, wanted: int) -> list[int]:
    """Return up to `wanted` of `count` indexes, spread evenly with both ends included."""
    wanted = min(count, wanted)
    if wanted < 2:
        return [0][:wanted]
    return [round(k * (count - 1) / (wanted - 1)) for k in range(wanted)]


def _exact(value: float) -> Fraction:
    return Fraction(value) if isinstance(value, int) else exact(value)
