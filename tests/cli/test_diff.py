import pytest

from tests.cli.running import INFEASIBLE, paretime, saved


def plan(pour=3):
    dig = {
        "id": "dig",
        "modes": [{"duration": d, "cost": c} for d, c in [(5, 9), (4, 20), (2, 90)]],
    }
    return {
        "activities": [dig, {"id": "pour", "modes": [{"duration": pour}]}],
        "links": [{"predecessor": "dig", "successor": "pour"}],
    }


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path / "old.json", plan())
    saved(tmp_path / "new.json", plan(pour=7))
    paretime("solve", "old.json", "-o", "fast.json")
    paretime("solve", "old.json", "-o", "cheap.json", "--objective", "cost")
    paretime("solve", "new.json", "-o", "later.json")
    paretime("curve", "old.json", "-o", "curve.json")
    return tmp_path


@pytest.mark.parametrize(
    ("words", "time", "cost", "differences"),
    [
        ("old.json cheap.json fast.json", -3, 81, 0),
        ("old.json curve.json", -1, 11, 0),
        ("old.json curve.json --step 5", -2, 70, 0),
        ("old.json curve.json --step 8..5", -3, 81, 0),
        ("old.json new.json", 4, 0, 1),
        ("old.json cheap.json new.json", 1, 81, 1),
        ("old.json new.json later.json --objective cost", 1, 81, 1),
        ("old.json fast.json new.json later.json", 4, 0, 1),
    ],
)
def test_each_way_to_name_two_scenarios(folder, words, time, cost, differences):
    answer = paretime("diff", *words.split(), "--json").json
    assert (answer["makespan_change"], answer["cost_change"]["total"]) == (time, cost)
    assert len(answer["differences"]) == differences


def test_the_terminal_the_report_and_a_server_say_the_same(folder, server):
    files = "old.json", "new.json"
    answer = paretime("diff", *files, "--json", "--server", server.address).json
    ran = paretime("diff", *files, "-o", "diff.html", "-o", "diff.xlsx")
    assert ran.status == 0
    for text in (item["text"] for item in answer["differences"] + answer["moves"]):
        assert text in ran.out
    assert "pour" in (folder / "diff.html").read_text()


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ("old.json", "old.json: needs something to compare"),
        ("fast.json cheap.json", "fast.json: holds an answer"),
        ("old.json fast.json", "fast.json: holds no curve"),
        ("old.json fast.json cheap.json later.json", "later.json: is a third"),
        ("old.json fast.json later.json", "later.json, for old.json: is not a valid"),
        ("old.json fast.json curve.json", "curve.json: holds a curve"),
        ("old.json fast.json nowhere.json", "nowhere.json: there is no such file"),
        ("old.json fast.json cheap.json --deadline 9", "--deadline: has no effect"),
        ("old.json new.json --step 5", "--step: needs one project"),
        ("old.json new.json -o old.json", "--output old.json: is an input"),
    ],
)
def test_what_cannot_be_compared_is_named(folder, words, error):
    ran = paretime("diff", *words.split())
    assert (ran.status, f"error: {error}" in ran.err) == (2, True)


def test_a_version_without_a_schedule_shows_its_conflict(folder):
    ran = paretime("diff", "old.json", INFEASIBLE)
    assert (ran.status, "Why there is no schedule" in ran.err, ran.out) == (3, True, "")
