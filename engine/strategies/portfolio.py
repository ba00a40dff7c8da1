"""The one loop in which searches and CP-SAT share the threads.

Every thread searches, except when one of CP-SAT's jobs is owed time. A job's share grows each time
it pays, and fades when it does not. All results meet in the archive: the searches adopt CP-SAT's
schedules, and CP-SAT starts from theirs.
"""

import heapq
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

from paretime.model.search.task import Method, Task

LARGEST_FOR_CP_SAT = 2000


@dataclass
class Job:
    """Exact work that is done in turns."""

    work: Callable[[Task], bool | None]
    """Takes one turn, and says whether it paid. None means that it has nothing more to give."""
    share: Callable[[], float]
    """The threads' worth of time that it is owed when it does not pay."""
    seats: int = 1
    most_favour: float = 8
    favour: float = 1
    spent: float = 0


def share_time(
    task: Task,
    lead: Method,
    new_search: Callable[[Task], Method],
    jobs: Sequence[Job],
    is_done: Callable[[Task], bool] = Task.is_over,
) -> None:
    """Work until `is_done`. A search is a function that takes one brief step; `lead` rests last."""
    began, lock, idle, numbers = task.stop.elapsed, threading.Lock(), [(0, lead)], count(1)

    def work(own: Task) -> None:
        while not is_done(own):
            with lock:
                now = task.stop.elapsed
                owed = (j for j in jobs if j.seats and j.spent <= j.share() * (now - began))
                if job := next((j for j in owed if j.share()), None):
                    job.seats -= 1
                else:
                    number, step = heapq.heappop(idle) if idle else (next(numbers), None)
            if job:
                paid = job.work(own.within(own.stop.remaining))
                with lock:
                    job.seats += paid is not None
                    job.spent += (task.stop.elapsed - now) / job.favour
                    job.favour = min(job.most_favour, max(1, job.favour * (2 if paid else 0.8)))
            else:
                step = step or new_search(own.stream(number))
                step(own)
                with lock:
                    heapq.heappush(idle, (number, step))

    if not is_done(task):
        task.share(*[work] * task.threads)
