"""The calendar of a task that works when its resources do."""

from paretime.formats.planners.calendar import CalendarPool, PlanCalendar
from paretime.formats.planners.plan import Task
from paretime.formats.result import Remarks


def follow_crew(task: Task, own: PlanCalendar | None, pool: CalendarPool, remarks: Remarks) -> None:
    """Put the task on its resources' calendars, within its `own` if that applies too.

    The tools let each resource work by itself, whereas here a task has one calendar. It is the time
    that all of them share, unless the file's dates show that they work apart.
    """
    if not any(worker.calendar for worker in task.workers()):
        return
    crew = [worker.calendar or own or task.calendar for worker in task.workers()]
    together, apart = (pool.combined(crew, need_all=need_all) for need_all in (True, False))
    if own:
        together, apart = (c and pool.combined([own, c], need_all=True) for c in (together, apart))
    if apart is None:
        sentence = "These never work when their resources do, and follow their own calendar: {}."
        remarks.add(sentence, task.id)
        return
    start, finish = task.resume or task.stored_start, task.stored_finish
    if together and together is not apart and start and finish:
        shared = together.moment(together.worked(start)) == start
        if not shared or together.between(start, finish) < min(
            task.duration, apart.between(start, finish)
        ):
            together = None
    if together is None and not task.actual_finish:
        remarks.add(
            "The resources of these work at different times, so each goes on whenever one of its "
            "resources works: {}.",
            task.id,
        )
    task.calendar, task.follows_resources = together or apart, together is not None
