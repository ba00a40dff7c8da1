"""Writes a schedule's critical chain."""

from paretime import v1
from paretime.model.instance import Instance
from paretime.model.link_ends import LINK_ENDS
from paretime.model.rules.catalogue import CAPACITIES, LAGS, lags_of
from paretime.model.rules.text import Wording, calendars_named, figure
from paretime.model.solution import Solution
from paretime.model.temporal.critical_chain import Step, critical_chain

_DATES: dict[int, str] = {
    v1.RULE_KIND_EARLIEST_START: "its earliest start",
    v1.RULE_KIND_PINNED_START: "where it is pinned",
    v1.RULE_KIND_STATUS_TIME: "the status time",
}


def write_chain(
    schedule: v1.Schedule, words: Wording, instance: Instance, solution: Solution
) -> None:
    """Add the chain to the message of a solution."""
    for step in critical_chain(words.book, instance, solution):
        entry = schedule.activities[step.activity]
        message = schedule.critical_chain.add(activity=entry.id)
        if step.rule:
            words.write(message.held_by, step.rule)
        if message.held_by.kind == v1.RULE_KIND_PROGRESS:
            message.text = message.held_by.text
        else:
            reason = _reason(words, step, schedule)
            start = words.time(entry.start, entry.start_date)
            message.text = f"{words.activity(step.activity)} starts at {start}, {reason}."


def _reason(words: Wording, step: Step, schedule: v1.Schedule) -> str:
    rule = step.rule
    if rule is None:
        if step.is_first:
            return "with the project"
        return "though no rule keeps it from starting sooner"
    before = "" if step.before is None else words.activity(step.before)
    if rule.kind in CAPACITIES:
        event = (
            f"{before} frees {words.who(rule)}" if before else f"{words.who(rule)} gains capacity"
        )
        return f"when {event}"
    if rule.kind == v1.RULE_KIND_AVAILABLE_FROM:
        return f"when {words.who(rule)} arrives"
    if rule.kind not in LAGS:
        return _DATES[rule.kind]
    if rule.kind == v1.RULE_KIND_MAX_LAG:
        return f"to keep its maximum lag to {before}"
    assert step.before is not None
    from_finish, to_finish = LINK_ENDS[words.book.project.links[rule.owner].type]
    tail, head = schedule.activities[step.before], schedule.activities[step.activity]
    lag = round(
        (head.finish if to_finish else head.start) - (tail.finish if from_finish else tail.start), 9
    )
    when = f"{figure(abs(lag))} {'after' if lag > 0 else 'before'}" if lag else "when"
    if words.book.named.are_several:
        link = words.book.project.links[rule.owner]
        given = min(lags_of(link, rule.kind), key=lambda given: abs(given - lag))
        on = f" on {calendars_named([link.calendar])}" * bool(link.calendar)
        wait = (
            f"{figure(abs(given))}{on} {'after' if given > 0 else 'before'}" if given else "after"
        )
        when = f"as soon as it works, {wait}" if given or lag else "when"
    event = f"its predecessor {before} {'finishes' if from_finish else 'starts'}"
    return f"{'to finish ' * to_finish}{when} {event}"
