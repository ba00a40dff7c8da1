import pytest

from tests.cli.running import BRIDGE, INFEASIBLE, paretime
from tests.data import EXPECTED


def test_each_method_is_measured_against_the_others():
    ran = paretime("compare", BRIDGE, "--methods", "cp-sat,sd", "--time-limit", 120, "--json")
    exact, descent = ran.json["methods"]
    proven = EXPECTED["bridge"]["curve"]
    assert ran.status == 0
    assert ran.json["curve"] == exact["curve"] == proven
    assert (exact["method"], exact["hypervolume"], exact["coverage"]) == ("cp-sat", 1, 1)
    assert descent["coverage"] == sum(point in proven for point in descent["curve"]) / len(proven)
    assert 0 < descent["coverage"] < descent["hypervolume"] < 1


@pytest.mark.parametrize(
    "spelling", [["nsga2,sd"], ["nsga2", "sd"], ["NSGA2, sd", "--methods", "sd"]]
)
def test_table_has_one_row_for_each_method(spelling):
    rows = paretime("compare", BRIDGE, "--methods", *spelling).rows
    assert (
        rows[0] == "Method Status Seconds Evaluations Points Shortest Cheapest Hypervolume Coverage"
    )
    assert [row.split()[0] for row in rows[1 : rows.index("")]] == ["nsga2", "sd"]


def test_setting_goes_to_the_methods_that_have_it():
    ran = paretime("compare", BRIDGE, "--methods", "nsga2,sd", "--param", "deadlines=1", "--json")
    assert [row["points"] > 2 for row in ran.json["methods"]] == [True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--methods", "ga,nsga"], '--methods: "nsga" is not a method. Did you mean "nsga2"?'),
        (["--methods", "sd,ga", "--param", "population=2"], "population: must be from 4 to 10,000"),
        (["--methods", "sd,ga", "--param", "tenure=2"], "It belongs to tabu."),
        (["ga"], "Name methods after --methods."),
    ],
)
def test_bad_usage_is_refused_before_any_method_runs(arguments, message):
    ran = paretime("compare", BRIDGE, *arguments)
    assert ran.status == 2
    assert message in ran.err
    assert "Running" not in ran.err


@pytest.mark.parametrize(("methods", "status"), [("sd", 4), ("sd,cp-sat", 3)])
def test_exit_status_tells_infeasible_from_nothing_found(methods, status):
    ran = paretime("compare", INFEASIBLE, "--methods", methods, "--max-evaluations", 100)
    assert (ran.status, ran.rows[-1]) == (status, "No method found a schedule.")


def test_methods_can_run_on_a_server(server):
    here, there = (
        paretime("compare", BRIDGE, "--methods", "sd", "--json", *flags).json["curve"]
        for flags in ([], ["--server", server.address])
    )
    assert here == there != []
