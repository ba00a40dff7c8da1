"""The causes of infeasibility that need no solver."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.engine.infeasibility.calendars import late_path
from paretime.engine.infeasibility.paths import Path, is_simple, overlong_path, tightest_part
from paretime.engine.results.units import goal_of, money, time
from paretime.model.compiler.grid import Grid, exact
from paretime.model.features import MRCPSP_MAX, Feature
from paretime.model.instance import NEVER, Instance, Ints, owners
from paretime.model.rules.catalogue import BUDGET, DEADLINE, LAGS, Rule
from paretime.model.rules.text import Wording, figure, label
from paretime.model.temporal.critical_path import earliest_times

SOUND_FOR = MRCPSP_MAX | Feature.CALENDARS | Feature.EXPANSION


class Cause(NamedTuple):
    """Rules that are proven to conflict."""

    core: Sequence[Rule]
    suspects: Sequence[Rule] = ()
    """Further rules that the proof may have leant on."""
    text: str = ""
    """What is wrong. It is true as long as all of `core` is kept."""
    minimal: bool = False
    activities: Sequence[int] = ()
    """Those at fault, where the rules do not name them."""
    guess: Sequence[Rule] = ()
    """Suspects that, with `core`, are likely to be enough."""


class Causes:
    """Looks for a cheap cause in one request."""

    def __init__(self, words: Wording, instance: Instance) -> None:
        self._words, self._book, self._instance = words, words.book, instance
        self._project, self._grid = words.book.project, Grid(instance.time_step)
        request = self._book.request
        self._deadline = (
            self._grid.down(request.deadline) if request.HasField("deadline") else NEVER
        )

    def find(self) -> Cause | None:
        """Return the first that applies."""
        if not self._instance.suits(SOUND_FOR):
            return None
        too_long = self._too_long_on_calendars if self._instance.clock else self._too_long
        return self._no_mode() or self._short_nonrenewable() or too_long() or self._too_dear()

    def _too_long_on_calendars(self) -> Cause | None:
        core, others, text = late_path(self._words, self._instance)
        rules = dict.fromkeys(self._book)
        core = [rule for rule in core if rule in rules]
        return Cause(core, list(rules), text, guess=[*core, *others]) if core else None

    def _no_mode(self) -> Cause | None:
        for j in np.flatnonzero(np.diff(self._instance.variants.first) == 0)[:1].tolist():
            text = (
                f"{self._words.activity(j)} has no usable mode: it demands more than there ever is."
            )
            return Cause([], self._narrowing([j]), text, activities=[j])
        return None

    def _short_nonrenewable(self) -> Cause | None:
        instance = self._instance
        demands, resources = instance.demands, instance.resources
        variant_of = owners(demands.first)
        for r in np.flatnonzero(resources.binding & ~resources.renewable).tolist():
            amount, rows = np.zeros_like(instance.variants.cost), demands.resource == r
            amount[variant_of[rows]] = demands.amount[rows]
            least = instance.least(amount)
            if least.sum() > resources.capacity[resources.first[r]]:
                core = self._book.capacities(r)
                narrowing = self._narrowing(np.flatnonzero(least).tolist())
                suspects = [rule for rule in narrowing if rule not in core]
                name = label(self._project.resources[r])
                text = f"Even in their most sparing modes, the activities need too much {name}."
                return Cause(core, suspects, text, minimal=not suspects)
        return None

    def _too_dear(self) -> Cause | None:
        instance, total = self._instance, self._instance.least_direct_cost
        if total <= goal_of(self._book.request, instance).budget:
            return None
        suspects = self._narrowing(range(instance.size))
        least = "" if suspects else f" {figure(money(instance, total))}, which is"
        text = (
            f"Even in their cheapest modes, the activities alone cost{least} more than the budget."
        )
        return Cause([BUDGET], suspects, text, minimal=not suspects)

    def _too_long(self) -> Cause | None:
        path = overlong_path(self._instance, self._deadline)
        if path is None:
            return None
        if not path.is_cycle:
            return self._late_path(path)
        activities = self._activities(path)
        suspects = self._narrowing(activities)
        plain = not suspects and is_simple(self._instance, path)
        minimal = plain and set(activities).isdisjoint(self._book.started)
        excess = f" by {figure(time(self._instance, int(path.weights.sum())))}" * plain
        first = self._words.activity(min(activities))
        text = f"The lags form a cycle that is too tight{excess}: {first} would follow itself."
        return Cause(self._links(path), suspects, text, minimal)

    def _late_path(self, whole: Path) -> Cause:
        instance, n = self._instance, self._instance.size
        closing, latest = self._closing(whole)
        path, opening, begin = self._opening(whole, latest)
        activities = self._activities(path)
        suspects = self._narrowing(activities)
        plain = not suspects and len(opening) < 2 and is_simple(instance, path)
        # Started work has dates of its own, which the path's parts were not measured against.
        facts = set(activities).intersection(self._book.started)
        minimal = plain and facts <= {activities[0]}
        # A hire date holds back other activities too, and a deadline may be too tight for them.
        if any(rule.kind == v1.RULE_KIND_AVAILABLE_FROM for rule in opening) or (
            opening and closing == [DEADLINE] and len(whole.nodes) == 1
        ):
            minimal = False
        last, reach = int(path.nodes[-1]), begin + int(path.weights.sum())
        if closing == [DEADLINE] and last < n:
            last, reach = last + n, reach + int(self._shortest(path)[-1])
        end = self._words.time(time(instance, reach), finish=last >= n)
        verb = "finish" if last >= n else "start"
        text = f"{self._words.activity(last % n)} cannot {verb} before {end}, which is too late."
        core = list(dict.fromkeys([*opening, *self._links(path), *closing]))
        return Cause(core, suspects, text if plain else "", minimal, activities[:1])

    def _closing(self, path: Path) -> tuple[list[Rule], Ints]:
        """Return the rule that the path's last node breaks, and what it allows each node."""
        instance, n = self._instance, self._instance.size
        j, latest = int(path.nodes[-1]) % n, np.full(len(path.nodes), NEVER)
        if path.nodes[-1] < n:
            latest[-1] = instance.latest_start[j]
            pinned = [Rule(v1.RULE_KIND_PINNED_START, j)]
            return [] if j in self._book.started else pinned, latest
        if instance.latest_finish[j] <= self._deadline:
            latest[-1] = instance.latest_finish[j]
            return [Rule(v1.RULE_KIND_LATEST_FINISH, j)], latest
        return [DEADLINE], self._deadline - self._shortest(path) * (path.nodes < n)

    def _opening(self, path: Path, latest: Ints) -> tuple[Path, list[Rule], int]:
        """Return the path's tightest part, the rules that hold back its first node, and to when."""
        instance, book, n = self._instance, self._book, self._instance.size
        own = self._shortest(path) * (path.nodes >= n)
        status = self._grid.up(self._project.status_time)
        released = earliest_times(instance)[path.nodes]
        is_fact = np.isin(path.nodes % n, book.started)
        free = np.where(is_fact, released, own + (0 if book.status() else status))
        j = int(path.nodes[0]) % n
        dated = np.where(path.nodes % n == j, released, free)
        after_status = np.where(is_fact, released, own + status)
        for earliest, rules in ((free, []), (after_status, book.status()), (dated, None)):
            if part := tightest_part(path, earliest, latest):
                begin = int(earliest[path.nodes == part.nodes[0]][0])
                return part, self._releases(j) if rules is None else rules, begin
        raise AssertionError("The whole path is too long, so some part is.")

    def _releases(self, j: int) -> list[Rule]:
        """Return one date that holds back every variant of the activity, or else all its dates."""
        book, variants = self._book, self._instance.variants
        starts = (v1.RULE_KIND_EARLIEST_START, v1.RULE_KIND_PINNED_START)
        rules = [rule for rule in book.of_activity(j) if rule.kind in starts]
        release = variants.release[variants.first[j] : variants.first[j + 1]].max()
        for rule in reversed(rules):
            if self._grid.up(book.value(rule)) == release:
                return [rule]
        modes = self._project.activities[j].modes
        hired = sorted({book.resource_position[name] for mode in modes for name in mode.demands})
        return rules + book.status() + [rule for r in hired for rule in book.hire(r)]

    def _narrowing(self, activities: Iterable[int]) -> list[Rule]:
        """Return the pins and capacities that may have ruled out variants of these activities."""
        book, variants, rules = self._book, self._instance.variants, []
        short: set[int] = set()
        usable = np.bincount(variants.activity, ~variants.overtime, self._instance.size).tolist()
        for j in activities:
            activity = self._project.activities[j]
            modes = activity.modes
            if usable[j] == len(modes) and not any(m.HasField("resource_crash") for m in modes):
                continue
            if activity.HasField("progress"):
                continue
            rules += [Rule(v1.RULE_KIND_PINNED_MODE, j)] * activity.HasField("pinned_mode")
            short.update(r for mode in modes for r in self._overdrawn(mode))
        return rules + [rule for r in sorted(short) for rule in book.capacities(r)]

    def _overdrawn(self, mode: v1.Mode) -> Iterable[int]:
        extras = mode.resource_crash.extras
        for name in {*mode.demands, *extras}:
            r = self._book.resource_position[name]
            most = exact(mode.demands.get(name, 0)) + exact(
                extras[name].max_extra if name in extras else 0
            )
            if all(exact(self._book.value(rule)) < most for rule in self._lasting(r)):
                yield r

    def _lasting(self, r: int) -> list[Rule]:
        """Return the capacities that hold for some time: a change at 0 replaces the first."""
        return [rule for rule in self._book.capacities(r) if self._book.period(rule)[1] != 0]

    def _shortest(self, path: Path) -> Ints:
        instance = self._instance
        return instance.least(instance.variants.min_duration)[path.nodes % instance.size]

    def _activities(self, path: Path) -> list[int]:
        return list(dict.fromkeys((path.nodes % self._instance.size).tolist()))

    def _links(self, path: Path) -> list[Rule]:
        arcs, rows = self._instance.arcs, path.arcs[path.arcs >= 0]
        sides = zip(arcs.is_max[rows].tolist(), arcs.link[rows].tolist(), strict=True)
        return [Rule(LAGS[is_max], link) for is_max, link in sides]
