"""One `Task` element of Microsoft Project XML."""

from paretime.formats.planners.calendar import ELAPSED
from paretime.formats.planners.crews import follow_crew
from paretime.formats.planners.mspdi.calendars import Calendars
from paretime.formats.planners.mspdi.resources import Staffing
from paretime.formats.planners.plan import PRIORITIES, Task
from paretime.formats.result import Remarks
from paretime.formats.text.xml_tree import Fields

ELAPSED_FORMATS = frozenset(code + plus for code in (4, 6, 8, 10, 12, 20) for plus in (0, 32))
AS_LATE_AS_POSSIBLE, MUST_START_ON, START_NO_EARLIER = 1, 2, 4

_USUAL_PRIORITY, _DO_NOT_LEVEL = 500, 1000
_CONSTRAINTS = {
    MUST_START_ON: ("start_from", "start_by"),
    3: ("finish_from", "finish_by"),
    START_NO_EARLIER: ("start_from",),
    5: ("start_by",),
    6: ("finish_from",),
    7: ("finish_by",),
}


def read_task(
    row: Fields, task_id: str, calendars: Calendars, staffing: Staffing, remarks: Remarks
) -> Task:
    """Return a task that has no subtasks."""
    uid, duration = row.text("UID"), row.seconds("Duration")
    start, finish = row.moment("Start"), row.moment("Finish")
    elapsed = duration and row.number("DurationFormat") in ELAPSED_FORMATS
    own = ELAPSED if elapsed else calendars.get(row.text("CalendarUID"))
    task = Task(
        id=task_id,
        name=row.text("Name"),
        calendar=own or calendars.default,
        duration=duration or 0,
        dated_as_finish=True,
        cost=row.number("FixedCost") / 100,
        stored_start=start,
        stored_finish=finish,
    )
    _read_actual_dates(row, task)
    staffing.assign(uid, task)
    if not (elapsed or (own and row.flag("IgnoreResourceCalendar"))):
        follow_crew(task, own, calendars.pool, remarks)
    calendar = task.calendar
    span = max(calendar.between(start, finish), 0) if start and finish else None
    if duration is None:
        task.duration = span or 0
        if span is None and not row.flag("Milestone"):
            remarks.add("These have neither a duration nor dates, and take no time: {}.", task_id)
    if span and span > task.duration and not task.resume and staffing.has_pause(uid, calendar):
        remarks.add("These are split, and run through their pauses as one piece: {}.", task_id)
        task.duration = span
    read_constraint(row, task, remarks)
    if start and (row.flag("Manual") or row.flag("ExternalTask")):
        task.fixed = (start, max(start, finish or calendar.shifted(start, task.duration)))
    task.levelled = any(
        e.number("LevelingDelay") for e in [row, *staffing.assignments.get(uid, ())]
    )
    if row.flag("IsSubproject"):
        remarks.add("These stand for other files, and count as one activity each: {}.", task_id)
    priority = row.number("Priority", _USUAL_PRIORITY)
    task.never_levelled = priority >= _DO_NOT_LEVEL
    if _USUAL_PRIORITY != priority < _DO_NOT_LEVEL and task.workers() and not task.actual_start:
        remarks.add(PRIORITIES, task_id)
    _expect_finish(row, task)
    return task


def read_constraint(row: Fields, task: Task, remarks: Remarks) -> None:
    """Give the task the row's date constraint."""
    kind, date = int(row.number("ConstraintType")), row.moment("ConstraintDate")
    if not 0 <= kind <= 7:
        row.fault("ConstraintType", "a number from 0 to 7")
    if kind in _CONSTRAINTS and date is None:
        remarks.add("These have a constraint without a date, left out: {}.", row.text("UID"))
    for field in _CONSTRAINTS.get(kind, ()):
        setattr(task, field, date)
    task.as_late_as_possible = kind == AS_LATE_AS_POSSIBLE
    # Whether a date beats the links is a setting that files record unreliably. Their dates tell.
    stored = row.moment("Start" if task.start_by else "Finish")
    limit = task.start_by or task.finish_by
    task.limits_beat_links = bool(limit and stored and task.calendar.between(stored, limit) == 0)
    task.due = row.moment("Deadline")


def _read_actual_dates(row: Fields, task: Task) -> None:
    done = row.number("PercentComplete")
    task.actual_finish = row.moment("ActualFinish")
    task.actual_start = row.moment("ActualStart")
    if not task.actual_start and (done > 0 or task.actual_finish):
        task.actual_start = task.stored_start or task.actual_finish
    if task.actual_start and done >= 100:
        task.actual_finish = task.actual_finish or task.stored_finish
    if task.actual_start and not task.actual_finish:
        stop, resume = row.moment("Stop"), row.moment("Resume")
        if stop and resume and task.calendar.between(stop, resume) > 0:
            task.resume = resume


def _expect_finish(row: Fields, task: Task) -> None:
    if not task.actual_start or task.actual_finish:
        return
    finish = task.stored_finish
    if finish is None:
        resume, remaining = row.moment("Resume"), row.seconds("RemainingDuration")
        finish = task.calendar.shifted(task.actual_start, task.duration)
        if resume and remaining is not None:
            finish = task.calendar.shifted(resume, remaining)
    task.expected_finish = finish
    task.actual_finish = finish if row.number("PercentComplete") >= 100 else None
