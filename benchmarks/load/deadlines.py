"""How promptly a server answers for a stuck worker, and frees the worker of a cancelled call."""

import contextlib
import random
import time

from benchmarks.load.server import ServerProcess
from paretime import v1

_TIME_LIMIT = 1.5


def endless_project(size: int = 80) -> v1.Project:
    """Return a project with schedules that are easy to find and hopeless to prove."""
    chance, project = random.Random(size), v1.Project()
    crews = ["north", "south", "east", "west"]
    for crew in crews:
        project.resources.add(id=crew, capacity=chance.randint(17, 23))
    for index in range(size):
        activity = project.activities.add(id=f"task{index}")
        for pace in (1, 2, 3):
            activity.modes.add(
                duration=chance.randint(3, 9) * pace,
                cost=chance.randint(200, 400) // pace,
                demands={crew: chance.randint(1, 12 - 2 * pace) for crew in crews},
            )
        if index > 10:
            project.links.add(predecessor=f"task{chance.randrange(index)}", successor=activity.id)
    return project


def lateness_when_stuck(server: ServerProcess) -> float:
    """Freeze the workers at a solve's first schedule. Return how long after its limit it ends."""
    workers = server.workers()

    def freeze(update: v1.Update) -> None:
        for worker in workers if update.HasField("schedule") else ():
            worker.suspend()

    with server.client() as client:
        project, began = endless_project(), time.monotonic()
        answer = client.solve(project, time_limit=_TIME_LIMIT, on_update=freeze)
    assert answer.status == v1.STATUS_FEASIBLE
    return time.monotonic() - began - _TIME_LIMIT


def seconds_to_free(server: ServerProcess) -> float:
    """Cancel a call at its first update. Return how long its worker stays taken."""
    cancelled_at = 0.0

    def leave(_: v1.Update) -> None:
        nonlocal cancelled_at
        cancelled_at = time.monotonic()
        raise InterruptedError

    with server.client() as client, contextlib.suppress(InterruptedError):
        client.solve(endless_project(), time_limit=60, on_update=leave)
    server.wait_for_metric("paretime_solves_running", 0)
    return time.monotonic() - cancelled_at
