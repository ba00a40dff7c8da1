"""Plain Python twins of the main search's kernels. They read the project, not the instance."""

from collections import Counter

from paretime.model.link_ends import LINK_ENDS


def serial_scheme(project, order, modes, *, backward_from=None):
    """Return each activity's start: in turn as early as it fits or, backward, as late."""
    number = {activity.id: j for j, activity in enumerate(project.activities)}
    chosen = [activity.modes[m] for activity, m in zip(project.activities, modes, strict=True)]
    capacity = {r.id: r.capacity for r in project.resources if not r.nonrenewable}
    starts, load = {}, Counter()

    def keeps_links(j):
        for link in project.links:
            tail, head = number[link.predecessor], number[link.successor]
            if j in (tail, head) and tail in starts and head in starts:
                from_finish, to_finish = LINK_ENDS[link.type]
                end = starts[head] + to_finish * chosen[head].duration
                if end < starts[tail] + from_finish * chosen[tail].duration + link.min_lag:
                    return False
        return True

    def taken(j):
        periods = range(starts[j], starts[j] + int(chosen[j].duration))
        return Counter({(r, t): chosen[j].demands.get(r, 0) for r in capacity for t in periods})

    for j in order:
        starts[j] = 0 if backward_from is None else backward_from - int(chosen[j].duration)
        while not keeps_links(j) or any(load[k] + x > capacity[k[0]] for k, x in taken(j).items()):
            starts[j] += 1 if backward_from is None else -1
        load.update(taken(j))
    return [starts[j] for j in range(len(order))]


def block_crossover(own, other, low, high):
    before, after = set(other[:low]), set(other[high:])
    return [j for j in own if j in before] + other[low:high] + [j for j in own if j in after]


def order_crossover(own, other, low, high):
    return own[:low] + [j for j in other if j in own[low:high]] + own[high:]


def excess(project, modes):
    """Return the units by which the modes overdraw the nonrenewables."""
    chosen = [activity.modes[m] for activity, m in zip(project.activities, modes, strict=True)]
    return sum(
        max(0, sum(mode.demands.get(r.id, 0) for mode in chosen) - r.capacity)
        for r in project.resources
        if r.nonrenewable
    )
