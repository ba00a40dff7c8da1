"""Chooses which repairs to try: each rule of the conflict alone, or else several rules at once."""

from collections.abc import Collection, Sequence

from paretime import v1
from paretime.engine.infeasibility.conflict import sift
from paretime.engine.infeasibility.repair import Fix, Repairer
from paretime.engine.infeasibility.trial import TrialSolver, overhead_of
from paretime.model.rules.catalogue import CAPACITIES, LIMITS, PINS, STATUS_TIME, Rule
from paretime.model.rules.needs import RuleNeeds

_MOST_TRIED, _MOST_OF_A_KIND = 8, 3
_EASIEST_FIRST = (
    *LIMITS,
    v1.RULE_KIND_LATEST_FINISH,
    *PINS,
    v1.RULE_KIND_MAX_LAG,
    *CAPACITIES,
    v1.RULE_KIND_AVAILABLE_FROM,
    v1.RULE_KIND_EARLIEST_START,
    v1.RULE_KIND_MIN_LAG,
)
"""What a planner is most likely to change comes first. The status time is not open to change."""
_STAGES = (2, 5, 6, 8, 11)
"""How many of those kinds are dropped together, in one try after another."""


def single_fixes(
    repairer: Repairer, trials: TrialSolver, conflict: Collection[Rule], enough: float
) -> list[Fix]:
    """Return checked fixes that each change one rule. Once there is one, `enough` seconds do."""
    brief = trials.within(enough)
    by_kind = [[rule for rule in conflict if rule.kind == kind] for kind in _EASIEST_FIRST]
    most = _MOST_TRIED if len(conflict) <= _MOST_TRIED else _MOST_OF_A_KIND
    candidates = [rule for rules in by_kind for rule in rules[:most]][:_MOST_TRIED]
    fixes: list[Fix] = []
    for number, rule in enumerate(candidates):
        trials = brief if fixes else trials
        share = trials.remaining * (0.6 if number + 1 < len(candidates) else 0.9)
        if trials.remaining <= overhead_of(repairer.book.request):
            break
        fix = repairer.single(trials.within(share), rule, conflict)
        if fix and (fix := repairer.checked(trials, fix)):
            fixes.append(fix)
    return fixes


def joint_fix(repairer: Repairer, trials: TrialSolver, conflict: Collection[Rule]) -> Fix | None:
    """Return a checked fix that changes as few rules as could be found."""
    rules = [rule for rule in repairer.book if rule != STATUS_TIME]
    dropped: list[Rule] = []
    for stage in _STAGES:
        more = [rule for rule in rules if rule.kind in _EASIEST_FIRST[:stage]]
        if len(more) == len(dropped) or set(more).isdisjoint(conflict):
            continue
        dropped = more
        phase = trials.within(trials.remaining / 3)
        schedule = repairer.attempt(phase, dict.fromkeys(dropped)).schedule
        if schedule is not None:
            fix = _restored(repairer, trials.within(trials.remaining / 2), dropped, schedule)
            fix = _valued(repairer, trials.within(trials.remaining * 0.8), fix)
            return repairer.checked(trials, fix)
    return None


def _restored(
    repairer: Repairer, trials: TrialSolver, dropped: Sequence[Rule], schedule: v1.Schedule
) -> Fix:
    """Put back as many of the dropped rules as will still leave a schedule."""
    needs = RuleNeeds(repairer.book, schedule)
    # Dropping a capacity also drops what holding it costs, so the budget is never taken as kept.
    out = [rule for rule in dropped if rule.kind == v1.RULE_KIND_BUDGET or needs.breaks(rule)]

    def restore(rules: Sequence[Rule]) -> bool:
        nonlocal out, schedule
        back = set(rules)
        rest = [rule for rule in out if rule not in back]
        found = repairer.attempt(trials, dict.fromkeys(rest), schedule).schedule if rest else None
        if found is not None:
            out, schedule = rest, found
        return found is not None

    sift(sorted(out, key=lambda rule: -_EASIEST_FIRST.index(rule.kind)), restore, trials)
    return Fix(dict.fromkeys(out), schedule)


def _valued(repairer: Repairer, trials: TrialSolver, fix: Fix) -> Fix:
    """Give each dropped rule a value instead. The limits go last: they depend on all the rest."""
    for rule in sorted(fix.changes, key=lambda rule: (rule.kind in LIMITS, rule.kind)):
        if rule.kind not in PINS:
            others = {other: value for other, value in fix.changes.items() if other != rule}
            fix = repairer.loosened(trials, others, rule, known=fix.schedule) or fix
    return Fix(fix.changes, fix.schedule)
