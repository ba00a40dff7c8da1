"""The checker's test of the dates, floats and critical flags that a valid schedule states."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from paretime.model.checker.calendars import Shifts, instants
from paretime.model.checker.placement import Auditor, Placement
from paretime.model.checker.times import text
from paretime.v1 import Project, ScheduledActivity
from paretime.v1._errors import quoted

_LAST_YEAR = int(instants(["9999-01-01"])[0])


def stated_problems(
    auditor: Auditor, placement: Placement, entries: Sequence[ScheduledActivity]
) -> list[str]:
    """Return what is misstated. Entries are in the project's order; they may state none of it."""
    problems = _dates(auditor.project, placement, entries)
    floats = np.array([entry.total_float for entry in entries], float)
    critical = np.array([entry.critical for entry in entries], bool)
    if floats.any() or critical.any():
        flags = np.flatnonzero(critical != (floats == 0)).tolist()
        problems += [(j, "has a critical flag that does not match its float") for j in flags]
        problems += auditor.float_problems(placement, floats)
    return [f"Activity {quoted(entries[j].id)} {problem}." for j, problem in problems]


def _dates(
    project: Project, placement: Placement, entries: Sequence[ScheduledActivity]
) -> list[tuple[int, str]]:
    stated = [e.start_date for e in entries] + [e.finish_date for e in entries]
    if not any(stated) or not project.HasField("calendar"):
        return []
    shifts, n = Shifts(project.calendar, project.time_unit), len(entries)
    origin = int(instants([datetime.fromisoformat(project.calendar.start.strip()).isoformat()])[0])
    moments = instants([date if _is_date(date) else "0001" for date in stated])
    grain, times = 60 if shifts.unit >= 3600 else 1, np.append(placement.start, placement.finish)
    expected = np.rint(np.minimum(times * shifts.unit, 1e15) / grain) * grain
    inside = moments.clip(origin - 1, _LAST_YEAR)
    # A start is followed by work, and a finish follows work.
    worked, beside = shifts.worked(
        origin, np.append(inside, inside + np.repeat((1, -1), n))
    ).reshape(2, -1)
    wrong = (worked != expected) | (worked == beside) & np.tile(expected[n:] > expected[:n], 2)
    wrong = np.where(moments < _LAST_YEAR, wrong | (moments < origin), expected < worked)
    return [
        (k % n, f"is dated {quoted(stated[k])}, which is not its time of {text(times[k])}")
        for k in np.flatnonzero(wrong).tolist()
    ]


def _is_date(text: str) -> bool:
    try:
        return datetime.fromisoformat(text).isoformat() == text[:19] == text
    except ValueError:
        return False
