"""Rules, and the facts around them, in plain sentences."""

from collections.abc import Collection, Sequence
from functools import cached_property

from paretime import v1
from paretime.model.calendar import WorkingTime
from paretime.model.compiler.grid import planned_duration
from paretime.model.link_ends import LINK_ENDS
from paretime.model.rules.catalogue import (
    CAPACITIES,
    LAGS,
    OF_RESOURCE,
    Rule,
    Rulebook,
    lags_of,
    path_of,
)
from paretime.v1._errors import quoted

_MOST_MODES_TOLD = 4
_SENTENCES: dict[int, str] = {
    v1.RULE_KIND_EARLIEST_START: "{who} may not start before {start}.",
    v1.RULE_KIND_LATEST_FINISH: "{who} must finish by {finish}.",
    v1.RULE_KIND_PINNED_START: "{who} is pinned to start at {start}.",
    v1.RULE_KIND_PINNED_MODE: "{who} is pinned to mode {value}.",
    v1.RULE_KIND_AVAILABLE_FROM: "{who} is not available before {start}.",
    v1.RULE_KIND_STATUS_TIME: "No new work starts before the status time, {start}.",
    v1.RULE_KIND_DEADLINE: "The project must finish by {finish}.",
    v1.RULE_KIND_BUDGET: "The project may cost at most {value}.",
    v1.RULE_KIND_PROGRESS: "{who} started at {start}.",
}


def figure(value: float) -> str:
    """Return a number in full, as in `2,436.5`."""
    return f"{float(value) + 0:,}".removesuffix(".0")


def listed(words: Sequence[str], joint: str = "and") -> str:
    """Return `a, b and c`."""
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def calendars_named(names: Sequence[str]) -> str:
    """Return `the calendars "a" and "b"`."""
    return f"the calendar{'s' * (len(names) > 1)} {listed(list(map(quoted, names)))}"


def label(item: v1.Activity | v1.Resource) -> str:
    """Return an activity's or a resource's id, with its name if that says more."""
    return quoted(item.id) + (f" ({quoted(item.name)})" if item.name not in ("", item.id) else "")


class Wording:
    """Words the rules of one request."""

    def __init__(self, book: Rulebook) -> None:
        self.book, self._project = book, book.project

    def activity(self, j: int) -> str:
        """Return an activity's label."""
        return label(self._project.activities[j])

    def date(self, time: float, *, finish: bool = False) -> str:
        """Return the date that a number stands for, or nothing without a calendar."""
        if self._calendar is None:
            return ""
        return self._calendar.finish_date(time) if finish else self._calendar.start_date(time)

    def time(self, time: float, date: str = "", *, finish: bool = False) -> str:
        """Return a moment with its date: the one that is known, or else that of its number."""
        if not (date := date.strip() or self.date(time, finish=finish)):
            return figure(time)
        return f"{figure(time)} ({date[:16].replace('T', ' ')})"

    def who(self, rule: Rule) -> str:
        """Return the label of the rule's resource or first activity, if it has one."""
        if rule.kind in OF_RESOURCE:
            return label(self._project.resources[rule.owner])
        return "".join(map(self.activity, self.book.activities(rule)[:1]))

    def period(self, rule: Rule) -> str:
        """Return when a capacity holds, after a space; nothing if it always does."""
        since, until = self.book.period(rule)
        ending = "" if until is None else f" until {self.time(until, finish=True)}"
        return (f" from {self.time(since)}" if since else "") + ending

    def write(self, message: v1.Rule, rule: Rule) -> None:
        """Fill an empty message with the rule."""
        project, value = self._project, self.book.value(rule)
        message.kind, message.path = rule.kind, path_of(rule)
        if (date := self.book.date(rule)) and rule.kind != v1.RULE_KIND_PROGRESS:
            message.path, message.date = f"{message.path}_date", date
        if rule.kind in LAGS:
            link = project.links[rule.owner]
            message.activities.extend((link.predecessor, link.successor))
            message.text = self._link(rule, link)
            if link.calendar and (value or rule.kind == v1.RULE_KIND_MAX_LAG):
                message.text = (
                    f"{message.text[:-1]}, counted on {calendars_named([link.calendar])}."
                )
            if not link.mode_lags:
                message.value = value
            return
        message.value, who = value, self.who(rule)
        message.activities.extend(project.activities[j].id for j in self.book.activities(rule))
        if rule.kind in OF_RESOURCE:
            message.resource = project.resources[rule.owner].id
        if rule.kind in CAPACITIES:
            when = " in all" if project.resources[rule.owner].nonrenewable else self.period(rule)
            most = project.resources[rule.owner].expansion.max_extra
            more = f", and at most {most:,} more can be bought" * bool(most)
            message.text = f"{who} has a capacity of {figure(value)}{when}{more}."
        else:
            message.text = self.sentence(_SENTENCES[rule.kind], who, value, date)

    def sentence(self, form: str, who: str, value: float, date: str) -> str:
        """Fill a form in which the value stands as a `start`, a `finish` or a plain `value`."""
        is_time = "{start}" in form or "{finish}" in form
        moment = self.time(value, date, finish="{finish}" in form) if is_time else ""
        return form.format(who=who, value=figure(value), start=moment, finish=moment)

    def fact(self, j: int, resources: Collection[int]) -> str:
        """Say how long an activity takes, and what it demands of these resources."""
        activity = self._project.activities[j]
        facts, modes = activity.progress, list(activity.modes)
        if activity.HasField("progress"):
            start = self.time(facts.actual_start, facts.actual_start_date)
            text = f"{label(activity)} started at {start}"
            if facts.HasField("actual_finish"):
                finish = self.time(facts.actual_finish, facts.actual_finish_date, finish=True)
                return f"{text} and finished at {finish}."
            mode = modes[(facts.mode or activity.pinned_mode or 1) - 1]
            if not facts.HasField("remaining_duration"):
                return f"{text} and takes {self._mode(mode, resources)}."
            left = f"{figure(facts.remaining_duration)} more{self._demands(mode, resources)}"
            return f"{text} and takes {left}."
        ways = [self._mode(m, resources) + self._on(activity, m) for m in modes[:_MOST_MODES_TOLD]]
        if len(modes) > 1:
            ways = [f"{way} in mode {number}" for number, way in enumerate(ways, 1)]
        if len(modes) > len(ways):
            ways.append("another of its modes")
        return f"{label(activity)} takes {listed(ways, 'or')}."

    def _on(self, activity: v1.Activity, mode: v1.Mode) -> str:
        named = self.book.named
        names = named.of_mode(activity, mode)[1] if named.are_several else ("",)
        return f" on {calendars_named(names)}" * any(names)

    def _mode(self, mode: v1.Mode, resources: Collection[int]) -> str:
        text = figure(float(planned_duration(self._project, mode)))
        if mode.HasField("overtime"):
            text += f" ({figure(mode.overtime.duration)} with overtime)"
        elif mode.HasField("linear_crash"):
            text += f" ({figure(mode.linear_crash.min_duration)} if crashed)"
        elif mode.HasField("resource_crash"):
            text += " (less with extra units)"
        return text + self._demands(mode, resources)

    def _demands(self, mode: v1.Mode, resources: Collection[int]) -> str:
        names = (self._project.resources[r].id for r in resources)
        taken = [
            f"{figure(x)} of {quoted(name)}" for name in names if (x := mode.demands.get(name))
        ]
        return f" using {listed(taken)}" if taken else ""

    def _link(self, rule: Rule, link: v1.Link) -> str:
        from_finish, to_finish = LINK_ENDS[link.type]
        tail, head = map(self.activity, self.book.activities(rule))
        verb = "finish" if to_finish else "start"
        event = f"{tail} {'finishes' if from_finish else 'starts'}"
        lags = lags_of(link, rule.kind)
        low, high, is_min = min(lags), max(lags), rule.kind == v1.RULE_KIND_MIN_LAG
        if low < high or len(lags) <= len(link.mode_lags):
            span = figure(low) if low == high else f"{figure(low)} to {figure(high)}"
            bound = "at least" if is_min else "at most"
            return f"{head} must {verb} {bound} {span} after {event}, depending on their modes."
        if low == 0:
            return (
                f"{head} may not {verb} before {event}."
                if is_min
                else f"{head} must {verb} by the time {event}."
            )
        if is_min and low < 0:
            return f"{head} may {verb} at most {figure(-low)} before {event}."
        bound = "at least" if is_min or low < 0 else "at most"
        side = "after" if low > 0 else "before"
        return f"{head} must {verb} {bound} {figure(abs(low))} {side} {event}."

    @cached_property
    def _calendar(self) -> WorkingTime | None:
        return WorkingTime(self._project) if self._project.HasField("calendar") else None
