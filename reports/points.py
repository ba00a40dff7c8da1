"""The points of a curve that a planner asks for."""

from bisect import bisect_left
from collections.abc import Sequence

from paretime.model.search.pareto import choose
from paretime.reports.wording import difference, number, price
from paretime.v1 import OBJECTIVE_BALANCED, CurvePoint, Fault, InvalidInputError


def balanced(points: Sequence[CurvePoint]) -> int:
    """Return the index of the point that the balanced objective picks."""
    first, last = points[0], points[-1]

    def is_past(point: CurvePoint) -> bool:
        time, cost = point.makespan - first.makespan, point.cost - last.cost
        return time * (first.cost - last.cost) >= cost * (last.makespan - first.makespan)

    # The exact choice is slow, and lies where the scaled time overtakes the scaled cost.
    middle = bisect_left(points, True, key=is_past)
    near = sorted({0, *range(len(points))[max(middle - 2, 0) : middle + 2], len(points) - 1})
    return near[choose([(points[k].makespan, points[k].cost) for k in near], OBJECTIVE_BALANCED)[0]]


def landmarks(points: Sequence[CurvePoint]) -> dict[int, str]:
    """Return the names of the shortest, the balanced and the cheapest point, by index."""
    names = {0: "shortest"}
    for index, name in ((balanced(points), "balanced"), (len(points) - 1, "cheapest")):
        names[index] = f"{names[index]}, {name}" if index in names else name
    return names


def with_schedule(points: Sequence[CurvePoint]) -> list[int]:
    """Return the indexes of the points that carry their schedule."""
    return [index for index, point in enumerate(points) if point.HasField("schedule")]


def finishing_by(points: Sequence[CurvePoint], makespan: float) -> int:
    """Return the index of the cheapest point that finishes by `makespan`."""
    in_time = sum(point.makespan <= makespan for point in points)
    if not in_time:
        shortest = number(points[0].makespan)
        message = f"no point finishes by {number(makespan)}: the shortest takes {shortest}."
        raise InvalidInputError([Fault("makespan", message)])
    return in_time - 1


def chosen(points: Sequence[CurvePoint], makespan: float | None = None) -> int | None:
    """Return the index of the point whose schedule is shown, or `None` if none has one.

    That is the cheapest with a schedule that finishes by `makespan`. Without one it is the balanced
    point, or the nearest to it that has a schedule.
    """
    carriers = with_schedule(points)
    if not carriers:
        return None
    if makespan is not None:
        wanted = finishing_by(points, makespan)
        return max((index for index in carriers if index <= wanted), default=carriers[0])
    wanted = balanced(points)
    return min(carriers, key=lambda index: abs(index - wanted))


def cost_floor(points: Sequence[CurvePoint]) -> float:
    """Return the lowest cost to draw. A loose bound would flatten the curve, so it is cut off."""
    dearest, cheapest = points[0].cost, points[-1].cost
    limit = cheapest - (dearest - cheapest) / 2
    bounds = [point.cost_bound for point in points]
    return max(min(*bounds, cheapest), limit) if max(bounds) > limit else cheapest


def price_of_time(shorter: CurvePoint, longer: CurvePoint) -> float:
    """Return what each unit of time saved costs between two points."""
    return price(
        difference(shorter.cost, longer.cost), difference(longer.makespan, shorter.makespan)
    )
