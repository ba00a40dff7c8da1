import json

import pytest

from paretime.engine import solve
from paretime.formats import ReadWarning, read_project, write_project
from paretime.formats.native.answers import read_any_answer
from paretime.v1 import InvalidInputError
from paretime.v1._plain import to_plain
from tests.data import CASES, EXPECTED, case

BRIDGE = (CASES / "bridge.json").read_text()


def places(message):
    return [line.split(": ")[0] for line in message.split("\n")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings_read_alike(encoding, read):
    assert read(BRIDGE.encode(encoding), "plan.json").project == case("bridge")


def test_written_project_reads_back_equal(tmp_path):
    for name in EXPECTED:
        write_project(tmp_path / "plan.json", case(name))
        assert read_project(tmp_path / "plan.json") == case(name)


def test_file_cut_anywhere_says_that_it_is_cut_short(refusal):
    for length in range(20, len(BRIDGE) - 5, 97):
        assert "cut short" in refusal(BRIDGE[:length], "plan.json"), length


def test_faults_of_form_and_content_come_together(refusal):
    text = """{"activities": [
        {"id": "A", "modes": [{"duration": 1, "duration": 2, "cots": 5}]},
        {"id": "B", "modes": [{"duration": -1, "cost": NaN}]}],
      "links": [{"predecessor": "A", "successor": "Z"}]}"""
    message = refusal(text, "plan.json")
    assert set(places(message)) == {
        "activities[0].modes[0].duration",
        "activities[0].modes[0].cots",
        "activities[1].modes[0].duration",
        "activities[1].modes[0].cost",
        "links[0].successor",
    }
    assert 'in activity "A", is given more than once' in message


@pytest.mark.parametrize(
    ("activities", "place"),
    [
        ([{"id": "A", "mode": [{"duration": 1}]}], "activities[0].mode"),
        ([{"id": "A", "modes": 3}], "activities[0].modes"),
        ([{"id": ["A"], "modes": [{}]}], "activities[0].id"),
        (["A"], "activities[0]"),
        (
            [{"id": "A", "modes": [{"duration": "x", "linearCrash": {"minDuration": 2}}]}],
            "activities[0].modes[0].duration",
        ),
    ],
)
def test_one_slip_gives_one_fault(activities, place, refusal):
    project = {
        "activities": [*activities, {"id": "B", "modes": [{}]}],
        "links": [{"predecessor": "A", "successor": "B"}],
    }
    assert places(refusal(json.dumps(project), "plan.json")) == [place]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"name": "x",}', "no comma"),
        ("{'name': 1}", "double quotes"),
        ("[]", "one JSON object"),
        ("[" * 100_000, "nested"),
        ('{"due": ' + "9" * 5000 + "}", "64 bits"),
        (json.dumps({"activities": [{}] * 20_001}), "the limit is 20,000"),
        ('{"status": "STATUS_OPTIMAL", "schedule": {}}', "an answer, not a project"),
    ],
    ids=range(7),
)
def test_broken_json_is_refused_with_its_cause(text, message, refusal):
    assert message in refusal(text, "plan.json")


def test_missing_and_oversized_files_are_refused(tmp_path):
    with pytest.raises(InvalidInputError, match="no such file"):
        read_project(tmp_path / "plan.json")
    with (tmp_path / "plan.json").open("wb") as file:
        file.truncate(64 * 2**20 + 1)
    with pytest.raises(InvalidInputError, match="64 MiB"):
        read_project(tmp_path / "plan.json")


def test_whole_request_gives_its_project_and_a_warning(saved):
    with pytest.warns(ReadWarning, match='"deadline"'):
        project = read_project(saved(f'{{"project": {BRIDGE}, "deadline": 9}}', "request"))
    assert project == case("bridge")


def test_answer_or_bare_schedule_reads_back(saved):
    answer = solve(case("bridge"), threads=1)
    assert read_any_answer(saved(json.dumps(to_plain(answer) | {"file": "x"}))) == answer
    assert read_any_answer(saved(json.dumps(to_plain(answer.schedule)))).schedule == answer.schedule
    with pytest.raises(InvalidInputError, match="a project, not an answer"):
        read_any_answer(saved(BRIDGE))


def test_mode_that_leaves_its_duration_out_is_warned_of(read, tmp_path):
    modes = [[{}], [{"duration": 0, "cost": 5}], [{"duration": 2}, {"cost": 9}], [{"cost": 1}]]
    activities = [{"id": f"a{n}", "modes": own} for n, own in enumerate(modes)]
    loaded = read(json.dumps({"activities": activities}), "plan.json")
    [warning] = loaded.warnings
    assert warning.endswith('"activities[2].modes[1] of a2", "activities[3].modes[0] of a3".')
    write_project(tmp_path / "again.json", loaded.project)
    assert read((tmp_path / "again.json").read_text(), "plan.json").warnings == []


@pytest.mark.parametrize(
    ("unit", "read_as", "said"),
    [
        ("Stunden", "hour", 'read as "hour"'),
        ("semaines", "week", 'read as "week"'),
        ("sprint", "sprint", "one working day"),
        ("Monate", "Monate", "one working day"),
        ("Tage", "Tage", ""),
        ("hours", "hours", ""),
    ],
)
def test_unit_that_a_calendar_does_not_know_is_translated_or_warned_of(unit, read_as, said, read):
    loaded = read(json.dumps({"time_unit": unit}), "plan.json", start="2027-03-01")
    assert loaded.project.time_unit == read_as
    assert [said in warning for warning in loaded.warnings] == [True] * bool(said)


def test_crash_that_saves_money_is_warned_of(read):
    mode = {"duration": 5, "demands": {"crew": 1}, "linear_crash": {"min_duration": 3}}
    for price, is_slip in ((10, True), (100, False)):
        mode["linear_crash"]["cost_per_time"] = price
        project = {"resources": [{"id": "crew", "usage_rate": 100}]}
        project["activities"] = [{"id": "a", "modes": [mode]}]
        warnings = read(json.dumps(project), "plan.json").warnings
        assert any("saves money" in warning for warning in warnings) == is_slip
