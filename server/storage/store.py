"""Jobs as rows. Every method blocks; `Jobs` calls them on one thread of their own."""

import json
import sqlite3
import time
import uuid
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from paretime import v1
from paretime.server.requests.envelope import Submission
from paretime.server.storage.database import Database

Owners = Sequence[str]
"""A caller as the owner of new jobs, and then as an earlier release knew it."""

_EXPIRED_AT_ONCE = 200


class Record(NamedTuple):
    """A job without its request and answer."""

    number: int
    id: str
    owner: str
    request_id: str | None
    label: str
    kind: str
    state: v1.JobState.ValueType
    status: v1.Status.ValueType
    created: float
    finished: float | None


class TooManyJobs(Exception):
    """The limit on unfinished jobs is reached."""


class Store:
    """The jobs in one folder."""

    def __init__(self, folder: Path) -> None:
        self._database = Database(folder)
        self._execute = self._database.connection.execute
        count = self._execute("SELECT count(*) FROM jobs WHERE finished IS NULL")
        self.unfinished: int = count.fetchone()[0]

    def close(self) -> None:
        """Close the database."""
        self._database.close()

    def add(
        self, owners: Owners, submission: Submission, most_unfinished: int
    ) -> tuple[Record, bool]:
        """Return the new job and true, or the earlier one with this request id and false."""
        envelope, request_id, label = submission
        if earlier := self._first(f"{_owned_by(owners)} AND request_id = ?", *owners, request_id):
            return earlier, False
        if self.unfinished >= most_unfinished:
            raise TooManyJobs
        self._database.check_room(len(envelope.request))
        job_id = uuid.uuid4().hex
        row = (
            job_id,
            owners[0],
            request_id or None,
            label,
            envelope.kind.value,
            v1.JOB_STATE_QUEUED,
        )

        def insert() -> Record:
            number = self._execute(
                "INSERT INTO jobs (id, owner, request_id, label, kind, state, created)"
                " VALUES (?, ?, ?, ?, ?, ?, ?)",
                (*row, time.time()),
            ).lastrowid
            self._execute("INSERT INTO parts VALUES (?, 'request', ?)", (number, envelope.request))
            return self._select("number = ?", number)[0]

        record = self._database.write(insert)
        self.unfinished += 1
        return record, True

    def find(self, owners: Owners, job_id: str) -> tuple[Record, bytes | None] | None:
        """Return a job and its answer."""
        record = self._first(f"id = ? AND {_owned_by(owners)}", job_id, *owners)
        return record and (record, self.part(record, "answer"))

    def part(self, record: Record, name: str) -> bytes | None:
        """Return a job's request, checkpoint or answer."""
        query = "SELECT data FROM parts WHERE job = ? AND name = ?"
        row = self._execute(query, (record.number, name)).fetchone()
        return None if row is None else bytes(row[0])

    def next_unfinished(self, after: int) -> Record | None:
        """Return the oldest unfinished job whose number is greater than `after`."""
        return self._first("finished IS NULL AND number > ? ORDER BY number", after)

    def page(
        self, owners: Owners, state: int, running: Collection[str], before: int, size: int
    ) -> list[Record]:
        """Return jobs, newest first. `running` are the ids of those that only seem queued."""
        is_running = "finished IS NULL AND id IN (SELECT value FROM json_each(?))"
        shown = f"CASE WHEN {is_running} THEN {v1.JOB_STATE_RUNNING} ELSE state END"
        return self._select(
            f"{_owned_by(owners)} AND number < ? AND ? IN (0, {shown})"
            " ORDER BY number DESC LIMIT ?",
            *(*owners, before, state, json.dumps(list(running)), size),
        )

    def reassign(self, rightful: Callable[[str], str]) -> int:
        """Give each owner's jobs to its `rightful` one, and return how many moved."""
        owners = [owner for (owner,) in self._execute("SELECT DISTINCT owner FROM jobs")]
        moves = [(new, old) for old in owners if (new := rightful(old)) != old]

        def move() -> int:
            many = self._database.connection.executemany
            moved = many("UPDATE OR IGNORE jobs SET owner = ? WHERE owner = ?", moves).rowcount
            # Where both have used a request id, it keeps meaning the rightful owner's job.
            query = "UPDATE jobs SET owner = ?, request_id = NULL WHERE owner = ?"
            return moved + many(query, moves).rowcount

        if not moves:
            return 0
        moved = self._database.write(move, may_use_reserve=True)
        self._database.scrub()  # The former owner's name may have been a secret.
        return moved

    def save_checkpoint(self, record: Record, checkpoint: bytes) -> None:
        """Keep what an unfinished job has found."""
        self._database.check_room(len(checkpoint))
        query = (
            "REPLACE INTO parts SELECT number, 'checkpoint', ? FROM jobs"
            " WHERE number = ? AND finished IS NULL"
        )
        self._database.write(lambda: self._execute(query, (checkpoint, record.number)))

    def finish(self, record: Record, state: int, status: int, answer: bytes) -> None:
        """Make a job final. Only the first answer counts."""

        def update() -> bool:
            changed = self._execute(
                "UPDATE jobs SET state = ?, status = ?, finished = ?"
                " WHERE number = ? AND finished IS NULL",
                (state, status, time.time(), record.number),
            ).rowcount
            if changed:
                key = (record.number,)
                self._execute("DELETE FROM parts WHERE job = ? AND name = 'checkpoint'", key)
                self._execute("INSERT INTO parts VALUES (?, 'answer', ?)", (*key, answer))
            return bool(changed)

        self.unfinished -= self._database.write(update, may_use_reserve=True)

    def delete(self, record: Record) -> None:
        """Delete a final job."""
        self._delete("number = ? AND finished IS NOT NULL", record.number)

    def expire(self, finished_before: float) -> int:
        """Delete some of the jobs that are past their retention, and return how many."""
        old = f"SELECT number FROM jobs WHERE finished < ? LIMIT {_EXPIRED_AT_ONCE}"
        return self._delete(f"number IN ({old})", finished_before)

    def _delete(self, condition: str, value: object) -> int:
        def delete() -> sqlite3.Cursor:
            return self._execute(f"DELETE FROM jobs WHERE {condition}", (value,))

        return self._database.write(delete, may_use_reserve=True).rowcount

    def _first(self, condition: str, *values: object) -> Record | None:
        return next(iter(self._select(f"{condition} LIMIT 1", *values)), None)

    def _select(self, condition: str, *values: object) -> list[Record]:
        query = f"SELECT {', '.join(Record._fields)} FROM jobs WHERE {condition}"
        return [Record(*row) for row in self._execute(query, values)]


def _owned_by(owners: Owners) -> str:
    return f"owner IN ({', '.join('?' * len(owners))})"
