"""`risk` and `--confidence`. One task of 10 days with --spread 1,2 is late by 10 (1 - sqrt U)."""

import pytest

from tests.cli.running import paretime, saved

MODES = [{"duration": 10, "cost": 100}, {"duration": 6, "cost": 300}]
SPREAD = ["--spread", "1,2"]
P80 = 20 - 10 * 0.2**0.5


@pytest.fixture
def task(tmp_path):
    return saved(tmp_path / "task.json", {"activities": [{"id": "dig", "modes": MODES}]})


@pytest.fixture
def cheap_plan(task, tmp_path):
    paretime("solve", task, "--objective", "cost", "--output", tmp_path / "plan.json")
    return ["--plan", tmp_path / "plan.json"]


def test_the_plan_that_is_given_is_played_and_otherwise_the_shortest(task, cheap_plan):
    limits = ["--deadline", 15, "--budget", 200, "--runs", 4000]
    answer = paretime("risk", task, *cheap_plan, *SPREAD, *limits, "--json").json
    assert (answer["runs"], answer["budget_chance"]) == (4000, 1)
    assert answer["deadline_chance"] == pytest.approx(0.75, abs=0.03)
    assert answer["makespan"]["p80"] == pytest.approx(P80, abs=0.3)
    shortest = paretime("risk", task, *SPREAD, *limits, "--json").json
    assert (shortest["deadline_chance"], shortest["budget_chance"]) == (1, 0)


def test_a_simulation_is_printed_written_and_shown_again(task, tmp_path):
    files = [tmp_path / f"risk.{kind}" for kind in ("json", "html", "xlsx", "csv")]
    ran = paretime("risk", task, *SPREAD, *(word for file in files for word in ("-o", file)))
    assert (ran.status, "P80" in ran.out, "10,000 runs" in ran.out) == (0, True, True)
    assert all(file.stat().st_size for file in files)
    shown = paretime("show", task, files[0]).rows
    assert shown == [row for row in ran.rows if not row.startswith("With 1 to 2 times")]
    assert paretime("check", task, files[0]).status == 0


def test_a_server_a_batch_and_a_job_play_the_same_runs(task, cheap_plan, server, tmp_path):
    flags, remote = [task, *cheap_plan, *SPREAD, "--seed", 3], ["--server", server.address]
    expected = paretime("risk", *flags, "--json").json["makespan"]
    job = paretime("jobs", "submit", "--risk", *flags, *remote).out.strip()
    batch = ["batch", "--risk", *flags, "--output", tmp_path / "all.jsonl"]
    for command in (["risk", *flags], batch, ["jobs", "watch", job]):
        assert paretime(*command, *remote, "--json").json["makespan"] == expected
    assert "1 from an earlier run" in paretime(*batch, *remote).err
    assert "P80" in paretime("jobs", "get", job, *remote).out
    assert paretime("jobs", "delete", job, *remote).status == 0


@pytest.mark.parametrize(("confidence", "cost"), [("0.5", 100), ("90%", 300), ("P90", 300)])
def test_being_surer_costs_more(task, confidence, cost):
    goal = ["--objective", "cost", "--deadline", 15, "--time-limit", 2]
    ran = paretime("solve", task, *goal, *SPREAD, "--confidence", confidence, "--json")
    assert ran.json["schedule"]["cost"]["total"] == cost


def test_a_curve_gains_its_finishes_at_a_confidence(task):
    flags = [task, *SPREAD, "--confidence", 0.8, "--time-limit", 2]
    points = paretime("curve", *flags, "--json").json["points"]
    assert [p["makespan_at_confidence"] for p in points] == pytest.approx([0.6 * P80, P80], abs=0.4)
    assert "P80 makespan" in paretime("curve", *flags).out


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("risk --spread 1.2", "--spread"),
        ("risk --spread 1.1,1.3", "--spread"),
        ("risk --spread nan,2", "--spread"),
        ("risk --runs 0", "--runs"),
        ("risk --runs -1", "--runs"),
        ("risk --deadline soon", "--deadline"),
        ("solve --confidence 0.8", "--confidence"),
        ("solve --spread 1,2", "--spread: has no effect"),
        ("batch --curve --spread 1,2", "--spread: has no effect"),
        ("batch --crews --threads -1", "--threads"),
        ("solve --confidence 80 --deadline 9", "--confidence"),
        ("batch --runs 10", "--runs: needs --risk"),
        ("batch --risk --objective cost", "--objective: does not go with --risk"),
        ("batch --risk --curve", "--risk: cannot go with --curve"),
        ("batch --crews --deadline 9", "--deadline: does not go with --crews"),
    ],
)
def test_a_fault_is_named_by_its_flag(task, words, flag):
    ran = paretime(*words.split(), task)
    assert (ran.status, f"error: {flag}" in ran.err, ran.out) == (2, True, "")
