"""Sums up runs: percentiles, chances, their sampling errors, and what drives the finish."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from paretime import v1
from paretime.engine.risk.draws import redraw, varies
from paretime.engine.risk.play import BROKEN, FINISHED, OFF_PIN, STRANDED
from paretime.engine.risk.policy import Policy
from paretime.engine.risk.runs import Runs, shared
from paretime.engine.risk.timeline import Timeline
from paretime.model.instance import Bools, Floats, Ints
from paretime.model.jit.kernel import kernel
from paretime.model.jit.records import Records

Question = v1.SimulateRequest | v1.SolveRequest

_MOST_RANKED, _RANKED_IN_HASTE = 100_000, 200
"""The runs that the influences are taken from, and from which once time is up."""
_RUN_BITS = _MOST_RANKED.bit_length()
_NOISE = 1e-12
"""The share of a cost that is put down to floating point."""


def within(ordered: Floats | Ints, share: float) -> float:
    """Return the least of the sorted values that this share of them stay within."""
    place = math.ceil(round(share * len(ordered), 6)) - 1
    return float(ordered[min(max(place, 0), len(ordered) - 1)])


def costs(outcomes: Records) -> Floats:
    """Return the runs' costs, without the last digits that summing in floating point spoils."""
    cost: Floats = outcomes["cost"]
    noise = _NOISE * abs(cost).max(initial=0)
    return cost.round(max(2, -math.ceil(math.log10(noise)))) if 1e-200 < noise < 1 else cost


def describe(message: v1.Outcomes, values: Floats) -> None:
    """Write the distribution of one figure."""
    ordered, count = np.sort(values), len(values)
    message.percentiles[:] = [within(ordered, k / 100) for k in range(101)]
    message.p10, message.p50, message.p80, message.p90 = (
        message.percentiles[k] for k in (10, 50, 80, 90)
    )
    excess = ordered - message.p50
    message.mean, message.mean_error = message.p50 + excess.mean(), excess.std() / math.sqrt(count)
    reach = 2 * error_of(0.8, count)
    message.p80_error = (within(ordered, 0.8 + reach) - within(ordered, 0.8 - reach)) / 4


def finish_within(timeline: Timeline, outcomes: Records, share: float) -> tuple[float, str | None]:
    """Return the makespan that a share of runs stay within and, with a calendar, the date."""
    makespan = within(timeline.in_units(np.sort(outcomes["steps"])), share)
    return makespan, timeline.date(int(within(np.sort(outcomes["end"]), share)))


def error_of(chance: float, runs: int) -> float:
    """Return the standard error of a share of runs."""
    return math.sqrt(chance * (1 - chance) / runs)


def overruns(timeline: Timeline, request: Question, outcomes: Records) -> Floats:
    """Return about the grid steps by which runs pass the deadline, whose time is filled in."""
    late: Floats = outcomes["steps"] - timeline.steps(request.deadline)
    if timeline.clock and request.deadline_date:
        beyond = outcomes["end"] - timeline.tick(request, "deadline")
        # In a pause the makespan stands still, or even falls back, while the clock goes on.
        return np.where(beyond > 0, late.clip(min=1e-6), late.clip(max=0))
    return late


def fault_warnings(timeline: Timeline, outcomes: Records) -> list[str]:
    """Say which rules some runs could not keep."""
    marks = {
        "broke a maximum lag or a latest finish": outcomes["faults"] & BROKEN,
        "needed capacity that had ended for good, and went on as if it had not": (
            outcomes["faults"] & STRANDED
        ),
        "started pinned work late": outcomes["faults"] & OFF_PIN,
        "outlasted the calendars, whose dates then mean nothing": outcomes["end"] > timeline.limit,
    }
    return [
        f"{count:,} of {len(outcomes):,} runs {what}. The figures include them."
        for what, marked in marks.items()
        if (count := np.count_nonzero(marked))
    ]


def influences(
    answer: v1.SimulateResponse,
    timeline: Timeline,
    policy: Policy,
    runs: Runs,
    key: int,
    threads: int,
    stop: Callable[[], bool],
) -> None:
    """Write what each activity and each risk does to the finish. Their draws are made again."""
    project, outcomes = timeline.project, runs.outcomes[:_MOST_RANKED]
    ranks = [_ranks(outcomes["end"][:count]) for count in (_MOST_RANKED, _RANKED_IN_HASTE)]
    makespan, cost = timeline.in_units(outcomes["steps"]), costs(outcomes)
    n = len(project.activities)
    columns = [*np.flatnonzero(varies(policy.draws)).tolist(), *range(n, n + len(project.risks))]
    figures = np.zeros((n + len(project.risks), 4))

    def work(items: Iterator[int]) -> None:
        for column in map(columns.__getitem__, items):
            rank = ranks[stop()]
            values = np.empty(len(rank), np.int64)
            redraw(policy.draws, key, column, values)
            if column >= n:
                struck = values > 0
                figures[column, 1:] = (
                    struck.mean(),
                    _impact(struck, makespan),
                    _impact(struck, cost),
                )
            _pack(values)
            values.sort()
            figures[column, 0] = _rank_correlation(values, rank)

    shared(work, range(len(columns)), threads)
    criticality = runs.critical * (policy.plan.activities["state"] != FINISHED) / len(runs.outcomes)
    for activity, share, sensitivity in zip(
        project.activities, criticality.tolist(), figures[:n, 0].tolist(), strict=True
    ):
        answer.activities.add(id=activity.id, criticality=share, sensitivity=sensitivity)
    for risk, row in zip(project.risks, figures[n:].tolist(), strict=True):
        names = "sensitivity", "frequency", "makespan_impact", "cost_impact"
        answer.risks.add(id=risk.id, **dict(zip(names, row, strict=True)))


def _impact(struck: Bools, values: Floats) -> float:
    if struck.all() or not struck.any():
        return 0
    values = values[: len(struck)] - values[0]
    return float(values[struck].mean() - values[~struck].mean())


def _ranks(values: Ints) -> Floats:
    """Return ranks around 0, whose squares sum to 1 unless all are equal. Ties share a rank."""
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks: Floats = (2.0 * np.cumsum(counts) - counts - len(values))[place]
    return ranks / (math.sqrt((ranks * ranks).sum()) or 1)


@kernel
def _pack(values: Ints) -> None:
    """Append its run to each value: that sorts several times faster than `argsort`."""
    most, coarser = 0, 0
    for value in values:
        most = max(most, value)
    while most >> coarser >> (63 - _RUN_BITS):
        coarser += 1
    for run in range(len(values)):
        values[run] = values[run] >> coarser << _RUN_BITS | run


@kernel
def _rank_correlation(packed: Ints, others: Floats) -> float:
    count, first, products, squares, tied = len(packed), 0, 0.0, 0.0, 0.0
    for k in range(count):
        tied += others[np.uint64(packed[k] & (1 << _RUN_BITS) - 1)]
        if k + 1 == count or (packed[k + 1] ^ packed[k]) >> _RUN_BITS:
            rank = float(first + k + 1 - count)
            products += rank * tied
            squares += rank * rank * (k + 1 - first)
            first, tied = k + 1, 0.0
    return max(-1.0, min(1.0, products / math.sqrt(squares))) if squares else 0.0
