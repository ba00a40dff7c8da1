import json

from paretime import v1
from paretime.cli.output.answer import print_answer
from paretime.reports.report import Report
from tests.cli.running import BRIDGE, INFEASIBLE, paretime, saved


def test_an_infeasible_answer_prints_its_conflict_and_repairs(tmp_path):
    ran = paretime("solve", INFEASIBLE, "--output", tmp_path / "answer.json")
    conflict = json.loads((tmp_path / "answer.json").read_text())["conflict"]
    why, repairs = ran.out.split("\nRepairs\n")
    assert conflict["rules"] and all(rule["text"] in why for rule in conflict["rules"])
    assert conflict["repairs"] and all(fix["text"] in repairs for fix in conflict["repairs"])
    assert "crane" in why
    assert "Without any one of these rules" in why


def test_a_long_conflict_is_cut_short_and_not_called_minimal(capsys):
    rules = [v1.Rule(text=f"Rule {number}.") for number in range(2000)]
    answer = v1.SolveCurveResponse(status=v1.STATUS_INFEASIBLE, conflict=v1.Conflict(rules=rules))
    print_answer(Report(v1.Project(), answer))
    out = capsys.readouterr().out
    assert ("Rule 29." in out, "Rule 30." in out, "1,970 more" in out) == (True, False, True)
    assert "A smaller set of these rules may conflict too." in out


def test_the_critical_chain_is_printed_only_when_asked_for(tmp_path):
    assert "Critical chain" not in paretime("solve", BRIDGE, "-o", tmp_path / "a.html").out
    ran = paretime("solve", BRIDGE, "--critical-chain", "--output", tmp_path / "a.json")
    chain = json.loads((tmp_path / "a.json").read_text())["schedule"]["critical_chain"]
    start = ran.rows.index("Critical chain") + 1
    assert (chain[0]["activity"], chain[-1]["activity"]) == ("Site", "Erect")
    assert ran.rows[start : start + len(chain)] == [f"- {step['text']}" for step in chain]
    assert "Critical chain at 74 days" in paretime("curve", BRIDGE, "--critical-chain").rows


def test_a_replan_lists_what_moved(tmp_path):
    earlier = tmp_path / "earlier.json"
    paretime("solve", BRIDGE, "--objective", "cost", "--output", earlier)
    replan = ["--objective", "cost", "--start-from", earlier]
    assert "Nothing moved." in paretime("solve", BRIDGE, *replan).rows
    project = json.loads(BRIDGE.read_text())
    project["activities"][-1]["earliest_start"] = 120
    project["activities"].append({"id": "Paint", "modes": [{"duration": 2}]})
    rows = paretime("solve", saved(tmp_path / "later.json", project), *replan).rows
    lead, *moves = rows[rows.index("Moves from the earlier schedule") + 1 :][:3]
    assert lead == "1 shifted, 1 added."
    assert all(name in " ".join(moves) for name in ("Erect", "Paint"))
