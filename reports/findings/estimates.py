"""Simulated figures, with no more digits than the runs can tell."""

import math
from datetime import datetime, timedelta

from paretime.reports import wording
from paretime.v1 import CurvePoint, Outcomes, Project

_ERRORS_IN_MARGIN = 1.96


def rounded(value: float, outcomes: Outcomes | None = None) -> float:
    """Round to about a hundredth of the outcomes' range, or else to three digits or whole units."""
    scale = abs(value) if outcomes is None else 3 * (outcomes.p90 - outcomes.p10) or abs(value)
    return round(value, max(0, 2 - math.floor(math.log10(scale)))) + 0.0 if scale > 1e-9 else 0.0


def margin(error: float) -> float:
    """Return half of the 95% interval of a figure with this standard error, to two digits."""
    return float(f"{_ERRORS_IN_MARGIN * error:.2g}") if error > 1e-9 else 0.0


def points(error: float) -> str:
    """Return the margin of a share with this standard error, rounded up: `±0.8 points`."""
    return f"±{math.ceil(1000 * _ERRORS_IN_MARGIN * error) / 10:.1f} points"


def chance(share: float) -> str:
    """Return `82.6%`. Only none of the runs is 0%, and only all of them are 100%."""
    if 0 < share < 1 and round(share, 3) in (0, 1):
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{wording.number(round(100 * share, 1))}%"


def level(confidence: float | None) -> str:
    """Return `P80`, or `Simulated` without a confidence."""
    return f"P{wording.number(round(100 * confidence, 6))}" if confidence else "Simulated"


def date(makespans: Outcomes, percentile: int) -> str:
    """Return a percentile's date, or nothing. It has a time of day only if the range is hours."""
    iso = str(getattr(makespans, f"p{percentile}_date"))
    if not iso:
        return ""
    early, late = (
        datetime.fromisoformat(x or iso) for x in (makespans.p10_date, makespans.p90_date)
    )
    return wording.moment(iso) if late - early < timedelta(days=1) else wording.day(iso)


def finish(project: Project, makespans: Outcomes, percentile: int) -> str:
    """Return `2027-06-03 (61.4 days)`, or the makespan alone."""
    span = wording.span(project, rounded(getattr(makespans, f"p{percentile}"), makespans))
    return f"{when} ({span})" if (when := date(makespans, percentile)) else span


def at_confidence(project: Project, point: CurvePoint) -> tuple[str, str]:
    """Return the makespan and the cost that a simulated point stays within."""
    time, cost = rounded(point.makespan_at_confidence), rounded(point.cost_at_confidence)
    return wording.span(project, time), wording.money(project, cost)


def varies(outcomes: Outcomes) -> bool:
    """Say whether any two runs differ."""
    values = outcomes.percentiles or [outcomes.p10, outcomes.p90]
    return not math.isclose(values[0], values[-1], abs_tol=1e-9)
