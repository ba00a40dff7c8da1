"""The jobs' file."""

import contextlib
import shutil
import sqlite3
import time
import types

import pytest

from paretime import v1
from paretime.server.requests.envelope import read_submission
from paretime.server.storage.database import SCHEMA_VERSION, DiskFull
from paretime.server.storage.store import Store, TooManyJobs
from tests.server.support import SMALL


@pytest.fixture
def store(tmp_path):
    with contextlib.closing(Store(tmp_path)) as opened:
        yield opened


def add(store, most_unfinished=10, project=SMALL):
    data = v1.SubmitJobRequest(task={"solve": {"project": project}}).SerializeToString()
    return store.add(["ada"], read_submission(data), most_unfinished)[0]


def test_only_the_first_answer_counts(store):
    record = add(store)
    store.finish(record, v1.JOB_STATE_DONE, v1.STATUS_OPTIMAL, b"first")
    store.finish(record, v1.JOB_STATE_CANCELLED, v1.STATUS_UNKNOWN, b"second")
    found, answer = store.find(["ada"], record.id)
    assert (found.state, answer, store.unfinished) == (v1.JOB_STATE_DONE, b"first", 0)


def test_retention_deletes_finished_jobs_whole_and_no_others(store):
    finished, waiting = add(store), add(store)
    store.finish(finished, v1.JOB_STATE_DONE, v1.STATUS_OPTIMAL, b"answer")
    assert store.expire(time.time() - 3600) == 0
    assert store.expire(time.time() + 1) == 1
    assert store.find(["ada"], finished.id) is store.part(finished, "request") is None
    assert store.find(["ada"], waiting.id)


def test_unfinished_jobs_are_bounded(store):
    add(store, 1)
    with pytest.raises(TooManyJobs):
        add(store, 1)


def test_nearly_full_disk_refuses_jobs_until_some_are_deleted(tmp_path, monkeypatch):
    def usage(_):
        used = sum(file.stat().st_size for file in tmp_path.iterdir())
        return types.SimpleNamespace(total=2**22, free=2**22 - used)

    monkeypatch.setattr(shutil, "disk_usage", usage)
    large, records = v1.Project(name="x" * 200_000), []
    with contextlib.closing(Store(tmp_path)) as store:
        with pytest.raises(DiskFull):
            for _ in range(30):
                records.append(add(store, 99, large))
        assert usage(tmp_path).free > 0
        for record in records[:4]:
            store.finish(record, v1.JOB_STATE_DONE, v1.STATUS_OPTIMAL, b"answer")
            store.delete(record)
        assert add(store, 99, large).number == len(records) + 1


def test_second_server_cannot_take_the_folder(store, tmp_path):
    with pytest.raises(v1.InvalidInputError, match="another server"):
        Store(tmp_path)


def test_newer_schema_and_foreign_file_are_refused_untouched(tmp_path):
    newer, foreign = tmp_path / "newer", tmp_path / "foreign"
    Store(newer).close()
    with contextlib.closing(sqlite3.connect(newer / "jobs.sqlite")) as connection:
        connection.execute(f"PRAGMA user_version = {SCHEMA_VERSION + 1}")
    foreign.mkdir()
    (foreign / "jobs.sqlite").write_text("somebody's notes " * 99)
    for folder, cause in ((newer, "newer Paretime"), (foreign, "not a database")):
        before = (folder / "jobs.sqlite").read_bytes()
        with pytest.raises(v1.InvalidInputError, match=cause):
            Store(folder)
        assert (folder / "jobs.sqlite").read_bytes() == before


def test_jobs_change_owner_whole_although_both_have_used_a_request_id(store):
    data = v1.SubmitJobRequest(task={"solve": {"project": SMALL}}, request_id="monday")
    submission = read_submission(data.SerializeToString())
    old, new = (store.add([owner], submission, 9)[0] for owner in ("slip", "ada"))
    assert store.reassign(lambda _: "ada") == 1
    assert [record.id for record in store.page(["ada"], 0, [], 99, 9)] == [new.id, old.id]
    assert store.add(["ada"], submission, 9) == (new, False)


def test_commits_are_flushed_to_the_drive_on_macos_too(store):
    assert store._execute("PRAGMA fullfsync").fetchone() == (1,)
