"""Audits many placements at once, where only links, windows and modes can be broken.

A curve has thousands of points, and an audit of each would take longer than finding them. This one
only ever confirms: whatever it is not sure of is left to `Auditor.audit`, which also says why.
"""

from decimal import Decimal, localcontext

import numpy as np

from paretime.model.checker.axis import Placement
from paretime.model.checker.placement import Auditor
from paretime.model.checker.times import EXACT, decimal
from paretime.model.instance import Ints

_MODES, _LONGEST = 2**8, 2**32


def takes_batches(auditor: Auditor) -> bool:
    """Say whether the project has no rule or cost beyond those that `confirmed` knows."""
    project, is_limited = auditor.project, not auditor.ignore_resources
    return not (
        auditor.axis.is_clock
        or auditor.due_times.are_any
        or not np.isnan(auditor.fixed).all()
        or any(link.mode_lags for link in project.links)
        or any(
            r.available_from
            or r.HasField("due")
            or (is_limited and (r.HasField("capacity") or r.capacity_changes))
            for r in project.resources
        )
    )


def confirmed(auditor: Auditor, rows: Placement) -> list[tuple[Decimal, Decimal]] | None:
    """Return each row's makespan and total cost, or None unless all of them are valid."""
    start, finish = auditor.axis.steps(rows.start), auditor.axis.steps(rows.finish)
    length, earliest = finish - start, np.maximum(auditor.earliest, auditor.project.status_time)
    is_sound = (start >= 0) & (length >= 0) & (length < _LONGEST)
    is_sound &= (rows.mode > 0) & (rows.mode < _MODES)
    is_sound &= (rows.start >= earliest) & (rows.finish <= auditor.latest)
    if rows.added or not is_sound.all() or not auditor.links.all_hold(start, finish):
        return None
    with localcontext(EXACT):
        costs = _choices_costs(auditor, (2 * length + rows.overtime) * _MODES + rows.mode)
        if costs is None:
            return None
        makespans = map(decimal, rows.finish.max(axis=1).tolist())
        return [
            (makespan, sum(auditor.running_costs(makespan), cost))
            for makespan, cost in zip(makespans, costs, strict=True)
        ]


def _choices_costs(auditor: Auditor, codes: Ints) -> list[Decimal] | None:
    """Add up the first row's choices, and then only what changes from each row to the next."""
    count, n = codes.shape
    row, j = np.nonzero(codes[1:] != codes[:-1])
    keys = np.concatenate(
        (codes[0] * n + np.arange(n), codes[row + 1, j] * n + j, codes[row, j] * n + j)
    )
    distinct, index = np.unique(keys, return_inverse=True)
    code, activity = np.divmod(distinct, n)
    columns = activity, code % _MODES, code // _MODES % 2, code // _MODES // 2
    choices = list(map(auditor.choice, *(column.tolist() for column in columns)))
    if any(choice.violations for choice in choices):
        return None
    cost = np.array([c.direct + c.crashing + c.resource_cost for c in choices], object)[index]
    first, new, old = np.split(cost, (n, n + len(row)))
    totals = np.cumsum(np.append(first.sum(), new - old))
    return list(totals[np.searchsorted(row, np.arange(count))])
