"""A redundant form of a capacity, which does not depend on how fine the time grid is.

CP-SAT's cumulative explains a conflict by one point in time, so on a grid of millions of ticks its
search can creep along tick by tick. These literals say what is running when something else starts.
Once they are fixed only links remain, and those are settled at once.
"""

from collections.abc import Hashable
from itertools import permutations
from typing import NamedTuple

from paretime.cp_models.variables import Expression, Variables, require

_LEAST_TICKS = 100_000
_MOST_ACTIVITIES = 20
_MOST_USES = 32


class Use(NamedTuple):
    """What an activity, or a drop in capacity, takes of a resource."""

    start: Expression
    end: Expression
    height: Expression


class Overlaps:
    """One model's literals, which its resources share."""

    def __init__(self, variables: Variables) -> None:
        self._variables, instance = variables, variables.instance
        self._pays = instance.horizon >= _LEAST_TICKS and instance.size <= _MOST_ACTIVITIES
        self._literals: dict[Hashable, Expression] = {}

    def limit(self, uses: dict[Hashable, Use], capacity: Expression, most: int) -> None:
        """Whenever a use that takes time starts, it fits beside those that are running."""
        if not self._pays or len(uses) > _MOST_USES:
            return
        loads = {j: [use.height] for j, use in uses.items()}
        for (i, running), (j, starting) in permutations(uses.items(), 2):
            is_later = self._reified(("later", i, j), running.start - starting.start - 1)
            is_done = self._reified(("done", i, j), starting.start - running.end)
            loads[j].append(self._load(running.height, most, is_later, is_done))
        for j, use in uses.items():
            takes_time = self._reified(("takes time", j), use.end - use.start - 1)
            require(self._variables, sum(loads[j]) <= capacity, takes_time)

    def _reified(self, key: Hashable, slack: Expression) -> Expression:
        """Return a literal that is true exactly where `slack` is not negative."""
        if isinstance(slack, int):
            return int(slack >= 0)
        if key not in self._literals:
            variables = self._variables
            self._literals[key] = literal = variables.literal(lambda: variables.value(slack) >= 0)
            require(variables, slack >= 0, literal)
            require(variables, slack < 0, ~literal)
        return self._literals[key]

    def _load(self, height: Expression, most: int, *excuses: Expression) -> Expression:
        """Return an amount that is at least the height, unless one of the literals holds."""
        variables = self._variables
        load = variables.integer(
            0, most, lambda: 0 if any(map(variables.value, excuses)) else variables.value(height)
        )
        require(variables, load >= height, *(1 - e if isinstance(e, int) else ~e for e in excuses))
        return load
