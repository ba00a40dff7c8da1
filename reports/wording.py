"""Numbers and labels as the terminal, the page and the workbook all show them."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

from paretime.v1 import (
    Activity,
    Cost,
    CurvePoint,
    Mode,
    Project,
    Resource,
    Risk,
    Schedule,
    ScheduledActivity,
    Subproject,
)
from paretime.v1._rows import INDIRECT_COST

Named = Activity | Resource | Risk | Subproject

_UNITS_WITH_PLURAL = frozenset(
    {"second", "minute", "hour", "shift", "day", "week", "month", "year"}
)


def decimals(values: Iterable[float]) -> int:
    """Return how many decimal places show all these values, without floating-point noise."""
    exponents = (Decimal(f"{value:.15g}").as_tuple().exponent for value in values if value % 1 > 0)
    return max((-int(exponent) for exponent in exponents), default=0)


@lru_cache(maxsize=2**14)
def number(value: float, places: int | None = None) -> str:
    """Return `1,234.5`."""
    return f"{value + 0:,.{decimals([value]) if places is None else places}f}"


def signed(value: float) -> str:
    """Return `+1,234.5`."""
    return f"+{number(value)}" if value > 0 else number(value)


def difference(minuend: float, subtrahend: float) -> float:
    """Subtract as the decimals that the values stand for: 0.3 - 0.1 is 0.2."""
    if minuend % 1 == subtrahend % 1 == 0:
        return minuend - subtrahend
    return float(Decimal(repr(minuend)) - Decimal(repr(subtrahend)))


def counted(count: int, singular: str, plural: str = "") -> str:
    """Return `1 point` or `2 points`."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def listed(texts: Sequence[str]) -> str:
    """Return `a, b and c`."""
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def time_unit(project: Project) -> str:
    """Return the name of the time unit, or nothing. On a calendar, an unnamed one is a day."""
    is_day = project.HasField("calendar") and not project.calendar.HasField("hours_per_unit")
    return project.time_unit or "day" * is_day


def time_units(project: Project) -> str:
    """Return the plural of the project's time unit, which may be empty."""
    unit = time_unit(project)
    return f"{unit}s" if unit.lower() in _UNITS_WITH_PLURAL else unit


def span(project: Project, value: float) -> str:
    """Return `72 days`."""
    return f"{number(value)} {time_unit(project) if value == 1 else time_units(project)}".rstrip()


def money(project: Project, value: float) -> str:
    """Return `2,436.50 EUR`."""
    places = decimals([value])
    return f"{number(value, 2 if places == 1 else places)} {project.currency}".rstrip()


def price(cost: float, time: float) -> float:
    """Return what each unit of `time` costs, to the cent or three digits."""
    each = cost / time
    return round(each, 2) if each >= 1 else float(f"{each:.3g}")


def per_time_saved(project: Project) -> str:
    """Return `per day saved`."""
    return f"per {time_unit(project) or 'time unit'} saved"


def moment(iso: str) -> str:
    """Return an ISO date-time as `2027-03-01 08:00`."""
    return iso.replace("T", " ")[:16]


def deadline(project: Project, holder: Any) -> str:
    """Return the deadline of a request or an answer as it was given, or nothing."""
    if date := getattr(holder, "deadline_date", ""):
        return moment(date.strip())
    return span(project, holder.deadline) if holder.HasField("deadline") else ""


def day(finish: str) -> str:
    """Return the day of a finish, which at midnight is the day that ends then."""
    return (datetime.fromisoformat(finish) - timedelta(seconds=1)).date().isoformat()


def finish_date(whole: Schedule | CurvePoint) -> str:
    """Return the ISO date-time at which the last activity ends, or nothing if none is stated."""
    schedule = whole.schedule if isinstance(whole, CurvePoint) else whole
    # Answers of earlier versions date only their activities.
    ends = (placed.finish_date for placed in schedule.activities)
    return whole.finish_date or max(ends, default="")


def time_and_cost(project: Project, point: CurvePoint) -> str:
    """Return `72 days for 2,436 EUR`."""
    if not time_unit(project):
        return f"makespan {number(point.makespan)} at cost {money(project, point.cost)}"
    return f"{span(project, point.makespan)} for {money(project, point.cost)}"


def label(thing: Named) -> str:
    """Return an id with the name, where that says more."""
    return f"{thing.id}: {thing.name}" if thing.name and thing.name != thing.id else thing.id


def progress(activity: Activity) -> str:
    """Return `finished`, `running` or nothing."""
    if not activity.HasField("progress"):
        return ""
    facts = activity.progress
    return "finished" if facts.HasField("actual_finish") or facts.actual_finish_date else "running"


def is_critical(activity: Activity, placed: ScheduledActivity) -> bool:
    """Say whether it is critical. Answers of earlier versions flag finished work too."""
    return placed.critical and progress(activity) != "finished"


def mode_of(activity: Activity, placed: ScheduledActivity) -> Mode:
    """Return the chosen mode, or an empty one if the activity has no such mode."""
    return activity.modes[placed.mode - 1] if 1 <= placed.mode <= len(activity.modes) else Mode()


def crashing(activity: Activity, placed: ScheduledActivity) -> list[str]:
    """Return what is bought within the mode: `overtime`, `crew +2` or `cut by 3`."""
    mode = mode_of(activity, placed)
    parts = ["overtime"] if placed.overtime else []
    for resource in sorted(mode.resource_crash.extras):
        extra = difference(placed.demands.get(resource, 0), mode.demands.get(resource, 0))
        if extra > 0:
            parts.append(f"{resource} {signed(extra)}")
    if mode.HasField("linear_crash") and not activity.HasField("progress"):
        cut = difference(mode.duration, duration(placed))
        if cut > 0:
            parts.append(f"cut by {number(cut)}")
    return parts


def how(activity: Activity, placed: ScheduledActivity) -> str:
    """Return the mode's name and its crashing: `Night shift, overtime`. It may be empty."""
    return ", ".join(filter(None, [mode_of(activity, placed).name, *crashing(activity, placed)]))


def way(activity: Activity, placed: ScheduledActivity) -> str:
    """Return `how`, after the mode's number where no name tells it from the others."""
    names = [mode.name for mode in activity.modes]
    own = mode_of(activity, placed).name
    is_clear = len(names) == 1 or (own and names.count(own) == 1)
    return ", ".join(
        filter(None, ["" if is_clear else f"mode {placed.mode}", how(activity, placed)])
    )


def duration(placed: ScheduledActivity) -> float:
    """Return an activity's work in a schedule, in the units of its own calendar."""
    if placed.HasField("duration"):
        return placed.duration
    return difference(placed.finish, placed.start)


def total_float(placed: ScheduledActivity) -> float:
    """Return the float to show. On several calendars it is minutes or seconds, and seldom round."""
    if placed.HasField("duration") and placed.total_float:
        return round(placed.total_float, 2) or float(f"{placed.total_float:.1g}")
    return placed.total_float


def demands(placed: ScheduledActivity) -> str:
    """Return `crane 1, crew 4`."""
    used = sorted(pair for pair in placed.demands.items() if not pair[0].endswith(INDIRECT_COST))
    return ", ".join(f"{resource} {number(amount)}" for resource, amount in used if amount)


def hired(schedule: Schedule) -> str:
    """Return the extra capacity that a schedule buys: `crane +1, crew +2`."""
    return ", ".join(f"{use.id} +{use.extra:,}" for use in schedule.resources if use.extra)


def cost_parts(cost: Cost) -> list[tuple[str, float]]:
    """Return the five parts of a total, by name."""
    return [
        ("Direct", cost.direct),
        ("Crashing", cost.crashing),
        ("Resources", cost.resources),
        ("Indirect", cost.indirect),
        ("Penalties", cost.penalties),
    ]
