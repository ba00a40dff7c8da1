"""Load with workers or the server killed under it. The tests run these small."""

import contextlib
import itertools
import random
import statistics
import threading
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import psutil

from benchmarks.load.server import ServerProcess, wait_for
from paretime import v1
from paretime.client import Client, ServiceError
from paretime.model.checker.schedule import check_schedule

_CALL_SECONDS = 300.0
_SAMPLE_SECONDS = 0.1


def is_checked(project: v1.Project, answer: v1.SolveResponse) -> bool:
    """Return whether the answer holds a schedule that passes the checker for this project."""
    return answer.HasField("schedule") and not check_schedule(project, answer.schedule).violations


class Flood(NamedTuple):
    """What came of many calls while workers were killed."""

    checked: int
    answers_sent: int
    """By the server's own count."""
    workers_killed: int
    seconds: float
    early_memory: float
    """The serving process's MiB, averaged over the second fifth of the run."""
    late_memory: float
    """The same over the last fifth."""


def flood(
    server: ServerProcess,
    projects: Sequence[v1.Project],
    *,
    clients: int,
    requests: int,
    kill_every: float,
    most_kills: int = 120,
) -> Flood:
    """Send requests on many connections that never retry, and keep killing the oldest worker."""
    answered_before = server.metric("paretime_calls_total", method="Solve", code="OK")
    answers: dict[int, v1.SolveResponse] = {}

    def call(first: int) -> None:
        with server.client(wait_if_busy=False, reconnect_for=0) as client:
            for index in range(first, requests, clients):
                with contextlib.suppress(ServiceError):
                    project = projects[index % len(projects)]
                    answers[index] = client.solve(project, timeout=_CALL_SECONDS)

    memory, killed, began = [], 0, time.monotonic()
    with ThreadPoolExecutor(clients) as threads:
        calls = [threads.submit(call, first) for first in range(clients)]
        while not all(future.done() for future in calls):
            time.sleep(_SAMPLE_SECONDS)
            memory.append(server.resident_bytes() / 2**20)
            if killed < most_kills and time.monotonic() - began >= kill_every * (killed + 0.1):
                with contextlib.suppress(psutil.Error, ValueError):
                    min(server.workers(), key=psutil.Process.create_time).kill()
                    killed += 1
        for future in calls:
            future.result()
    seconds, fifth = time.monotonic() - began, max(1, len(memory) // 5)
    answered = server.metric("paretime_calls_total", method="Solve", code="OK")
    return Flood(
        sum(is_checked(projects[i % len(projects)], answer) for i, answer in answers.items()),
        int(answered - answered_before),
        killed,
        seconds,
        statistics.mean(memory[fifth : 2 * fifth] or memory),
        statistics.mean(memory[-fifth:]),
    )


class Restarts(NamedTuple):
    """What came of jobs while the server was killed."""

    stored: int
    checked: int
    answered_twice: int
    kills_amid_work: int


def restarts(
    server: ServerProcess, projects: Sequence[v1.Project], *, jobs: int, kills: int
) -> Restarts:
    """Submit jobs and wait for them, while the server is killed as `kill -9` does and restarted.

    Every kill comes while jobs are being submitted, solved and stored.
    """
    ids: list[str] = []
    seen: dict[str, bytes] = {}
    share, amid_work, chance = jobs // (kills + 1), 0, random.Random(1)
    may_submit = threading.Semaphore(share)

    def submit_all(client: Client) -> None:
        for index, project in zip(range(jobs), itertools.cycle(projects)):
            may_submit.acquire(timeout=_CALL_SECONDS)
            ids.append(client.submit_job(project, request_id=f"load-{index}").id)

    def done(client: Client) -> list[str]:
        return [job.id for job in client.list_jobs(state="done")]

    with server.client(reconnect_for=_CALL_SECONDS) as client, ThreadPoolExecutor(1) as thread:
        submitting = thread.submit(submit_all, client)
        for kill in range(kills):
            finished = wait_for(lambda k=kill: len(now := done(client)) > k * share and now)  # type: ignore[misc]
            seen |= {i: client.get_job(i).SerializeToString() for i in finished if i not in seen}
            acknowledged = len(ids)
            may_submit.release(share)
            wait_for(lambda n=acknowledged: len(ids) > n)  # type: ignore[misc]
            time.sleep(chance.uniform(0, 0.02))
            server.kill()
            amid_work += len({entry["job"] for entry in server.logs("Job finished")}) < len(ids)
            server.start()
        may_submit.release(jobs)
        submitting.result()
        answers = [client.watch_job(job_id, timeout=_CALL_SECONDS) for job_id in ids]
        changed = {i for i, job in seen.items() if client.get_job(i).SerializeToString() != job}
        stored = len(list(client.list_jobs()))
    finishes = Counter(entry["job"] for entry in server.logs("Job finished"))
    twice = changed | {job_id for job_id, count in finishes.items() if count > 1}
    checked = sum(map(is_checked, itertools.cycle(projects), answers))  # type: ignore[arg-type]
    return Restarts(stored, checked, len(twice), amid_work)
