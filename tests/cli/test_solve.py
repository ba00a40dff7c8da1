import json
from importlib.metadata import version

import pytest

from paretime import engine
from tests.cli.running import BRIDGE, INFEASIBLE, WAREHOUSE, paretime, saved
from tests.data import CASES, EXPECTED


@pytest.mark.parametrize(
    ("flags", "makespan", "cost"),
    [
        ("--budget 143500", 60, 143500),
        ("--objective cost", 105, 96200),
        ("--objective cost --deadline 75", 74, 112500),
        ("--budget 120000", 68, 118500),
        ("--objective balanced", 74, 112500),
        ("--objective weighted --time-weight 1 --cost-weight 0", 60, 143500),
        ("--objective weighted --time-weight 0 --cost-weight 1", 105, 96200),
    ],
)
def test_goal_flags_choose_their_point_of_the_curve(flags, makespan, cost):
    ran = paretime("solve", BRIDGE, "--json", *flags.split())
    schedule = ran.json["schedule"]
    assert (ran.status, schedule["makespan"], schedule["cost"]["total"]) == (0, makespan, cost)


def test_search_flags_reach_the_engine():
    flags = ["--method=ga", "--threads=1", "--seed=7", "--max-evaluations=500"]
    flags.append("--param=population=10")
    first, second = (paretime("solve", CASES / "two-phase.json", "--json", *flags) for _ in "12")
    statistics = first.json["statistics"]
    assert (statistics["method"], statistics["threads"]) == ("METHOD_GA", 1)
    assert 0 < int(statistics["evaluations"]) <= 510
    assert first.json["schedule"] == second.json["schedule"]


def test_a_person_gets_the_schedule_the_cost_breakdown_and_the_proof():
    ran = paretime("solve", CASES / "hired-neutral.json", "--objective", "cost")
    assert "ID Mode Start Finish Duration Float Critical" in ran.rows
    assert {"Resources 943", "Indirect 42", "Penalties 32", "Total 1,017"} <= set(ran.rows)
    assert "Optimal: makespan 21, cost 1,017" in ran.rows
    assert "It is proven that no schedule is cheaper." in ran.rows


def test_the_same_answer_comes_from_a_server(server):
    ran = paretime("curve", BRIDGE, "--json", "--server", server.address)
    points = [[point["makespan"], point["cost"]] for point in ran.json["points"]]
    assert (ran.status, points) == (0, EXPECTED["bridge"]["curve"])
    refused = paretime("solve", BRIDGE, "--time-limit", "-1", "--server", server.address)
    assert (refused.status, refused.err.startswith("error: --time-limit: ")) == (2, True)


def test_an_infeasible_project_exits_with_3_unless_resources_are_ignored():
    ran = paretime("solve", INFEASIBLE, "--json")
    assert (ran.status, ran.json["status"]) == (3, "STATUS_INFEASIBLE")
    assert paretime("curve", INFEASIBLE).status == 3
    assert paretime("solve", INFEASIBLE, "--ignore-resources").status == 0


def test_finding_nothing_exits_with_4_and_claims_no_proof():
    flags = ["--method", "ga", "--max-evaluations", "20", "--deadline", "62", "--budget", "2763"]
    ran = paretime("solve", CASES / "overtime-table4.json", *flags)
    assert (ran.status, "proves nothing" in ran.out) == (4, True)


def test_an_empty_project_has_a_schedule_and_a_curve(tmp_path):
    empty = saved(tmp_path / "empty.json", {})
    assert "Optimal: makespan 0" in paretime("solve", empty).rows
    assert "Optimal: 1 point, makespan 0 at cost 0" in paretime("curve", empty).rows


def test_a_date_as_deadline_means_the_end_of_that_day():
    ran = paretime("solve", WAREHOUSE, "--objective", "cost", "--deadline", "2027-05-21")
    assert "Optimal: makespan 58 days, ending 2027-05-21 17:00, cost 627,500 EUR" in ran.rows


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve --deadline soon", "--deadline: must be a number"),
        ("solve --deadline nan", "--deadline: must be a finite time"),
        ("solve --deadline 2027-05-21", "--deadline: is a date, but the project has no calendar"),
        ("solve --budget -1", "--budget: "),
        ("solve --time-limit inf", "--time-limit: "),
        ("solve --threads 9999", "--threads: "),
        ("solve --seed -1", "--seed: must be a whole number"),
        ("solve --time-weight 2", "Add --objective weighted"),
        ("solve --objective fast", "'fast' is not one of"),
        ("solve --method ga --param populaton=9", 'Did you mean "population"?'),
        ("solve --method ga --param population=many", "--param population: must be a number"),
        ("solve --method ga --param tenure=3", "--param tenure: "),
        ("solve --param population", "not of the form name=value"),
        ("solve --param tenure=1 --param tenure=2", "given twice"),
        ("solve --start-from missing.json", "missing.json"),
        ("curve --schedules some", "--schedules: must be a whole number"),
        ("curve --schedules 99999999999", "--schedules: must be a whole number"),
        ("curve --step 1..2..3", "--step: must be one makespan"),
    ],
)
def test_a_bad_option_is_refused_by_its_name(arguments, message):
    command, *flags = arguments.split()
    ran = paretime(command, BRIDGE, "--json", *flags)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_every_fault_of_a_project_is_reported_at_once(tmp_path):
    activities = [
        {"id": "a", "modes": [{"duration": -1}]},
        {"id": "b", "modes": [{"durration": 1}]},
    ]
    ran = paretime("solve", saved(tmp_path / "bad.json", {"activities": activities}))
    assert (ran.status, len(ran.err.splitlines())) == (2, 2)
    assert "activities[0].modes[0].duration" in ran.err
    assert 'Did you mean "duration"?' in ran.err


def test_warnings_go_to_standard_error_and_into_the_json(tmp_path):
    project = {"time_step": 1, "activities": [{"id": "a", "modes": [{"duration": 1.5}]}]}
    whole_request = saved(tmp_path / "request.json", {"project": project, "seed": 1})
    ran = paretime("solve", whole_request, "--json")
    from_reader, from_engine = ran.json["warnings"]
    assert "whole request" in from_reader
    assert [ran.err.count(text) for text in (from_reader, from_engine)] == [1, 1]


def test_names_cannot_drive_the_terminal(tmp_path):
    name = "\x1b[2J[red]x[/red]\n:smile:\u202e"
    project = json.loads(BRIDGE.read_text()) | {"name": name, "currency": name, "time_unit": name}
    for activity in project["activities"]:
        activity["name"] = name
    for command in ("solve", "curve"):
        ran = paretime(command, saved(tmp_path / "p.json", project), "--all", "--critical-chain")
        assert r"\x1b[2J[red]x[/red]\n:smile:\u202e" in ran.out
        assert not {"\x1b", "\u202e"} & set(ran.out + ran.err)


def test_an_internal_fault_exits_with_1_and_no_traceback(monkeypatch):
    monkeypatch.delenv("PARETIME_TRACEBACK", raising=False)
    monkeypatch.setattr(engine, "solve", lambda *_, **__: 1 / 0)
    ran = paretime("solve", BRIDGE)
    assert (ran.status, "ZeroDivisionError" in ran.err, "Traceback" in ran.err) == (1, True, False)


LIMITED = """Deadline,6
Budget,900

ID,Predecessors,Duration,Crash Time,Cost,Crash Cost
A,,5,2,100,400
B,A,4,2,100,700
"""


def test_a_tables_deadline_and_budget_hold_unless_a_flag_replaces_them(tmp_path, server):
    table = tmp_path / "plan.csv"
    table.write_text(LIMITED)

    def makespans(*flags):
        of_curve = paretime("curve", table, "--json", *flags).json["points"]
        compared = paretime("compare", table, "--methods", "auto", "--json", *flags).json["curve"]
        assert [point["makespan"] for point in of_curve] == [pair[0] for pair in compared]
        ends = []
        for objective in ("makespan", "cost"):
            common = [table, "--json", "--objective", objective, *flags]
            solved = paretime("solve", *common)
            batched = paretime("batch", *common, "--server", server.address)
            assert solved.json["schedule"] == batched.json["schedule"]
            assert "not applied" not in solved.err + batched.out
            ends.append(solved.json["schedule"]["makespan"])
        assert ends == [compared[0][0], compared[-1][0]]
        return ends

    assert makespans() == [5, 6]
    assert makespans("--deadline", 8) == [5, 8]
    assert makespans("--budget", 2000) == [4, 6]
    assert paretime("solve", table, "--deadline", 4).status == 3
    flags = [table, "--json", "--spread", "1,3", "--runs", 100]
    risk = paretime("risk", *flags).json
    assert (risk["deadline"], risk["budget"]) == (6, 900)
    assert "not applied" in paretime("crews", table).err


def test_the_version_is_printed():
    assert paretime("--version").out == f"paretime {version('paretime')}\n"


def test_no_summary_in_the_list_of_commands_is_cut_short():
    rows = paretime("--help").rows
    commands = rows[rows.index("Commands:") + 1 :]
    assert commands[0].startswith("ui ")
    assert [row for row in commands if row.endswith("...")] == []
