"""Finds precedence cycles: loops of links, none with a negative lag, that take time to go round.

Such a loop is a mistake in the input. One that negative or maximum lags close is a tight plan
instead, and is answered as infeasible.
"""

from paretime.model.link_ends import LINK_ENDS
from paretime.model.temporal.graph import adjacency, components, shortest_path
from paretime.v1 import Activity, Fault, Project
from paretime.v1._errors import quoted


def cycle_faults(project: Project, links: dict[int, tuple[int, int]]) -> list[Fault]:
    """Name one cycle in each cycle structure. `links` maps each sound link to its activities."""
    if all(tail < head for tail, head in links.values()):
        return []
    # Node 2j is the start of activity j and node 2j + 1 its finish.
    link_of: dict[tuple[int, int], int] = {}
    timed: list[tuple[int, int]] = []
    for index, (tail, head) in links.items():
        link = project.links[index]
        lag = min([link.min_lag, *(pair.min_lag for pair in link.mode_lags)])
        if lag >= 0 and not project.activities[head].HasField("progress"):
            from_finish, to_finish = LINK_ENDS[link.type]
            arc = (2 * tail + from_finish, 2 * head + to_finish)
            if lag > 0:
                timed.append(arc)
            if lag > 0 or arc not in link_of:
                link_of[arc] = index
    work = [(2 * j, 2 * j + 1) for j in range(len(project.activities))]
    arcs = [*link_of, *work]
    successors = adjacency(2 * len(work), (a[0] for a in arcs), (a[1] for a in arcs))
    component = components(successors)
    timed += [
        arc
        for arc, activity in zip(work, project.activities, strict=True)
        if component[arc[0]] == component[arc[1]] and _takes_time(activity)
    ]
    cyclic = {component[t]: (t, h) for t, h in timed if component[t] == component[h]}
    faults = []
    for tail, head in cyclic.values():
        nodes = [tail, *shortest_path(successors, head, tail)]
        cycle = [link_of[arc] for arc in zip(nodes, nodes[1:], strict=False) if arc in link_of]  # noqa: RUF007
        faults.append(_fault(project, cycle))
    return faults


def _takes_time(activity: Activity) -> bool:
    return all(
        (mode.duration > 0 or mode.fuzzy_duration.likely > 0)
        and (mode.overtime.duration > 0 or not mode.HasField("overtime"))
        and (mode.linear_crash.min_duration > 0 or not mode.HasField("linear_crash"))
        and (
            not mode.HasField("resource_crash")
            or mode.duration
            > 1.000001
            * sum(e.max_extra * e.time_saved for e in mode.resource_crash.extras.values())
        )
        for mode in activity.modes
    )


def _fault(project: Project, cycle: list[int]) -> Fault:
    first = cycle.index(min(cycle))
    cycle = cycle[first:] + cycle[:first]
    steps = ", ".join(
        f"{quoted(project.links[i].predecessor)} -> {quoted(project.links[i].successor)} "
        f"(links[{i}])"
        for i in cycle
    )
    message = f"is part of a cycle that no lags allow: {steps}. Remove or reverse one of these."
    return Fault(f"links[{cycle[0]}]", message)
