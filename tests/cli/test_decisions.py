"""Extra capacity, portfolios, levelling and `crews`, on projects small enough to work out."""

import pytest

from tests.cli.running import paretime, saved


def lifts(*durations, **fields):
    """Return a project of independent lifts on one crane."""
    activities = [
        {"id": f"lift-{k}", "modes": [{"duration": days, "demands": {"crane": 1}}]}
        for k, days in enumerate(durations)
    ]
    resources = [{"id": "crane", "capacity": 1}]
    return {"time_unit": "day", "resources": resources, "activities": activities} | fields


@pytest.fixture
def site(tmp_path):
    return saved(tmp_path / "site.json", lifts(4, 4, 4))


@pytest.fixture
def sites(tmp_path):
    return saved(tmp_path / "north.json", lifts(5)), saved(tmp_path / "south.json", lifts(3))


@pytest.mark.parametrize(
    ("price", "costs"),
    [("5000", [10_000, 5_000, 0]), ("5000+100/day", [10_800, 5_800, 0])],
)
def test_a_crane_for_hire_is_a_step_of_the_curve(site, price, costs):
    points = paretime("curve", site, "--expand", f"crane=2@{price}", "--json").json["points"]
    assert [(p["makespan"], p["cost"]) for p in points] == list(zip([4, 8, 12], costs, strict=True))


def test_what_is_hired_is_printed(site):
    rows = paretime("solve", site, "--expand", "crane=1@100/day").rows
    assert "Optimal: makespan 8 days, cost 800, hiring crane +1" in rows
    assert "Hired" in rows[rows.index("Resources") + 1]


@pytest.mark.parametrize(
    ("flag", "value"),
    [
        ("--expand", "crane"),
        ("--expand", "crane=2@-5"),
        ("--expand", "crane=1.5@5"),
        ("--expand", "digger=1@5"),
        ("--due", "nobody=5"),
        ("--due", "soon"),
        ("--penalty", "-3"),
    ],
)
def test_a_bad_change_is_named_by_its_flag(site, flag, value):
    ran = paretime("solve", site, flag, value)
    assert (ran.status, flag in ran.err, ran.out) == (2, True, "")


@pytest.mark.parametrize(("penalty", "finishes"), [(10, [8, 3]), (1000, [5, 8])])
def test_the_project_that_pays_less_waits(sites, tmp_path, penalty, finishes):
    terms = ["--due", "north=5", "--due", "south=3", "--penalty", f"north={penalty}"]
    terms += ["--penalty", "south=100"]
    answer = tmp_path / "answer.json"
    ran = paretime("solve", *sites, *terms, "--objective", "cost", "--json", "-o", answer)
    assert [part["finish"] for part in ran.json["schedule"]["subprojects"]] == finishes
    rows = paretime("show", *sites, answer, *terms).rows
    listed = rows[rows.index("Projects") + 2 :][:2]
    assert [row.split()[0] for row in listed] == ["north", "south"]
    assert paretime("check", *sites, answer, *terms).status == 0


def test_lateness_is_printed_with_the_objective_that_weighs_it(site):
    terms = ["--due", "lift-0=1", "--penalty", "lift-0=10"]
    rows = paretime("solve", site, *terms).rows
    assert rows[rows.index("Schedule") + 1].endswith("Late by")
    assert any("--objective cost" in row for row in rows)
    rows = paretime("solve", site, *terms, "--objective", "cost").rows
    assert "Penalties 30" in rows
    assert not any("--objective cost" in row for row in rows)


def test_two_values_for_one_name_are_refused(site):
    ran = paretime("solve", site, "--expand", "crane=1@5", "--expand", "crane=2@9")
    assert (ran.status, "crane has two values" in ran.err) == (2, True)


def test_no_file_of_a_portfolio_is_overwritten(sites):
    ran = paretime("solve", *sites, "--output", sites[1])
    assert (ran.status, "is an input" in ran.err) == (2, True)


def test_crews_says_what_one_more_unit_saves_here_on_a_server_and_later(site, tmp_path, server):
    answer, report = tmp_path / "answer.json", tmp_path / "crews.html"
    ran = paretime("crews", site, "-o", answer, "-o", report)
    assert any(row.startswith("crane") and " 4 " in row for row in ran.rows)
    assert "crane" in report.read_text()
    assert paretime("show", site, answer).rows == ran.rows
    for command in (["crews"], ["batch", "--crews"]):
        [crane] = paretime(*command, site, "--json", "--server", server.address).json["resources"]
        assert (crane["saved"], crane["proven"]) == (4, True)


def test_levelling_spreads_the_work_up_to_the_deadline(site, tmp_path):
    wide, answer = ["--capacity", "crane=3"], tmp_path / "level.json"
    flags = [site, *wide, "--objective", "level"]
    assert paretime("solve", *flags, "--json").json["schedule"]["roughness"] == 3 * 3 * 4
    ran = paretime("solve", *flags, "--deadline", 12, "--output", answer)
    assert "roughness 12" in ran.out
    for rows in (ran.rows, paretime("show", site, answer, *wide).rows):
        assert rows[rows.index("Levelling") + 2] == "crane 3 3 1"
        assert any("from 36 to 12" in row for row in rows)
