"""The calls on jobs."""

import asyncio
import contextlib
from collections.abc import Collection

from google.protobuf.message import Message
from grpc import StatusCode

from paretime import v1
from paretime.server.requests.admission import Admission
from paretime.server.requests.envelope import Envelope, parse_short, read_submission, same_request
from paretime.server.requests.validator import Inspector
from paretime.server.rpc.call import Call, Method
from paretime.server.rpc.errors import Refusal
from paretime.server.rpc.wire import embedded
from paretime.server.storage.database import DiskFull
from paretime.server.storage.runner import Runner
from paretime.server.storage.store import Record, TooManyJobs
from paretime.v1._errors import quoted

_DEFAULT_PAGE, _LARGEST_PAGE = 100, 1000
_LONGEST_PAGE_TOKEN = 18
_SECONDS_TO_CANCEL = 30.0


class Jobs:
    """Without a runner the server has no data folder, and every call says so."""

    def __init__(
        self, runner: Runner | None, admission: Admission, inspector: Inspector, most: int
    ) -> None:
        self._optional_runner = runner
        self._admission, self._inspector, self._most = admission, inspector, most

    def methods(self) -> dict[str, Method]:
        """Return the handlers by RPC name."""
        return {
            "SubmitJob": self._submit,
            "GetJob": self._get,
            "WatchJob": self._watch,
            "ListJobs": self._list,
            "CancelJob": self._cancel,
            "DeleteJob": self._delete,
        }

    @property
    def _runner(self) -> Runner:
        if self._optional_runner is None:
            message = "This server keeps no jobs. Start it with --data-dir."
            raise Refusal(StatusCode.FAILED_PRECONDITION, message)
        return self._optional_runner

    async def _submit(self, call: Call) -> bytes:
        runner = self._runner
        self._admission.check_open()
        self._inspector.check_room(call.request)
        submission = await self._inspector.run(read_submission, call.request)
        try:
            record, is_new = await runner.stored(
                runner.store.add, call.caller.owners, submission, self._most
            )
        except TooManyJobs:
            cause = f"The server has {self._most:,} unfinished jobs."
            raise Refusal.busy(cause, self._admission.retry_delay()) from None
        except DiskFull:
            message = "The server's disk is full, so the job was not stored. Earlier jobs are safe."
            raise Refusal(StatusCode.RESOURCE_EXHAUSTED, message) from None
        runner.has_work.set()
        call.noted["job"] = record.id
        if is_new:
            return self._reply(v1.SubmitJobResponse, record, None)
        await self._check_repeat(record, submission.envelope)
        return self._reply(v1.SubmitJobResponse, *await self._find(call, record.id))

    async def _check_repeat(self, record: Record, envelope: Envelope) -> None:
        earlier = await self._runner.stored(self._runner.store.part, record, "request") or b""
        longer, shorter = sorted((earlier, envelope.request), key=len, reverse=True)
        if record.kind != envelope.kind or not (
            longer == shorter
            or await self._inspector.run(same_request, longer, shorter, envelope.kind)
        ):
            message = (
                f"The request id {quoted(record.request_id or '')} belongs to job {record.id}, "
                "which has other content. Use a new request id."
            )
            raise Refusal(StatusCode.ALREADY_EXISTS, message)

    async def _get(self, call: Call) -> bytes:
        record, answer = await self._find(call, parse_short(v1.GetJobRequest, call.request).id)
        reply = self._reply(v1.GetJobResponse, record, answer)
        if answer is None and (best := await self._runner.best_so_far(record)):
            reply += embedded(
                v1.GetJobResponse, "job", embedded(v1.Job, "best_so_far", best.answer())
            )
        return reply

    async def _watch(self, call: Call) -> None:
        runner, job_id = self._runner, parse_short(v1.WatchJobRequest, call.request).id
        told, followed = None, None
        while True:
            change = runner.next_change(job_id)
            record, answer = await self._find(call, job_id)
            state = _state(record, runner.running())
            solve = runner.active[job_id].solve if state == v1.JOB_STATE_RUNNING else None
            if state != told:
                told = state
                await call.write(self._reply(v1.WatchJobResponse, record, answer))
            if answer is not None:
                return
            if runner.is_closing:
                raise Refusal.draining()
            if solve is not None and solve is not followed:
                followed = solve
                async for update in solve.updates():
                    await call.write(embedded(v1.WatchJobResponse, "update", update))
            await change.wait()

    async def _list(self, call: Call) -> bytes:
        runner, request = self._runner, parse_short(v1.ListJobsRequest, call.request)
        token = request.page_token or "9" * _LONGEST_PAGE_TOKEN
        if not (token.isdecimal() and len(token) <= _LONGEST_PAGE_TOKEN):
            raise Refusal.bad_input([v1.Fault("page_token", "is not one that this server gave.")])
        if request.state not in v1.JobState.values():
            raise Refusal.bad_input([v1.Fault("state", f"{request.state} is not a job's state.")])
        size, running = min(request.page_size or _DEFAULT_PAGE, _LARGEST_PAGE), runner.running()
        records = await runner.stored(
            runner.store.page, call.caller.owners, request.state, running, int(token), size + 1
        )
        return v1.ListJobsResponse(
            jobs=[self._job(record, running) for record in records[:size]],
            next_page_token=str(records[size - 1].number) if len(records) > size else "",
        ).SerializeToString()

    async def _cancel(self, call: Call) -> bytes:
        runner, job_id = self._runner, parse_short(v1.CancelJobRequest, call.request).id
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_SECONDS_TO_CANCEL):
                while True:
                    change = runner.next_change(job_id)
                    record, answer = await self._find(call, job_id)
                    if answer is not None:
                        return self._reply(v1.CancelJobResponse, record, answer)
                    if job_id not in runner.active:
                        self._admission.check_open()
                    elif busy := runner.active[job_id].unstored_by:
                        raise Refusal(*busy.args)
                    runner.cancel(record)
                    await change.wait()
        message = "The job has stopped, but that cannot be stored yet. Is the server's disk full?"
        raise Refusal(StatusCode.RESOURCE_EXHAUSTED, message)

    async def _delete(self, call: Call) -> bytes:
        record, answer = await self._find(call, parse_short(v1.DeleteJobRequest, call.request).id)
        if answer is None:
            message = f"Job {record.id} is not finished. Cancel it first."
            raise Refusal(StatusCode.FAILED_PRECONDITION, message)
        try:
            await self._runner.stored(self._runner.store.delete, record)
        except DiskFull:
            message = "The server's disk is too full even to delete a job."
            raise Refusal(StatusCode.RESOURCE_EXHAUSTED, message) from None
        return b""

    async def _find(self, call: Call, job_id: str) -> tuple[Record, bytes | None]:
        found = await self._runner.stored(self._runner.store.find, call.caller.owners, job_id)
        if found is None:
            message = f"You have no job {quoted(job_id)}. It may have expired or been deleted."
            raise Refusal(StatusCode.NOT_FOUND, message)
        call.noted["job"] = job_id
        return found

    def _reply(self, kind: type[Message], record: Record, answer: bytes | None) -> bytes:
        job = self._job(record, self._runner.running()).SerializeToString()
        if answer is not None:
            job += embedded(v1.Job, "answer", answer)
        return embedded(kind, "job", job)

    def _job(self, record: Record, running: Collection[str]) -> v1.Job:
        job = v1.Job(
            id=record.id,
            request_id=record.request_id or "",
            label=record.label,
            state=_state(record, running),
            status=record.status,
        )
        job.create_time.FromMilliseconds(round(1000 * record.created))
        if record.finished is not None:
            job.finish_time.FromMilliseconds(round(1000 * record.finished))
            job.expire_time.FromMilliseconds(
                round(1000 * (record.finished + self._runner.retention))
            )
        return job


def _state(record: Record, running: Collection[str]) -> v1.JobState.ValueType:
    is_running = record.finished is None and record.id in running
    return v1.JOB_STATE_RUNNING if is_running else record.state
