"""Started work that waits: suspended, or begun out of turn and held by its predecessors.

A running activity has a fixed finish, and holds its resources until then. Where that would be
wrong, because the wait leaves a resource idle or the predecessors can move, what remains of the
task is scheduled like new work.
"""

from dataclasses import replace

from paretime.formats.planners.forward_pass import ForwardPass
from paretime.formats.planners.plan import Dependency, Plan, Task


def release_waiting_work(plan: Plan, *, all_can_move: bool) -> None:
    """Reduce such tasks to their remainder, and carry links across finished ones that wait."""
    if not any(task.actual_start for task in plan.tasks):
        return
    dates = ForwardPass(plan)
    movable: set[Task] = set()
    onward: dict[Task, list[Dependency]] = {}
    for task, placement in dates.placed.items():
        _follow_started(task, plan, dates, onward)
        driving = [link for link in task.dependencies if link.predecessor in movable]
        if not task.actual_start:
            if not task.fixed and (all_can_move or driving or task.workers()):
                movable.add(task)
        elif task.actual_finish:
            if placement.resumes and driving:
                onward[task] = _strongest(driving)
                task.dependencies = [d for d in task.dependencies if d.predecessor not in movable]
        elif (placement.resumes and task.workers()) or (
            driving and (plan.retained_logic or task.resume)
        ):
            _reduce(task, plan, dates)
            movable.add(task)


def _follow_started(
    task: Task, plan: Plan, dates: ForwardPass, onward: dict[Task, list[Dependency]]
) -> None:
    """Restate the links from started tasks whose remainder, or whose predecessors, can move."""
    links = []
    for link in task.dependencies:
        before = link.predecessor
        if before in onward:
            links.append(link)
            if dates.passes_wait(link):
                rest = replace(link, lag=dates.lag_left(link))
                links += [first.then(rest) for first in onward[before]]
        elif link.from_finish or not before.begun:
            links.append(link)
        elif plan.lag_from_actual_start:
            task.hold_by(link, dates.bound(link))
        else:
            links.append(replace(link, lag=dates.lag_left(link)))
    crossed = any(link.predecessor in onward for link in task.dependencies)
    task.dependencies = _strongest(links) if crossed else links


def _strongest(links: list[Dependency]) -> list[Dependency]:
    """Return, of the links that differ only in their lags, those with the longest."""
    by_lag = sorted(links, key=lambda link: link.lag)
    alike = {(d.predecessor, d.from_finish, d.to_finish, d.calendar): d for d in by_lag}
    return list(alike.values())


def _reduce(task: Task, plan: Plan, dates: ForwardPass) -> None:
    if task.resume and task.expected_finish:
        task.duration = max(task.calendar.between(task.resume, task.expected_finish), 0)
        # Microsoft Project's own dates tell which links the remainder waits for.
        task.dependencies = [
            link
            for link in task.dependencies
            if task.calendar.between(
                dates.bound(link), task.expected_finish if link.to_finish else task.resume
            )
            >= 0
        ]
        task.stored_start = task.resume
    elif not plan.retained_logic:
        task.dependencies = []
    task.begun, task.actual_start, task.start_from = task.actual_start, None, task.resume
    task.fixed = task.finish_from = task.start_by = task.finish_by = None
    plan.remarks.add(
        "These have started, but are suspended or wait for their predecessors. Each is shown from "
        "where it goes on, and holds no resources until then: {}.",
        task.id,
    )
