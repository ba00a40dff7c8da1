"""Says why a request is infeasible, and what would help."""

from collections.abc import Sequence

from paretime import v1
from paretime.engine.infeasibility.calendars import refuse_endless, write_clash
from paretime.engine.infeasibility.causes import Cause, Causes
from paretime.engine.infeasibility.conflict import Narrowing
from paretime.engine.infeasibility.plans import joint_fix, single_fixes
from paretime.engine.infeasibility.repair import Repairer
from paretime.engine.infeasibility.text import write_repair
from paretime.engine.infeasibility.trial import TrialSolver, overhead_of
from paretime.model.calendar import MOST_YEARS
from paretime.model.instance import Instance
from paretime.model.rules.catalogue import OF_RESOURCE, Rule, Rulebook
from paretime.model.rules.text import Wording
from paretime.model.validation.project import Request

_MOST_RULES = 50_000
_MOST_FACTS = 8
_SECONDS_PER_RULE = 2e-5
_NARROWING_SECONDS, _REPAIR_SECONDS, _TRIAL_SECONDS = 4.0, 2.5, 0.4
"""What a small project gets at the most. Larger and harder ones get more, in proportion."""


def explain(
    conflict: v1.Conflict, request: Request, instance: Instance, trials: TrialSolver
) -> None:
    """Fill the conflict of a request that is proven infeasible, in the trials' time."""
    words = Wording(Rulebook(request))
    refuse_endless(request, instance)
    if instance.clock and not instance.is_placeable and write_clash(conflict, words.book):
        return
    effort = trials.clock.elapsed + overhead_of(request)
    trials = trials.within(0.95 * trials.remaining)
    cause = Causes(words, instance).find() or Cause(list(words.book))
    rules, conflict.minimal = _narrowed(words.book, instance, cause, trials, effort)
    if len(rules) > _MOST_RULES:
        conflict.text = f"There was no time to narrow the conflict down from {len(rules):,} rules."
        return
    for rule in rules:
        words.write(conflict.rules.add(), rule)
    is_told = cause.text and set(rules).issuperset(cause.core)
    plural = f"These {len(rules):,} rules cannot {'both' if len(rules) == 2 else 'all'} hold."
    conflict.text = (
        cause.text if is_told else plural if len(rules) > 1 else "This rule cannot hold."
    )
    conflict.facts.extend(_facts(words, rules, cause.activities if is_told else ()))
    if instance.is_cut_off:
        conflict.facts.append(f"No schedule may run past {MOST_YEARS} years from the start.")
    repairer = Repairer(words.book, instance, _TRIAL_SECONDS + effort / 4)
    allowance = _REPAIR_SECONDS + 8 * effort
    phase = trials.within(min(allowance, trials.remaining * 0.8))
    fixes = single_fixes(repairer, phase, rules, _REPAIR_SECONDS)
    if not fixes and trials.remaining > effort:
        fixes = list(filter(None, [joint_fix(repairer, trials.within(allowance), rules)]))
    for fix in fixes:
        write_repair(conflict.repairs.add(), words, fix)


def _narrowed(
    book: Rulebook, instance: Instance, cause: Cause, trials: TrialSolver, effort: float
) -> tuple[Sequence[Rule], bool]:
    if cause.minimal:
        return cause.core, True
    narrowing = Narrowing(book, instance, [*cause.core, *cause.suspects])
    spare = trials.remaining - min(len(narrowing.rules), _MOST_RULES) * _SECONDS_PER_RULE
    phase = trials.within(min(0.6 * spare, _NARROWING_SECONDS + 40 * effort))
    narrowing.run(phase, _TRIAL_SECONDS / 2 + effort, cause.guess)
    return list(narrowing.rules), narrowing.is_minimal


def _facts(words: Wording, rules: Sequence[Rule], at_fault: Sequence[int]) -> list[str]:
    book, project = words.book, words.book.project
    resources = sorted({rule.owner for rule in rules if rule.kind in OF_RESOURCE})
    named = [*at_fault, *(j for rule in rules[: 4 * _MOST_FACTS] for j in book.activities(rule))]
    names = {project.resources[r].id for r in resources}
    for j in book.started:
        activity = project.activities[j]
        if not activity.progress.HasField("actual_finish") and any(
            names.intersection(mode.demands) for mode in activity.modes
        ):
            named.append(j)
    activities = list(dict.fromkeys(named))
    facts = [words.fact(j, resources) for j in activities] if len(activities) <= _MOST_FACTS else []
    if book.started and project.status_time:
        facts.append(
            "No new work starts before the status time, "
            f"{words.time(project.status_time, project.status_time_date)}."
        )
    return facts
