"""Writes a fix as a `Repair`."""

from paretime import v1
from paretime.engine.infeasibility.repair import Fix
from paretime.model.rules.catalogue import CAPACITIES, LAGS, Rule
from paretime.model.rules.needs import RuleNeeds
from paretime.model.rules.text import Wording, figure, listed

_MOST_CHANGES_TOLD = 6
_CLAUSES: dict[int, str] = {
    v1.RULE_KIND_EARLIEST_START: "let {who} start from {start}",
    v1.RULE_KIND_LATEST_FINISH: "let {who} finish by {finish}",
    v1.RULE_KIND_PINNED_START: "unpin {who} (it can start at {start})",
    v1.RULE_KIND_PINNED_MODE: "unpin the mode of {who} (it can use mode {value})",
    v1.RULE_KIND_AVAILABLE_FROM: "hire {who} from {start}",
    v1.RULE_KIND_DEADLINE: "move the deadline to {finish}",
    v1.RULE_KIND_BUDGET: "raise the budget to {value}",
}
_LEAST: dict[int, str] = {
    v1.RULE_KIND_DEADLINE: ": that is the earliest finish",
    v1.RULE_KIND_BUDGET: ": that is the least budget",
}


def write_repair(message: v1.Repair, words: Wording, fix: Fix) -> None:
    """Fill an empty message."""
    needs = RuleNeeds(words.book, fix.schedule)
    clauses: list[str] = []
    for rule, value in fix.changes.items():
        change = message.changes.add(value=value)
        words.write(change.rule, rule)
        is_deadline = rule.kind == v1.RULE_KIND_DEADLINE
        date = fix.schedule.finish_date if is_deadline else ""
        if rule.kind == v1.RULE_KIND_PINNED_START:
            date = needs.entry(rule.owner).start_date
        if value is not None and change.rule.date and rule.kind not in CAPACITIES:
            change.date = date = date or words.date(
                value, finish=rule.kind == v1.RULE_KIND_LATEST_FINISH
            )
        if len(clauses) < _MOST_CHANGES_TOLD:
            needed = float(needs.value(rule)) if value is None else value
            clauses.append(_clause(words, rule, needed, date))
    if untold := len(fix.changes) - len(clauses):
        clauses.append(f"make {untold:,} more {'change' if untold == 1 else 'changes'}")
    text, (first, value) = listed(clauses), next(iter(fix.changes.items()))
    if fix.is_least:
        other = {v1.RULE_KIND_DEADLINE: "budget", v1.RULE_KIND_BUDGET: "deadline"}.get(first.kind)
        has_other = other and words.book.request.HasField(other)  # type: ignore[arg-type]
        text += _LEAST.get(first.kind, "") + f" within the {other}" * bool(has_other)
    elif len(clauses) == 1 and value is not None:
        text += "; a smaller change may do"
    message.text, message.least = f"{text[0].upper()}{text[1:]}.", fix.is_least
    message.makespan, message.cost = fix.schedule.makespan, fix.schedule.cost.total


def _clause(words: Wording, rule: Rule, value: float, date: str) -> str:
    if rule.kind in CAPACITIES:
        return f"raise {words.who(rule)} to {figure(value)}{words.period(rule)}"
    if rule.kind in LAGS:
        tail, head = map(words.activity, words.book.activities(rule))
        change = (
            "lower the minimum lag to" if rule.kind == v1.RULE_KIND_MIN_LAG else "allow a lag of"
        )
        return f"{change} {figure(value)} on the link from {tail} to {head}"
    return words.sentence(_CLAUSES[rule.kind], words.who(rule), value, date)
