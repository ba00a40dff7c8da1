"""Narrows a set of conflicting rules down, by dropping those that the conflict can do without.

The set is proven infeasible at every moment, so the work can stop at any time. A drop that cannot
be decided in its slice of time is not made.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TypeVar

from paretime import v1
from paretime.engine.infeasibility.trial import TrialSolver
from paretime.model.instance import Instance
from paretime.model.rules.catalogue import BUDGET, DEADLINE, LAGS, PINS, Rule, Rulebook
from paretime.model.rules.editing import excerpt

T = TypeVar("T")

_KINDS_IN_TURN = (
    (v1.RULE_KIND_BUDGET,),
    (v1.RULE_KIND_DEADLINE,),
    LAGS,
    (v1.RULE_KIND_EARLIEST_START, v1.RULE_KIND_AVAILABLE_FROM, v1.RULE_KIND_STATUS_TIME),
    (v1.RULE_KIND_LATEST_FINISH, *PINS),
    (v1.RULE_KIND_MAX_LAG,),
)
_MOST_STRUCTURES_TRIED = 40
_FEW = 6
_SECONDS_PER_RULE = 2e-5


def sift(items: Sequence[T], remove: Callable[[Sequence[T]], bool], trials: TrialSolver) -> None:
    """Offer the items to `remove` in halves, and what it refuses in ever smaller parts."""
    middle = len(items) // 2
    parts = [items[middle:], items[:middle]]
    while parts and trials.remaining:
        part = parts.pop()
        if part and not remove(part) and len(part) > 1:
            middle = len(part) // 2
            parts += [part[middle:], part[:middle]]


class Narrowing:
    """Holds a proven conflict, and makes it smaller."""

    def __init__(self, book: Rulebook, instance: Instance, rules: Iterable[Rule]) -> None:
        self._book, self._instance = book, instance
        self.rules = dict.fromkeys(rules)
        self._cures: list[set[Rule]] = []
        """Sets of rules without which the rest were seen to hold."""

    @property
    def is_minimal(self) -> bool:
        """Whether each rule is proven to be needed."""
        return not self._undecided()

    def run(self, trials: TrialSolver, seconds: float, guess: Collection[Rule] = ()) -> None:
        """Work until the set is minimal or the time is up. A first try at a drop gets `seconds`."""

        def drop(rules: Iterable[Rule]) -> bool:
            return self._drop(set(rules), trials, seconds)

        if guess:
            drop(self.rules.keys() - set(guess))
        if len(self.rules) > _FEW:
            for kinds in _KINDS_IN_TURN:
                drop(rule for rule in self.rules if rule.kind in kinds)
            if trials.remaining:
                self._by_activity(drop, trials)
        while trials.remaining and (undecided := self._undecided()):
            before = len(undecided)
            sift(undecided, drop, trials)
            if len(self._undecided()) == before and seconds > trials.remaining:
                return
            seconds *= 4

    def _by_activity(self, drop: Callable[[Iterable[Rule]], bool], trials: TrialSolver) -> None:
        """Most conflicts lie among a few activities, and in one cycle structure."""
        naming: dict[int, list[Rule]] = defaultdict(list)
        for rule in self.rules:
            for j in self._book.activities(rule):
                naming[j].append(rule)

        def drop_all(activities: Collection[int]) -> bool:
            return drop(rule for j in activities for rule in naming[j])

        component = self._instance.component.tolist()
        structures: dict[int, set[int]] = defaultdict(set)
        for j in naming:
            structures[component[j]].add(j)
        if DEADLINE not in self.rules and BUDGET not in self.rules:
            cyclic = sorted((group for group in structures.values() if len(group) > 1), key=len)
            for group in cyclic[:_MOST_STRUCTURES_TRIED]:
                if not trials.remaining or drop_all(naming.keys() - group):
                    break
        sift(sorted(naming, key=lambda j: (component[j], j)), drop_all, trials)

    def _undecided(self) -> list[Rule]:
        if len(self.rules) == 1:
            return []  # Without any rule there is always a schedule.
        cures = [self.rules.keys() & cure for cure in self._cures]
        needed = {rule for cure in cures if len(cure) == 1 for rule in cure}
        return [rule for rule in self.rules if rule not in needed]

    def _drop(self, rules: set[Rule], trials: TrialSolver, seconds: float) -> bool:
        rules &= self.rules.keys()
        if not rules:
            return True
        if len(rules) == len(self.rules) or any(
            self.rules.keys() & cure <= rules for cure in self._cures
        ):
            return False
        rest = {rule: None for rule in self.rules if rule not in rules}
        if trials.remaining <= len(rest) * _SECONDS_PER_RULE:
            return False
        result = trials.solve(excerpt(self._book, self._instance, rest), seconds)
        if result.is_infeasible:
            self.rules = rest
        elif result.schedule is not None:
            self._cures.append(rules)
        return result.is_infeasible
