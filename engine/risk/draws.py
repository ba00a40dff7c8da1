"""Draws durations and risks.

Each draw is a hash of the seed, the run and the activity or risk. So it is the same on any thread
and for any schedule, and can be made again rather than stored.
"""

import math
from typing import NamedTuple

import numpy as np

from paretime import v1
from paretime.model.compiler.grid import planned_duration
from paretime.model.instance import Bools, Floats, Ints, firsts, ints
from paretime.model.jit.kernel import inlined, inner, kernel
from paretime.model.jit.records import Records

_CERTAIN, _TRIANGULAR, _UNIFORM, _PERT = range(4)
"""But for the first, these are the values of `v1.Distribution`."""
_RANGE = np.dtype([("shape", np.int64), *((x, float) for x in ("low", "width", "peak", "unit"))])
_RISK = np.dtype([(name, float) for name in ("probability", "factor", "delay", "cost")])

Range = tuple[int, float, float, float]
"""A distribution, and its least, most likely and greatest value."""


class Draws(NamedTuple):
    """What one schedule's durations are drawn from."""

    ranges: Records
    """For each activity: the `low` end and the `width` in ticks, the share of the width at which
    the `peak` lies, and the ticks in a `unit` of its time."""
    risks: Records
    first: Ints
    """Groups by activity the risks that can `strike` it."""
    strike: Ints


def range_of(project: v1.Project, mode: v1.Mode, spread: v1.Spread | None) -> Range | None:
    """Return the range of a mode's uncrashed duration, if it has one."""
    if mode.HasField("uncertainty"):
        own, likely = mode.uncertainty, float(planned_duration(project, mode))
        found = own.distribution or _TRIANGULAR, own.low, likely, own.high
    elif mode.HasField("fuzzy_duration"):
        fuzzy = mode.fuzzy_duration
        found = _TRIANGULAR, fuzzy.low, fuzzy.likely, fuzzy.high
    elif spread:
        found = _TRIANGULAR, spread.low * mode.duration, mode.duration, spread.high * mode.duration
    else:
        return None
    return found if found[1] < found[3] else None


def risk_draws(project: v1.Project) -> Draws:
    """Return the draws of a project's risks, without any ranges. Finished work is never struck."""
    index = {
        activity.id: j
        for j, activity in enumerate(project.activities)
        if not activity.progress.HasField("actual_finish")
    }
    rows = [
        (r.probability, r.duration_factor if r.HasField("duration_factor") else 1, r.delay, r.cost)
        for r in project.risks
    ]
    pairs = sorted(
        (index[name], k)
        for k, risk in enumerate(project.risks)
        for name in risk.activities
        if name in index and risk.probability
    )
    first = firsts(ints(j for j, _ in pairs), len(project.activities))
    return Draws(np.zeros(0, _RANGE), np.array(rows, _RISK), first, ints(k for _, k in pairs))


def with_ranges(draws: Draws, ranges: list[Range | None], work: Ints, unit: Floats) -> Draws:
    """Return the draws with ranges in the activities' units. Those without one take their work."""
    rows = [
        (r[0], r[1] * ticks, (r[3] - r[1]) * ticks, (r[2] - r[1]) / (r[3] - r[1]), ticks)
        if r
        else (_CERTAIN, planned, 0, 0, ticks)
        for r, planned, ticks in zip(ranges, work.tolist(), unit.tolist(), strict=True)
    ]
    return draws._replace(ranges=np.array(rows, _RANGE))


def certain(draws: Draws, work: Ints) -> Draws:
    """Return draws that always give these durations."""
    ranges = np.zeros(len(work), _RANGE)
    ranges["low"] = work
    return draws._replace(ranges=ranges, first=np.zeros_like(draws.first))


def extremes(draws: Draws) -> tuple[Floats, Floats]:
    """Return ticks that each activity's duration never falls below, and never passes."""
    ranges, risks = draws.ranges, draws.risks[draws.strike]
    struck = np.repeat(np.arange(len(ranges)), np.diff(draws.first))
    least, most = ranges["low"].copy(), ranges["low"] + ranges["width"]
    with np.errstate(over="ignore", invalid="ignore"):
        np.multiply.at(least, struck, risks["factor"].clip(max=1))
        np.multiply.at(most, struck, risks["factor"].clip(min=1))
        np.add.at(most, struck, risks["delay"] * ranges["unit"][struck])
    return least, most


def varies(draws: Draws) -> Bools:
    """Mark the activities whose duration is drawn."""
    marks: Bools = (draws.ranges["shape"] != _CERTAIN) | (np.diff(draws.first) > 0)
    return marks


@inlined
def _hash(key: int) -> int:
    """Return the number that SplitMix64 gives at this place in its sequence."""
    state = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ state >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64((state ^ state >> np.uint64(31)) >> np.uint64(2))  # type: ignore[return-value]


@inlined
def _uniform(key: int) -> float:
    return ((_hash(key) >> 9 & (1 << 53) - 1) | 1) / 2.0**53


@inlined
def run_key(seed: int, run: int) -> int:
    """Return the number from which all of one run's draws follow."""
    return _hash(seed + run)


@inlined
def happens(draws: Draws, key: int, risk: int) -> bool:
    """Say whether a risk happens in a run."""
    return bool(_uniform(key - 1 - risk) < draws.risks[risk].probability)


@inner
def _pert(key: int, peak: float) -> float:
    """Draw from the beta distribution by rejection (Cheng, 1978)."""
    a, b = 1 + 4 * peak, 5 - 4 * peak
    slope = math.sqrt((a * b - 3) / 2)
    while True:
        key = _hash(key)
        u = _uniform(key)
        v = math.log(u / (1 - u)) / slope
        w = a * math.exp(v)
        if (a + slope) * v >= math.log(4 * u * u * _uniform(key + 1) * ((b + w) / 6) ** 6):
            return w / (b + w)


@inlined
def duration(draws: Draws, key: int, j: int) -> int:
    """Return an activity's ticks of work in a run."""
    row, share = draws.ranges[j], _uniform(key + j)
    if row.shape == _TRIANGULAR:
        is_early = share < row.peak
        root = math.sqrt(share * row.peak if is_early else (1 - share) * (1 - row.peak))
        share = root if is_early else 1 - root
    elif row.shape == _PERT:
        share = _pert(key + j, row.peak)
    work, delay = row.low + row.width * share, 0.0
    for k in range(draws.first[j], draws.first[j + 1]):
        risk = draws.strike[k]
        if happens(draws, key, risk):
            work *= draws.risks[risk].factor
            delay += draws.risks[risk].delay
    return int(work + delay * row.unit + 0.5)


@kernel
def redraw(draws: Draws, seed: int, column: int, values: Ints) -> None:
    """Write what the first runs drew for an activity or, counting on past them, for a risk."""
    count = len(draws.ranges)
    for run in range(len(values)):
        key = run_key(seed, run)
        if column < count:
            values[run] = duration(draws, key, column)
        else:
            values[run] = happens(draws, key, column - count)
