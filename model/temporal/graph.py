"""Directed graphs as adjacency lists."""

from collections import deque
from collections.abc import Iterable, Sequence


def adjacency(nodes: int, tails: Iterable[int], heads: Iterable[int]) -> list[list[int]]:
    """Return each node's successors."""
    successors: list[list[int]] = [[] for _ in range(nodes)]
    for tail, head in zip(tails, heads, strict=True):
        successors[tail].append(head)
    return successors


def components(successors: Sequence[Sequence[int]]) -> list[int]:
    """Number the strongly connected components so that no arc leads to a lower number (Tarjan)."""
    nodes = len(successors)
    visit, low, component = [0] * nodes, [0] * nodes, [-1] * nodes
    open_nodes: list[int] = []
    visits = found = 0
    for root in reversed(range(nodes)):
        path = [] if visit[root] else [(root, iter(successors[root]))]
        while path:
            node, rest = path[-1]
            if not visit[node]:
                visit[node] = low[node] = visits = visits + 1
                open_nodes.append(node)
            for head in rest:
                if not visit[head]:
                    path.append((head, iter(successors[head])))
                    break
                if component[head] < 0 and visit[head] < low[node]:
                    low[node] = visit[head]
            else:
                path.pop()
                if path and low[node] < low[path[-1][0]]:
                    low[path[-1][0]] = low[node]
                if low[node] == visit[node]:
                    while component[node] < 0:
                        component[open_nodes.pop()] = found
                    found += 1
    return [found - 1 - number for number in component]


def shortest_path(successors: Sequence[Sequence[int]], source: int, target: int) -> list[int]:
    """Return the nodes of a path with the fewest arcs. One must exist."""
    before, queue = {source: source}, deque([source])
    while target not in before:
        node = queue.popleft()
        for head in successors[node]:
            if head not in before:
                before[head] = node
                queue.append(head)
    path = [target]
    while path[-1] != source:
        path.append(before[path[-1]])
    return path[::-1]
