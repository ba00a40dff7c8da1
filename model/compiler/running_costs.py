"""The costs that depend on when work is done: overhead, lateness, and capacity that is bought."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain

from paretime.model.compiler.capacities import Capacity
from paretime.model.compiler.grid import Grid, exact
from paretime.model.compiler.variants import VariantBuilder
from paretime.model.instance import DueGroups, Expansions, Overhead, ints
from paretime.v1 import Activity, Project, Resource, Subproject
from paretime.v1._errors import quoted

_MOST_WARNINGS = 10


class RunningCosts:
    """Holds them in unbounded integers, until the unit of money is known."""

    def __init__(self, project: Project, grid: Grid, builder: VariantBuilder, longest: int) -> None:
        self._grid, self._builder, self._longest = grid, builder, longest
        per_tick, money, resources = builder.per_tick, builder.scales.money, project.resources
        held = (per_tick(r.holding_rate) * exact(r.capacity) for r in resources if r.holding_rate)
        rate = per_tick(project.indirect_cost) + int(sum(held))
        self._overhead = Overhead(rate, *self._lateness(project))
        self._groups = [
            (*late, r, members)
            for owner, r, members in _due_groups(project)
            if (late := self._lateness(owner))[0]
        ]
        self._prices = [
            (money[r.expansion.cost_per_unit], per_tick(r.expansion.cost_per_time))
            for r in resources
        ]

    @property
    def divisor(self) -> int:
        """The greatest amount of money that divides them all."""
        late = (group[:2] for group in self._groups)
        return math.gcd(*self._overhead, *chain(*late), *chain(*self._prices))

    def dearest(self, capacities: Sequence[Capacity]) -> int:
        """Return a sum that they never pass."""
        overhead, longest = self._overhead, max(1, self._longest)
        rate = overhead.rate + overhead.late_rate + sum(group[0] for group in self._groups)
        prices = zip(self._prices, capacities, strict=True)
        return rate * longest + sum(c.most * (once + each * longest) for (once, each), c in prices)

    def overhead(self, unit: int) -> Overhead:
        """Return the cost of the makespan alone, in this unit."""
        return Overhead(*(value // unit for value in self._overhead))

    def due_groups(self, unit: int) -> DueGroups:
        """Return the groups that can be late."""
        groups = self._groups
        return DueGroups(
            late_rate=ints(group[0] // unit for group in groups),
            late_offset=ints(group[1] // unit for group in groups),
            resource=ints(group[2] for group in groups),
            first=ints(accumulate((len(group[3]) for group in groups), initial=0)),
            activity=ints(chain.from_iterable(group[3] for group in groups)),
        )

    def expansions(
        self, unit: int, capacities: Sequence[Capacity], sizes: Sequence[int]
    ) -> Expansions:
        """Return what may have to be bought, given each resource's size of one unit."""
        wanted = [r for r, capacity in enumerate(capacities) if capacity.most]
        return Expansions(
            resource=ints(wanted),
            size=ints(sizes[r] for r in wanted),
            least=ints(capacities[r].least for r in wanted),
            most=ints(capacities[r].most for r in wanted),
            unit_cost=ints(self._prices[r][0] // unit for r in wanted),
            tick_cost=ints(self._prices[r][1] // unit for r in wanted),
        )

    def _lateness(self, owner: Project | Resource | Subproject | Activity) -> tuple[int, int]:
        if not owner.HasField("due") or self._grid.down(owner.due) >= self._longest:
            return 0, 0
        offset = int(self._builder.scales.money[owner.late_penalty] * exact(owner.due))
        return self._builder.per_tick(owner.late_penalty), offset


def _due_groups(
    project: Project,
) -> Iterator[tuple[Resource | Subproject | Activity, int, list[int]]]:
    """Yield all that has a penalty, with its resource or else its activities."""
    yield from ((resource, r, []) for r, resource in enumerate(project.resources))
    if project.subprojects:
        position = {activity.id: j for j, activity in enumerate(project.activities)}
        for subproject in project.subprojects:
            if members := sorted({position[name] for name in subproject.activities}):
                yield subproject, -1, members
    yield from ((a, -1, [j]) for j, a in enumerate(project.activities) if a.late_penalty)


def idle_prices(project: Project) -> list[str]:
    """Warn of prices that can never be charged."""
    warnings = []
    if project.late_penalty and not project.HasField("due"):
        warnings.append("The project has a late_penalty but no due time, so it is never charged.")
    for resource in project.resources:
        for price, basis in (("late_penalty", "due"), ("holding_rate", "capacity")):
            if getattr(resource, price) and not resource.HasField(basis):  # type: ignore[arg-type]
                name = quoted(resource.id)
                warnings.append(
                    f"Resource {name} has a {price} but no {basis}, so it is never charged."
                )
        if resource.HasField("expansion") and not resource.expansion.max_extra:
            name = quoted(resource.id)
            warnings.append(
                f"Resource {name} has an expansion but no max_extra, so none is bought."
            )
    owners: list[Subproject | Activity] = [*project.subprojects, *project.activities]
    undated = [
        f"{owner.DESCRIPTOR.name} {quoted(owner.id)} has a late_penalty but no due, so it is never "
        "charged."
        for owner in owners
        if owner.late_penalty and not owner.HasField("due")
    ]
    more = [f"Nor are {len(undated) - _MOST_WARNINGS:,} more penalties, for that reason."]
    return warnings + undated[:_MOST_WARNINGS] + more * (len(undated) > _MOST_WARNINGS)
