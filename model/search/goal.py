"""What a request asks for, in an instance's integers."""

from dataclasses import dataclass, replace

from paretime import v1

UNAFFORDABLE = 2**60
"""A cost above every schedule's. As a bound, it says that there is no schedule."""


@dataclass(frozen=True)
class Goal:
    """An objective and the limits that a schedule must keep."""

    objective: int | None
    """A `v1.Objective` other than unspecified, or None for the whole curve."""
    deadline: int
    """At most the instance's horizon."""
    budget: int = UNAFFORDABLE - 1
    time_weight: float = 0.5
    cost_weight: float = 0.5

    @property
    def wants_makespan(self) -> bool:
        """Whether only the shortest schedule matters."""
        return self.objective == v1.OBJECTIVE_MAKESPAN

    @property
    def wants_cost(self) -> bool:
        """Whether only the cheapest schedule matters."""
        return self.objective == v1.OBJECTIVE_COST

    @property
    def wants_level(self) -> bool:
        """Whether the smoothest use of resources matters."""
        return self.objective == v1.OBJECTIVE_LEVEL

    @property
    def unlevelled(self) -> "Goal":
        """The goal of the schedule that levelling begins with. Any other goal is its own."""
        return replace(self, objective=v1.OBJECTIVE_MAKESPAN) if self.wants_level else self

    @property
    def needs_curve(self) -> bool:
        """Whether the answer is the curve or a point that is chosen from it."""
        return not (self.wants_makespan or self.wants_cost or self.wants_level)

    @property
    def cost_matters(self) -> bool:
        """Whether a search must weigh cost: the objective counts it, or a budget limits it."""
        return self.has_budget or not self.wants_makespan

    @property
    def has_budget(self) -> bool:
        """Whether the cost is limited."""
        return self.budget < UNAFFORDABLE - 1
