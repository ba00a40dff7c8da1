"""A project of any size whose curve is known without solving."""

from paretime import v1

_SLOW, _FAST, _IDLE = 5, 3, 2


def lanes_project(lanes, stages):
    """Return parallel chains. Only even lanes are long, and each later stage is dearer to hurry."""
    project = v1.Project(name="Lanes", time_unit="day", currency="EUR")
    for crew in range(min(lanes, 8)):
        project.resources.add(id=f"crew{crew}", capacity=lanes)
    for lane in range(lanes):
        for stage in range(stages):
            activity = project.activities.add(id=f"{lane}.{stage}", name=f"Stage {stage} of {lane}")
            activity.group.extend([f"Site {lane // 10}", f"Lane {lane}"])
            demands = {f"crew{(lane + stage) % len(project.resources)}": 1}
            activity.modes.add(duration=_IDLE if lane % 2 else _SLOW, cost=10, demands=demands)
            if not lane % 2:
                activity.modes.add(name="Fast", duration=_FAST, cost=11 + stage, demands=demands)
            if stage:
                project.links.add(predecessor=f"{lane}.{stage - 1}", successor=activity.id)
    return project


def lanes_curve(lanes, stages, every=1):
    """Return that project and its curve, with a schedule on every `every`th point."""
    project = lanes_project(lanes, stages)
    answer = v1.SolveCurveResponse(status=v1.STATUS_FEASIBLE)
    for hurried in range(stages, -1, -1):
        makespan = hurried * _FAST + (stages - hurried) * _SLOW
        cost = 10 * lanes * stages + (lanes + 1) // 2 * hurried * (hurried + 1) // 2
        point = answer.points.add(makespan=makespan, cost=cost, proven=not hurried)
        point.cost_bound = cost - (cost - 10 * lanes * stages) // 5 - bool(hurried)
        if hurried % every == 0 or hurried == stages:
            _fill(point, project, lanes, stages, hurried)
    return project, answer


def _fill(point, project, lanes, stages, hurried):
    schedule = point.schedule
    schedule.makespan = point.makespan
    schedule.cost.total = schedule.cost.direct = point.cost
    activities = iter(project.activities)
    for lane in range(lanes):
        time, slack = 0, lane % 2 * (point.makespan - stages * _IDLE)
        for stage in range(stages):
            activity, number = next(activities), 2 if stage < hurried and not lane % 2 else 1
            mode = activity.modes[number - 1]
            placed = schedule.activities.add(id=activity.id, mode=number, demands=mode.demands)
            placed.start, placed.finish = time, (time := time + mode.duration)
            placed.total_float, placed.critical = slack, not slack
    for resource in project.resources:
        schedule.resources.add(id=resource.id)
