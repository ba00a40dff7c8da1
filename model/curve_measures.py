"""Measures that compare time-cost curves of one project."""

from collections.abc import Iterable, Sequence

Point = tuple[float, float]
"""A makespan and a cost."""

_MARGIN = 0.1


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
