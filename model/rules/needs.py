"""How far a rule must give for a schedule to keep it, and by what steps it can give."""

import math
from collections import defaultdict
from datetime import datetime
from fractions import Fraction
from functools import cached_property

from paretime import v1
from paretime.model.calendar import WorkingTime
from paretime.model.compiler.grid import exact, time_step
from paretime.model.compiler.scaling import DEFAULT_DEMAND_STEP
from paretime.model.link_ends import LINK_ENDS
from paretime.model.rules.catalogue import CAPACITIES, FLOORS, LAGS, PINS, Rule, Rulebook


def amount_step(book: Rulebook, r: int) -> Fraction:
    """Return the largest amount that divides every load on the resource, and what is bought."""
    resource = book.project.resources[r]
    name, amounts = resource.id, {float(resource.expansion.max_extra > 0)}
    for activity in book.project.activities:
        amounts.add(activity.progress.extra_units.get(name, 0))
        for mode in activity.modes:
            amounts.add(mode.demands.get(name, 0))
            if mode.HasField("resource_crash") and name in mode.resource_crash.extras:
                amounts.add(book.project.demand_step or DEFAULT_DEMAND_STEP)
    exacts = [exact(amount) for amount in amounts]
    top = math.gcd(*(amount.numerator for amount in exacts))
    return Fraction(top or 1, math.lcm(*(amount.denominator for amount in exacts)))


class RuleNeeds:
    """Measures one schedule, which has every activity that the rules asked about name."""

    def __init__(self, book: Rulebook, schedule: v1.Schedule) -> None:
        self._book, self.schedule = book, schedule

    def entry(self, j: int) -> v1.ScheduledActivity:
        """Return an activity's place in the schedule."""
        return self._entries[self._book.project.activities[j].id]

    def breaks(self, rule: Rule) -> bool:
        """Say whether the schedule may break the rule. If not, it keeps it."""
        needed, value = self.value(rule), exact(self._book.value(rule))
        if self._book.named.are_several and (self._book.date(rule) or rule.kind in CAPACITIES):
            return True
        if rule.kind in PINS:
            return needed != value or self._book.named.are_several
        return needed < value if rule.kind in FLOORS else needed > value

    def value(self, rule: Rule) -> Fraction:
        """Return a value of the rule that the schedule keeps with nothing to spare."""
        book, kind = self._book, rule.kind
        if kind in LAGS:
            tail, head = map(self.entry, book.activities(rule))
            from_finish, to_finish = LINK_ENDS[book.project.links[rule.owner].type]
            if book.named.are_several:
                since = tail.finish_date if from_finish else tail.start_date
                return self._lag(rule, since, head.finish_date if to_finish else head.start_date)
            later = head.finish if to_finish else head.start
            return exact(later) - exact(tail.finish if from_finish else tail.start)
        if kind in CAPACITIES:
            return self._peak(rule)
        if kind == v1.RULE_KIND_AVAILABLE_FROM:
            users = self._users[book.project.resources[rule.owner].id]
            starts = [self._start(user) for user in users if self._is_new(user)]
            return exact(min(starts, default=book.value(rule)))
        if kind == v1.RULE_KIND_STATUS_TIME:
            return exact(min(map(self._start, self.schedule.activities), default=book.value(rule)))
        if kind == v1.RULE_KIND_DEADLINE:
            return exact(self.schedule.makespan)
        if kind == v1.RULE_KIND_BUDGET:
            return exact(self.schedule.cost.total)
        entry = self.entry(rule.owner)
        if kind == v1.RULE_KIND_PINNED_MODE:
            return Fraction(entry.mode)
        if kind == v1.RULE_KIND_LATEST_FINISH:
            # As a number, a finish is the earlier instant. A milestone can stand at the later.
            is_after = book.named.are_several and entry.finish_date > self._dates.finish_date(
                entry.finish
            )
            return exact(entry.finish) + self._step * is_after
        return exact(entry.start if kind == v1.RULE_KIND_PINNED_START else self._start(entry))

    def _start(self, entry: v1.ScheduledActivity) -> float:
        """As a number, a start is the later instant, and so too late for one within a pause."""
        if self._book.named.are_several and entry.start_date < self._dates.start_date(entry.start):
            return float(max(Fraction(0), exact(entry.start) - self._step))
        return entry.start

    def _lag(self, rule: Rule, since: str, until: str) -> Fraction:
        named, name = self._book.named, self._book.project.links[rule.owner].calendar
        first, second = (named.days(name).worked(datetime.fromisoformat(t)) for t in (since, until))
        lag = Fraction(second - first, named.unit(name))
        is_backward = rule.kind == v1.RULE_KIND_MIN_LAG and until < since
        return min(lag, -self._step) if is_backward else lag

    @cached_property
    def _step(self) -> Fraction:
        return time_step(self._book.project)

    @cached_property
    def _dates(self) -> WorkingTime:
        return WorkingTime(self._book.project)

    def _peak(self, rule: Rule) -> Fraction:
        resource = self._book.project.resources[rule.owner]
        loads = [(user, exact(user.demands[resource.id])) for user in self._users[resource.id]]
        if resource.nonrenewable:
            return sum((amount for _, amount in loads), Fraction(0))
        since, until = self._book.period(rule)
        since = max(since, self._book.project.status_time)
        until = math.inf if until is None else until
        events, peak, load = [], Fraction(0), Fraction(0)
        for user, amount in loads:
            if max(user.start, since) < min(user.finish, until):
                events += [(user.start, amount), (user.finish, -amount)]
            elif user.start == user.finish and self._is_new(user):
                peak = max(peak, amount)  # Even a milestone cannot demand more than there ever is.
        for _, amount in sorted(events):
            load += amount
            peak = max(peak, load)
        return peak

    def _is_new(self, entry: v1.ScheduledActivity) -> bool:
        return not self._book.project.activities[self._book.position[entry.id]].HasField("progress")

    @cached_property
    def _entries(self) -> dict[str, v1.ScheduledActivity]:
        return {entry.id: entry for entry in self.schedule.activities}

    @cached_property
    def _users(self) -> dict[str, list[v1.ScheduledActivity]]:
        users = defaultdict(list)
        for entry in self.schedule.activities:
            for name in entry.demands:
                users[name].append(entry)
        return users
