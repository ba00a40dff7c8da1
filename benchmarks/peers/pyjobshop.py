"""PyJobShop, the open solver that Paretime is measured beside."""

import time
from typing import NamedTuple

import pyjobshop

from paretime import v1


class PeerResult(NamedTuple):
    """What PyJobShop returned. A schedule has only starts, modes, makespan and penalties."""

    schedule: v1.Schedule | None
    proven: bool
    seconds: float


def can_model(project: v1.Project) -> bool:
    """Say whether PyJobShop can express a benchmark project: it has no mode-dependent lags."""
    return not any(link.mode_lags for link in project.links)


def solve_with_pyjobshop(project: v1.Project, time_limit: float, threads: int) -> PeerResult:
    """Minimise the lateness, or else the makespan, of a public project. Modelling is timed too."""
    began = time.monotonic()
    model = pyjobshop.Model()
    resources = {
        r.id: (model.add_consumable if r.nonrenewable else model.add_renewable)(int(r.capacity))
        for r in project.resources
    }
    tasks, mode_numbers = {}, []
    for activity in project.activities:
        job = None
        if activity.HasField("due"):
            job = model.add_job(int(activity.late_penalty), due_date=int(activity.due))
            model.set_objective(weight_total_tardiness=1)
        tasks[activity.id] = task = model.add_task(job, earliest_start=int(activity.earliest_start))
        for number, mode in enumerate(activity.modes, 1):
            used = [name for name in resources if mode.demands.get(name)] or list(resources)[:1]
            amounts = [int(mode.demands.get(name, 0)) for name in used]
            model.add_mode(task, [resources[name] for name in used], int(mode.duration), amounts)
            mode_numbers.append(number)
    for link in project.links:
        from_start = link.type == v1.LINK_TYPE_START_TO_START
        add = model.add_start_before_start if from_start else model.add_end_before_start
        add(tasks[link.predecessor], tasks[link.successor], int(link.min_lag))
    result = model.solve(time_limit=time_limit, display=False, num_workers=threads)
    seconds, status = time.monotonic() - began, pyjobshop.SolveStatus
    if result.status not in (status.OPTIMAL, status.FEASIBLE):
        return PeerResult(None, result.status == status.INFEASIBLE, seconds)
    schedule = v1.Schedule(makespan=max(task.end for task in result.best.tasks))
    for name, task in zip(tasks, result.best.tasks, strict=True):
        schedule.activities.add(
            id=name, mode=mode_numbers[task.mode], start=task.start, finish=task.end
        )
    if model.jobs:
        schedule.cost.total = schedule.cost.penalties = result.objective
    return PeerResult(schedule, result.status == status.OPTIMAL, seconds)
