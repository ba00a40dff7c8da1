"""Finds the links that others imply, whatever the durations, modes and calendars.

It is a transitive reduction of the order between starts and finishes, so all the links that it
names can be removed together without allowing one schedule more.
"""

from collections import Counter
from collections.abc import Iterator, Mapping

from paretime import v1
from paretime.model.link_ends import LINK_ENDS
from paretime.model.temporal.graph import adjacency, components

Arc = tuple[int, int]
"""Two events. Event 2j is the start of activity j, and 2j + 1 its finish."""


def redundant_links(project: v1.Project, position: Mapping[str, int]) -> dict[int, int | None]:
    """Map each redundant link, in order, to an activity on a path that implies it, or None."""
    is_started = [activity.HasField("progress") for activity in project.activities]
    ordering: list[Arc] = [(2 * j, 2 * j + 1) for j in range(len(is_started))]
    plain: dict[int, Arc] = {}
    leads: dict[int, Arc] = {}
    lagged: dict[tuple[Arc, str], list[tuple[float, int]]] = {}
    for number, link in enumerate(project.links):
        # A link into started work may be waived, so it proves nothing.
        if is_started[head := position[link.successor]]:
            continue
        from_finish, to_finish = LINK_ENDS[link.type]
        arc, lag = (
            (2 * position[link.predecessor] + from_finish, 2 * head + to_finish),
            link.min_lag,
        )
        if link.mode_lags or link.HasField("max_lag"):
            if min([lag, *(pair.min_lag for pair in link.mode_lags)]) >= 0:
                ordering.append(arc)
        elif lag > 0:
            ordering.append(arc)
            lagged.setdefault((arc, link.calendar), []).append((-lag, number))
        else:
            (leads if lag else plain)[number] = arc
    found = _implied(2 * len(is_started), ordering, plain, leads)
    for twins in lagged.values():
        found.update((number, None) for _, number in sorted(twins)[1:])
    return dict(sorted(found.items()))


def _implied(
    events: int, kept: list[Arc], plain: dict[int, Arc], leads: dict[int, Arc]
) -> dict[int, int | None]:
    """Return those of the links without a lag, and with a negative one, that a path implies."""
    arcs = [*kept, *plain.values()]
    found = components(adjacency(events, (arc[0] for arc in arcs), (arc[1] for arc in arcs)))
    # Events on a loop count as one node. Every arc leads to a lower node.
    last = max(found, default=0)
    node = [last - own for own in found]
    activity = {own: event // 2 for event, own in enumerate(node)}
    direct = {(node[tail], node[head]) for tail, head in arcs if node[tail] != node[head]}
    asked = {(node[tail], node[head]) for tail, head in leads.values() if node[tail] > node[head]}
    through = dict(_detours(len(activity), direct, asked))
    held = {(node[tail], node[head]) for tail, head in kept}
    implied: dict[int, int | None] = {}
    for number, (tail, head) in (*plain.items(), *leads.items()):
        pair = node[tail], node[head]
        if pair in through:
            j = activity[through[pair]]
            implied[number] = None if j in (tail // 2, head // 2) else j
        elif pair in held and pair[0] != pair[1]:
            implied[number] = None
        elif number in plain:
            held.add(pair)
    return implied


def _detours(nodes: int, direct: set[Arc], asked: set[Arc]) -> Iterator[tuple[Arc, int]]:
    """Yield each of the pairs that a path of several direct arcs joins, with that path's next node.

    Sets of nodes are the bits of integers, and each is dropped after its last use.
    """
    successors, targets = (
        adjacency(nodes, (arc[0] for arc in arcs), (arc[1] for arc in arcs))
        for arcs in (direct, asked)
    )
    users, beyond = Counter(head for _, head in direct), dict[int, int]()
    for tail, heads in enumerate(successors):
        near = sum(1 << head for head in heads)
        wanted, reached = near | sum(1 << head for head in targets[tail]), near
        for head in sorted(heads, reverse=True):
            further = beyond[head]
            hits = further & wanted
            reached, wanted = reached | further, wanted ^ hits
            while hits:
                target = hits.bit_length() - 1
                hits ^= 1 << target
                yield (tail, target), head
            users[head] -= 1
            if not users[head]:
                del beyond[head]
        if users[tail]:
            beyond[tail] = reached
