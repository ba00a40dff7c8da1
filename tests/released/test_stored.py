"""What users stored with a release opens whole."""

import json
import shutil

import pytest

from benchmarks.load.server import ServerProcess
from paretime import v1
from paretime.formats import read_project
from paretime.formats.native.answers import read_any_answer
from paretime.v1._plain import from_plain
from tests.cli.running import paretime
from tests.data import ROOT, shared

STORED = ROOT / "tests/released/13473d1"
OURS = [
    ("warehouse.json", "warehouse.solve.json"),
    ("warehouse.json", "warehouse.curve.json"),
    ("replan-roof-day-6.json", "replan-roof-day-6.solve.json"),
    ("template.xlsx", "template.solve.json"),
]
PLANNERS = [("airport.xer", "airport.solve.json"), ("packt-ozb-workshops.xer", "ozb.solve.json")]


@pytest.mark.parametrize("name", ["warehouse.json", "replan-roof-day-6.json"])
def test_a_project_opens_with_every_field(name):
    assert read_project(STORED / name) == from_plain(
        v1.Project, json.loads((STORED / name).read_text())
    )


@pytest.mark.parametrize(("plan", "saved"), OURS)
def test_an_answer_still_passes_the_checker_and_is_found_again(plan, saved):
    assert paretime("check", STORED / plan, STORED / saved).status == 0
    old = json.loads((STORED / saved).read_text())
    new = paretime("curve" if "points" in old else "solve", STORED / plan, "--json").json

    def results(answer):
        return [(p["makespan"], p["cost"]) for p in answer.get("points") or [answer["schedule"]]]

    assert results(new) == results(old)


@pytest.mark.parametrize(("plan", "saved"), OURS + PLANNERS)
def test_an_answer_is_shown_and_started_from(plan, saved, tmp_path):
    is_ours = (plan, saved) in OURS
    plan = STORED / plan if is_ours else shared(f"planner/xer/{plan}")
    saved = STORED / saved if is_ours else shared(f"released/13473d1/{saved}")
    answer = read_any_answer(saved)
    flags = ["--project", "OZB-16"] if "ozb" in saved.name else []
    shown = paretime("show", plan, saved, *flags, "--output", tmp_path / "report.html")
    assert shown.status == 0, shown.err
    assert (tmp_path / "report.html").stat().st_size > 10_000
    if isinstance(answer, v1.SolveResponse):
        again = paretime("solve", plan, *flags, "--start-from", saved, "--time-limit", 3, "--json")
        assert len(again.json["schedule"]["activities"]) == len(answer.schedule.activities)
        assert len(again.json.get("moves", [])) <= len(answer.schedule.activities) / 2


def test_the_job_database_gives_every_job(tmp_path):
    shutil.copy(STORED / "jobs.sqlite", tmp_path)
    flags = "--workers", 1, "--data-dir", tmp_path, "--retention-days", 36500
    with ServerProcess(*flags) as server, server.client() as client:
        for stored in json.loads((STORED / "jobs.json").read_text()):
            expected = stored | stored.get("once_run", {})
            client.watch_job(stored["id"])
            job = client.get_job(stored["id"])
            answer = getattr(job.answer, job.answer.WhichOneof("outcome"))
            assert (job.request_id, job.label) == (stored["request_id"], stored["label"])
            assert v1.JobState.Name(job.state) == expected["state"]
            assert v1.Status.Name(answer.status) == expected["status"]
            assert answer.HasField("conflict") == expected.get("has_conflict", False)
            if "points" in expected:
                assert [[p.makespan, p.cost] for p in answer.points] == expected["points"]
            elif "makespan" in expected:
                found = answer.schedule.makespan, answer.schedule.cost.total
                assert found == (expected["makespan"], expected["cost"])
