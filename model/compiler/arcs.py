"""Turns links into arcs."""

from collections.abc import Callable, Mapping

import numpy as np

from paretime.model.compiler.axis import Axis, ticks_of
from paretime.model.compiler.variants import Variant
from paretime.model.instance import NEVER, PAIR, Arcs, ints
from paretime.model.link_ends import LINK_ENDS
from paretime.v1 import Link, ModeLag


def _ticks(lag: int, pace: int, per: int) -> int:
    is_kept = pace == per or abs(lag) >= NEVER
    return lag if is_kept else max(-NEVER, min(NEVER, ticks_of(lag, pace, per)))


def build_arcs(
    axis: Axis, started: Mapping[int, Variant], variants_of: Callable[[int], list[Variant]]
) -> Arcs:
    """Return the arcs of every link, except those that started work has already decided."""
    project, grid = axis.project, axis.grid
    index = {activity.id: j for j, activity in enumerate(project.activities)}
    rows: list[tuple[int, ...]] = []
    pair_first: list[int] = [0]
    pair_rows: list[tuple[int, int]] = []

    def can_hold(link: Link, arc: tuple[int, ...], pairs: dict[int, int]) -> bool:
        """Whether an arc into started work could hold if its tail began at the status time."""
        tail, head, from_finish, to_finish, lag, _, is_max = arc
        fact = started[head]
        return tail not in started and any(
            axis.could_hold(
                link,
                bool(is_max),
                (tail, variant.mode, from_finish * variant.min_duration),
                pairs.get(variant.mode * PAIR + fact.mode, lag),
                fact.release + to_finish * fact.span,
            )
            for variant in variants_of(tail)
        )

    def add(link: Link, arc: tuple[int, ...], pairs: dict[int, int]) -> None:
        binds = max((arc[4], *pairs.values())) > -NEVER
        if binds and (arc[1] not in started or can_hold(link, arc, pairs)):
            calendar, pace, per = axis.lag_timing(link)
            rows.append((*arc[:4], _ticks(arc[4], pace, per), *arc[5:], calendar))
            if pairs:
                pair_rows.extend((key, _ticks(x, pace, per)) for key, x in sorted(pairs.items()))
            pair_first.append(len(pair_rows))

    def reverse_lag(lags: Link | ModeLag) -> int:
        return -grid.down(lags.max_lag, "max_lag") if lags.HasField("max_lag") else -NEVER

    for number, link in enumerate(project.links):
        tail, head = index[link.predecessor], index[link.successor]
        from_finish, to_finish = LINK_ENDS[link.type]
        forward, backward = {}, {}
        for lags in link.mode_lags[:]:
            first, second = lags.predecessor_mode, lags.successor_mode
            forward[first * PAIR + second] = grid.up(lags.min_lag, "min_lag")
            backward[second * PAIR + first] = reverse_lag(lags)
        lag = grid.up(link.min_lag, "min_lag")
        add(link, (tail, head, from_finish, to_finish, lag, number, 0), forward)
        if backward or link.HasField("max_lag"):
            add(link, (head, tail, to_finish, from_finish, reverse_lag(link), number, 1), backward)

    table = np.array(rows, np.int64).reshape(-1, 8).T.copy()
    pair_table = np.array(pair_rows, np.int64).reshape(-1, 2).T.copy()
    return Arcs(
        tail=table[0],
        head=table[1],
        from_finish=table[2] > 0,
        to_finish=table[3] > 0,
        lag=table[4],
        link=table[5],
        is_max=table[6] > 0,
        calendar=table[7],
        pair_first=ints(pair_first),
        pair_key=pair_table[0],
        pair_lag=pair_table[1],
    )
