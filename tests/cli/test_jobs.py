"""`paretime jobs`."""

import json
import uuid

import pytest

from benchmarks.load.server import wait_for
from paretime.cli.main import main
from tests.data import CASES, EXPECTED
from tests.server.support import ENDLESS

BRIDGE = str(CASES / "bridge.json")


@pytest.fixture
def jobs(server, capsys, monkeypatch):
    monkeypatch.setenv("PARETIME_SERVER", server.address)

    def run(*arguments):
        status = main(["jobs", *arguments])
        return status, *capsys.readouterr()

    return run


def test_job_from_submit_to_delete(jobs):
    job_id = jobs("submit", BRIDGE, "--objective", "cost")[1].strip()
    status, out, _ = jobs("watch", job_id, "--json")
    assert status == 0
    assert json.loads(out)["schedule"]["cost"]["total"] == EXPECTED["bridge"]["least_cost"]
    assert "Optimal" in jobs("get", job_id)[1]
    assert json.loads(jobs("get", job_id, "--json")[1])["state"] == "JOB_STATE_DONE"
    row = jobs("list", "--limit", "1", "--state", "done")[1].splitlines()[-1]
    assert row.split()[:3] + row.split()[-1:] == [job_id, "done,", "optimal", "bridge.json"]
    assert "done" in jobs("cancel", job_id)[1]
    status, out, err = jobs("delete", "nothing", job_id)
    assert (status, "deleted" in out, 'no job "nothing"' in err) == (2, True, True)
    assert jobs("get", job_id)[0] == 2


def test_request_id_makes_submitting_repeatable(jobs):
    command = ("submit", BRIDGE, "--request-id", uuid.uuid4().hex)
    assert jobs(*command) == jobs(*command)
    status, _, err = jobs(*command, "--seed", "2")
    assert status == 2
    assert "other content" in err


def test_watch_exits_as_solve_does_and_a_label_stays_text(jobs):
    file = str(CASES / "infeasible-window.json")
    job_id = jobs("submit", file, "--label", "\x1b[2J[bold]x")[1].strip()
    assert jobs("watch", job_id)[0] == 3
    assert r"\x1b[2J[bold]x" in jobs("list", "--limit", "1")[1]


def test_get_shows_the_best_so_far(jobs, client):
    job_id = client.submit_job(ENDLESS, time_limit=600, threads=1).id
    try:
        wait_for(lambda: client.get_job(job_id).HasField("best_so_far"))
        assert "The best so far" in jobs("get", job_id)[1]
    finally:
        client.cancel_job(job_id)
    assert "The best so far" not in jobs("get", job_id)[1]
