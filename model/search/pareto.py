"""Picks points from a time-cost curve."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from paretime import v1
from paretime.model.compiler.grid import exact

Point = tuple[float, float]
"""A makespan and a cost."""

_MARGIN = 0.1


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


def efficient(points: Iterable[Point]) -> list[Point]:
    """Return the non-dominated points, shortest first."""
    kept: list[Point] = []
    for point in sorted(points):
        if not kept or point[1] < kept[-1][1]:
            kept.append(point)
    return kept


def reference_point(points: Sequence[Point]) -> Point:
    """Return a point past the worst makespan and cost by a tenth of their ranges, or else by 1."""
    time, cost = (max(x) + (_MARGIN * (max(x) - min(x)) or 1) for x in zip(*points, strict=True))
    return time, cost


def hypervolume(points: Iterable[Point], reference: Point) -> float:
    """Return the area that the points dominate, up to the reference point."""
    area, ceiling = 0.0, reference[1]
    for time, cost in efficient(points):
        if time < reference[0] and cost < ceiling:
            area, ceiling = area + (reference[0] - time) * (ceiling - cost), cost
    return area


def coverages(curves: Sequence[Sequence[Point]]) -> list[float]:
    """Return each curve's share of the points that no curve beats: Eq. 7 of Li, Xu and Wei."""
    best = set(efficient(point for curve in curves for point in curve))
    return [len(best.intersection(curve)) / max(1, len(best)) for curve in curves]
