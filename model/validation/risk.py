"""Finds every fault in a project's ranges and risks, and in a request's settings for them."""

import math
from collections.abc import Mapping

from paretime import v1
from paretime.model.compiler.grid import planned_duration
from paretime.model.validation.findings import Findings, shown
from paretime.v1._errors import quoted
from paretime.v1._limits import MAX_RUNS


def check_ranges(found: Findings, path: str, activity: v1.Activity, project: v1.Project) -> None:
    """Add the faults of an activity's ranges to `found`."""
    for index, mode in enumerate(activity.modes):
        if not mode.HasField("uncertainty"):
            continue
        own, where = mode.uncertainty, f"{path}.modes[{index}].uncertainty"
        found.numbers(where, own, "low", "high")
        if own.distribution not in v1.Distribution.values():
            found.add(f"{where}.distribution", f"{own.distribution} is not a distribution.")
        fuzzy = mode.fuzzy_duration
        numbers = mode.duration, fuzzy.low, fuzzy.likely, fuzzy.high, project.pessimism
        if all(0 <= number < math.inf for number in numbers):
            duration = float(planned_duration(project, mode))
            found.at_most(f"{where}.low", own.low, "the mode's duration", duration)
            if 0 <= own.high < duration:
                least = f"at least the mode's duration ({shown(duration)})"
                found.add(f"{where}.high", f"must be {least}, but is {shown(own.high)}.")


def check_risk(found: Findings, path: str, risk: v1.Risk, activities: Mapping[str, int]) -> None:
    """Add a risk's faults to `found`."""
    found.numbers(path, risk, "delay", "duration_factor", "cost")
    if not 0 <= risk.probability <= 1:
        message = f"must be from 0 to 1, but is {_with_share(risk.probability)}"
        found.add(f"{path}.probability", message)
    seen = set()
    for index, name in enumerate(risk.activities):
        if name not in activities:
            found.unknown(f"{path}.activities[{index}]", name, "an activity", activities)
        elif name in seen:
            found.add(f"{path}.activities[{index}]", f"{quoted(name)} is listed twice. Keep one.")
        seen.add(name)
    is_slowing = risk.delay or (risk.HasField("duration_factor") and risk.duration_factor != 1)
    if is_slowing and not risk.activities:
        found.add(f"{path}.activities", "is empty. List the activities that the risk delays.")


def check_simulating(
    found: Findings, request: v1.SimulateRequest | v1.SolveRequest | v1.SolveCurveRequest
) -> None:
    """Add the faults of a request's `spread`, `runs` and `confidence` to `found`."""
    low, high = request.spread.low, request.spread.high
    if not 0 <= low <= 1:
        found.add("spread.low", f"must be a factor from 0 to 1, but is {_with_share(low)}")
    if request.HasField("spread") and not 1 <= high < math.inf:
        found.add("spread.high", f"must be a factor of at least 1, but is {shown(high)}.")
    if isinstance(request, v1.SimulateRequest):
        if request.HasField("runs") and not 1 <= request.runs <= MAX_RUNS:
            limit = f"the limit of {MAX_RUNS:,}"
            found.add("runs", f"must be from 1 to {limit}, but is {request.runs:,}.")
    elif request.HasField("confidence"):
        if not 0 < request.confidence < 1:
            message = f"must be above 0 and below 1, but is {_with_share(request.confidence)}"
            found.add("confidence", message)
        has_deadline = request.HasField("deadline") or request.deadline_date
        if isinstance(request, v1.SolveRequest) and not has_deadline:
            found.add("confidence", "needs a deadline: it is the chance of meeting one.")


def _with_share(value: float) -> str:
    """Show a number that may have been meant as a percentage."""
    hint = f" For {value:g}%, write {value / 100:g}." if 1 < value < 100 else ""
    return f"{shown(value)}.{hint}"
