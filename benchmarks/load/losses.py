"""Jobs that lose their workers again and again. The tests run this small."""

from typing import NamedTuple

import psutil

from benchmarks.load.deadlines import endless_project
from benchmarks.load.faults import is_checked
from benchmarks.load.server import ServerProcess, wait_for
from paretime import v1

_KILLS = 3
_SECONDS = 600.0


class Losses(NamedTuple):
    """What came of one job on each worker."""

    jobs: int
    outlived_restarts: int
    kept_their_best: int


def repeated_losses(server: ServerProcess, *, restarts: int) -> Losses:
    """End the workers of running jobs with SIGTERM, and then kill them until the jobs give up."""
    project, count = endless_project(), len(server.workers())
    with server.client() as client:
        ids = [client.submit_job(project, time_limit=_SECONDS, threads=1).id for _ in range(count)]
        wait_for(lambda: all(client.get_job(job_id).HasField("best_so_far") for job_id in ids))
        for harm in [psutil.Process.terminate] * restarts + [psutil.Process.kill] * (_KILLS - 1):
            server.harm_workers(harm)
        before = [client.get_job(job_id) for job_id in ids]
        for worker in server.workers():
            worker.kill()
        for job_id in ids:
            wait_for(lambda job_id=job_id: client.get_job(job_id).HasField("answer"))  # type: ignore[misc]
        answers = [client.get_job(job_id).answer.solve for job_id in ids]
    kept = sum(
        is_checked(project, answer)
        and answer.schedule.makespan <= job.best_so_far.solve.schedule.makespan
        and any("three workers" in warning for warning in answer.warnings)
        for job, answer in zip(before, answers, strict=True)
    )
    return Losses(count, sum(job.state == v1.JOB_STATE_RUNNING for job in before), kept)
