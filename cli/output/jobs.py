"""Jobs in the terminal."""

from collections.abc import Sequence
from datetime import UTC

from google.protobuf.timestamp_pb2 import Timestamp

from paretime import v1
from paretime.cli.output.answer import outline, print_answer
from paretime.cli.output.terminal import note, print_json, print_table, say, warn
from paretime.reports.report import Report
from paretime.reports.verdict import Answer
from paretime.v1._plain import to_plain


def print_job_json(job: v1.Job) -> None:
    """Print a job as one line."""
    print_json(to_plain(job), one_line=True)


def print_job_line(job: v1.Job) -> None:
    """Print a job's id, state and label."""
    say(f"{job.id}  {_state(job)}  {job.label}".rstrip())


def print_job(job: v1.Job) -> None:
    """Print a job and its answer."""
    print_job_line(job)
    moments = [f"Submitted {_local(job.create_time)}"]
    if job.HasField("finish_time"):
        moments += [f"finished {_local(job.finish_time)}", f"kept until {_local(job.expire_time)}"]
    say(", ".join(moments) + ".", "dim")
    if job.answer.HasField("failure"):
        say(job.answer.failure.message)
    elif outcome := job.answer.WhichOneof("outcome"):
        print_response(getattr(job.answer, outcome))


def print_response(answer: Answer) -> None:
    """Print an answer and its warnings. Without the project, names and units are missing."""
    for warning in answer.warnings:
        warn(warning)
    print_answer(Report(outline(answer), answer))


def print_jobs(jobs: Sequence[v1.Job]) -> None:
    """Print a table of jobs."""
    if not jobs:
        note("No jobs.")
        return
    rows = [(job.id, _state(job), _local(job.create_time), job.label) for job in jobs]
    print_table(("Job", "State", "Submitted", "Label"), rows)


def _state(job: v1.Job) -> str:
    state = v1.JobState.Name(job.state).removeprefix("JOB_STATE_").lower()
    status = v1.Status.Name(job.status).removeprefix("STATUS_").lower()
    return f"{state}, {status}" if job.status else state


def _local(moment: Timestamp) -> str:
    return f"{moment.ToDatetime(UTC).astimezone():%Y-%m-%d %H:%M:%S}"
