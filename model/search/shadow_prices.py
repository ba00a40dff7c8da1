"""Shadow prices that steer the choice of modes. They guide a search and prove nothing."""

from typing import NamedTuple

from paretime.model.instance import Floats


class ShadowPrices(NamedTuple):
    """How many ticks of makespan one more unit of something is worth."""

    money: float
    """Per unit of cost: the trade-off at which the other prices hold. 0 if only time counts."""
    resource: Floats
    """Per unit of a nonrenewable resource, or per unit and tick of a renewable one."""
    duration: Floats
    """Per tick of each activity."""
