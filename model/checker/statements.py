"""The checker's test of the times, dates, floats and flags that a valid schedule states."""

from collections.abc import Sequence

import numpy as np

from paretime.model.checker.axis import Placement
from paretime.model.checker.calendars import DAY, LAST_INSTANT, Calendars, instant
from paretime.model.checker.floats import float_problems
from paretime.model.checker.placement import Audit, Auditor
from paretime.model.checker.times import text
from paretime.v1 import Schedule, ScheduledActivity
from paretime.v1._errors import quoted

_LAST_YEAR = LAST_INSTANT - 365 * DAY

Entries = Sequence[ScheduledActivity]


def stated_problems(
    auditor: Auditor, placement: Placement, audit: Audit, schedule: Schedule, entries: Entries
) -> list[str]:
    """Return what is misstated about the placement that was audited last.

    The entries are in the project's order. A schedule may leave out dates, or floats and flags.
    """
    calendars, problems, entries = auditor.axis.calendars, [], entries[:]  # A list reads faster.
    if auditor.axis.is_clock:
        problems = _numbers(audit, entries)
    elif calendars:
        problems = _dates(calendars, placement, entries)
    floats = np.array([entry.total_float for entry in entries], float)
    critical = np.array([entry.critical for entry in entries], bool)
    if floats.any() or critical.any():
        # Finished work has no float, and is not critical; earlier releases flagged it so.
        wrong = (critical != (floats == 0)) & ~(auditor.has_finished & (floats == 0))
        flags = np.flatnonzero(wrong).tolist()
        problems += [(j, "has a critical flag that does not match its float") for j in flags]
        problems += float_problems(auditor, placement, floats)
    sentences = [f"Activity {quoted(entries[j].id)} {problem}." for j, problem in problems]
    ids = (subproject.id for subproject in auditor.project.subprojects)
    members = dict(zip(ids, auditor.due_times.members, strict=True))
    lasts = [(s.finish_date, [entries[j] for j in members[s.id]]) for s in schedule.subprojects]
    for date, own in (schedule.finish_date, entries), *lasts:
        if date and instant(date) != max((instant(entry.finish_date) for entry in own), default=0):
            sentences.append(f"The finish_date {quoted(date)} is not the last finish.")
    return sentences


def _numbers(audit: Audit, entries: Entries) -> list[tuple[int, str]]:
    return [
        (j, f"has the {field} {text(stated)}, but its date is at {text(true)}")
        for field, column in zip(("start", "finish"), audit.numbers, strict=True)
        for j, true in enumerate(column.tolist())
        if (stated := getattr(entries[j], field)) != true
    ]


def _dates(calendars: Calendars, placement: Placement, entries: Entries) -> list[tuple[int, str]]:
    stated = [e.start_date for e in entries] + [e.finish_date for e in entries]
    if not any(stated):
        return []
    known, n, grain = {date: instant(date) for date in set(stated)}, len(entries), calendars.grain
    moments = np.array([known[date] for date in stated])
    times = np.append(placement.start, placement.finish)
    expected = np.rint(np.minimum(times * calendars.hours("").unit, 1e15) / grain) * grain
    inside = moments.clip(calendars.origin - 1, _LAST_YEAR)
    # A start is followed by work, and a finish follows work.
    worked, beside = calendars.shifts("").worked(np.array((inside, inside + np.repeat((1, -1), n))))
    wrong = (worked != expected) | (worked == beside) & np.tile(expected[n:] > expected[:n], 2)
    wrong = np.where(moments < _LAST_YEAR, wrong | (moments < calendars.origin), expected < worked)
    return [
        (k % n, f"is dated {quoted(stated[k])}, which is not its time of {text(times[k])}")
        for k in np.flatnonzero(wrong).tolist()
    ]
