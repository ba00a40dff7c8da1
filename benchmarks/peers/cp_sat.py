"""A plain time-indexed CP-SAT model of levelling, which shares nothing with the product."""

from ortools.sat.python import cp_model

from paretime import v1


def level_with_cp_sat(
    project: v1.Project, deadline: int, begun: v1.Schedule, seconds: float, threads: int
) -> v1.Schedule:
    """Level a project of single modes and finish-to-start links, from a hinted schedule on."""
    model, modes = cp_model.CpModel(), {a.id: a.modes[0] for a in project.activities}
    length = {name: int(mode.duration) for name, mode in modes.items()}
    hinted = {entry.id: int(entry.start) for entry in begun.activities}
    head, tail = dict.fromkeys(modes, 0), dict(length)
    for _ in modes:
        for first, second in ((link.predecessor, link.successor) for link in project.links):
            head[second] = max(head[second], head[first] + length[first])
            tail[first] = max(tail[first], tail[second] + length[first])
    start, begins, boxes = {}, {}, {}
    for name in modes:
        days = range(head[name], deadline - tail[name] + 1)
        start[name] = model.new_int_var(days[0], days[-1], "")
        begins[name] = {day: model.new_bool_var("") for day in days}
        boxes[name] = model.new_fixed_size_interval_var(start[name], length[name], "")
        model.add_exactly_one(begins[name].values())
        model.add(start[name] == sum(day * x for day, x in begins[name].items()))
        model.add_hint(start[name], hinted[name])
        for day, literal in begins[name].items():
            model.add_hint(literal, day == hinted[name])
    for link in project.links:
        model.add(start[link.successor] >= start[link.predecessor] + length[link.predecessor])
    squares = []
    for resource in project.resources:
        demand = {
            n: int(m.demands[resource.id]) for n, m in modes.items() if resource.id in m.demands
        }
        capacity = int(resource.capacity)
        model.add_cumulative([boxes[name] for name in demand], list(demand.values()), capacity)
        for day in range(deadline):
            running = [
                (name, since)
                for name in demand
                for since in range(day - length[name] + 1, day + 1)
                if since in begins[name]
            ]
            use, square = model.new_int_var(0, capacity, ""), model.new_int_var(0, capacity**2, "")
            model.add(use == sum(demand[name] * begins[name][since] for name, since in running))
            model.add_multiplication_equality(square, [use, use])
            known = sum(demand[name] for name, since in running if since == hinted[name])
            model.add_hint(use, known)
            model.add_hint(square, known**2)
            squares.append(square)
    model.minimize(sum(squares))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return begun
    schedule = v1.Schedule(roughness=sum(map(solver.value, squares)))
    for name in modes:
        day = solver.value(start[name])
        schedule.activities.add(id=name, mode=1, start=day, finish=day + length[name])
    schedule.makespan = max(entry.finish for entry in schedule.activities)
    return schedule
