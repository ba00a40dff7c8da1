"""The rules of planning tools that a project lacks, restated as dates on the plan's tasks."""

import dataclasses
from datetime import datetime

from paretime.formats.planners.forward_pass import ForwardPass
from paretime.formats.planners.plan import Dependency, Plan, Task


def restarted(plan: Plan, start: datetime) -> Plan:
    """Return the plan with another start."""
    started = any(task.actual_start for task in plan.tasks)
    for task in plan.tasks:
        task.stored_start = task.stored_finish = None
        if task.fixed or task.start_from or task.finish_from:
            plan.remarks.add("--start does not move the dates set on these: {}.", task.id)
    status = plan.status if started else None
    if status and plan.status_holds_work:
        start = max(start, status)
    return dataclasses.replace(plan, start=start, status=status)


def hold_late_tasks(plan: Plan, *, hold: bool) -> None:
    """Stand in for "as late as possible". Holding such tasks would block every shorter option."""
    late = [task for task in plan.tasks if task.as_late_as_possible and not task.actual_start]
    for task in plan.tasks if late and hold else ():
        _pass_late_milestones(task)
    for task in late:
        held = task.stored_start if hold else None
        task.hold_until(held)
        how = "no earlier than the file has them" if held else "as soon as they can"
        plan.remarks.add(f'These are "as late as possible", and start {how}: {{}}.', task.id)


def _pass_late_milestones(task: Task) -> None:
    """Link the task to what lies before each late milestone that would otherwise delay it.

    Such a milestone can stand on Monday morning, and its successor on the Sunday before.
    """
    waiting, kept, seen = task.dependencies[::-1], [], set()
    while waiting:
        link = waiting.pop()
        if not _would_delay(link, task):
            kept.append(link)
        elif (key := (link.predecessor, link.to_finish)) not in seen:
            seen.add(key)
            waiting += [first.then(link) for first in link.predecessor.dependencies]
            if floor := link.predecessor.start_from or link.predecessor.finish_from:
                task.hold_by(link, link.calendar.shifted(floor, link.lag))
    task.dependencies = kept


def _would_delay(link: Dependency, task: Task) -> bool:
    mark, end = link.predecessor, task.stored_finish if link.to_finish else task.stored_start
    if not (mark.as_late_as_possible and mark.stored_start and end):
        return False
    if mark.duration or mark.actual_start or task.actual_start:
        return False
    bound = link.calendar.shifted(mark.stored_start, link.lag)
    return task.calendar.between(end, bound) > 0 >= mark.calendar.between(end, bound)


def settle_levelling(plan: Plan, *, keep: bool) -> None:
    """Keep or drop the tool's own delays, and forbid new ones where the file does."""
    stored = {
        task: task.stored_start
        for task in plan.tasks
        if task.levelled and task.stored_start and not task.actual_start
    }
    delayed = ForwardPass(plan, stored).held if stored else set()
    fate = "kept, as resources are ignored" if keep else "dropped, to level afresh"
    for task in filter(delayed.__contains__, stored):
        task.hold_until(stored[task] if keep or task.never_levelled else None)
        if not task.never_levelled:
            sentence = f"The delays from the file's own levelling are {fate}: {{}}."
            plan.remarks.add(sentence, task.id)
    firm = [t for t in plan.tasks if t.never_levelled and t.workers() and not t.actual_start]
    placed = ForwardPass(plan).placed if firm else {}
    for task in firm:
        task.start_by = min(task.start_by or datetime.max, placed[task].start)
        sentence = 'These say "do not level", so they start no later than without levelling: {}.'
        plan.remarks.add(sentence, task.id)
