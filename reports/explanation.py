"""An answer's conflict, critical chain and moves, as titled lists of sentences."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from paretime import v1
from paretime.reports import wording
from paretime.reports.tables import Table
from paretime.reports.verdict import AnyAnswer, AnyRequest


class Passage(NamedTuple):
    """A titled list of sentences, which may follow a table."""

    title: str
    lead: str
    items: list[str]
    table: Table | None = None


def conflict(project: v1.Project, answer: AnyAnswer) -> list[Passage]:
    """Return why there is no schedule and what would give one, or nothing."""
    if isinstance(answer, v1.CompareScenariosResponse) or not answer.HasField("conflict"):
        return []
    found = answer.conflict
    extent = "A smaller set of these rules may conflict too."
    if found.minimal:
        extent = "Without any one of these rules, the rest of them can hold."
    lead = f"{found.text} {extent}" if len(found.rules) > 1 else found.text
    lead = f"{_least_budget(project, found)} {lead}".lstrip()
    passages = [Passage("Why there is no schedule", lead, [rule.text for rule in found.rules])]
    if found.facts:
        passages.append(Passage("Given that", "", list(found.facts)))
    repairs = [_repair(project, repair) for repair in found.repairs]
    lead = "Any one of these is enough. Each was checked by solving."
    return [*passages, Passage("Repairs", lead if repairs else "None was found in time.", repairs)]


def chain(schedule: v1.Schedule) -> list[Passage]:
    """Return what drives the finish, or nothing if that was not asked."""
    if not schedule.critical_chain:
        return []
    return [Passage("Critical chain", "", [step.text for step in schedule.critical_chain])]


def moves(answer: AnyAnswer, request: AnyRequest | None) -> list[Passage]:
    """Return how a schedule differs from the one that it started from, or nothing."""
    if not isinstance(answer, v1.SolveResponse) or not answer.HasField("schedule"):
        return []
    is_replanned = isinstance(request, v1.SolveRequest) and request.HasField("start_from")
    if not answer.moves and not is_replanned:
        return []
    return [moved("Moves from the earlier schedule", answer.moves)]


def moved(title: str, found: Sequence[v1.Move]) -> Passage:
    """Return the moves under a count of each kind."""
    kinds = sorted(Counter(move.kind for move in found).items())
    counts = [f"{count:,} {kind_of_move(kind)}" for kind, count in kinds]
    lead = f"{', '.join(counts)}." if counts else "Nothing moved."
    return Passage(title, lead, [move.text for move in found])


def kind_of_move(kind: v1.MoveKind.ValueType) -> str:
    """Return `shifted`, `changed`, `added` or `removed`."""
    return v1.MoveKind.Name(kind).removeprefix("MOVE_KIND_").lower()


def _least_budget(project: v1.Project, found: v1.Conflict) -> str:
    """Say first what a budget that is too low would have to be. A list of rules hides that."""
    for repair in found.repairs:
        if [change.rule.kind for change in repair.changes] == [v1.RULE_KIND_BUDGET]:
            [change] = repair.changes
            has_deadline = any(rule.kind == v1.RULE_KIND_DEADLINE for rule in found.rules)
            budget, cost = (wording.money(project, x) for x in (change.rule.value, change.value))
            return (
                f"The budget of {budget} is too low{' for the deadline' * has_deadline}: "
                f"the cheapest schedule {'' if repair.least else 'that was found '}costs {cost}."
            )
    return ""


def _repair(project: v1.Project, repair: v1.Repair) -> str:
    outcome = f"makespan {wording.span(project, repair.makespan)}"
    if repair.cost:
        outcome += f" and cost {wording.money(project, repair.cost)}"
    return f"{repair.text} (One schedule then has {outcome}.)"
