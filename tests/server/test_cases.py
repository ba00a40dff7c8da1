"""Every small case gives its proven result over real gRPC."""

import pytest

from paretime import v1
from tests.data import EXPECTED, case
from tests.server.support import passes


def names_with(key):
    return [name for name, expected in EXPECTED.items() if key in expected]


def assert_proven(answer):
    assert answer.status == v1.STATUS_OPTIMAL
    assert not [warning for warning in answer.warnings if "Internal fault" in warning]


@pytest.mark.parametrize("name", names_with("curve"))
def test_curve_is_the_expected_one(client, name):
    answer = client.solve_curve(case(name), time_limit=60)
    assert_proven(answer)
    assert [[point.makespan, point.cost] for point in answer.points] == EXPECTED[name]["curve"]
    assert all(point.proven and passes(case(name), point.schedule) for point in answer.points)


@pytest.mark.parametrize("name", names_with("shortest_makespan"))
def test_shortest_makespan_is_the_expected_one(client, name):
    answer = client.solve(case(name), time_limit=60)
    assert_proven(answer)
    assert answer.schedule.makespan == answer.bound == EXPECTED[name]["shortest_makespan"]
    assert passes(case(name), answer.schedule)


@pytest.mark.parametrize("name", names_with("least_cost"))
def test_least_cost_is_the_expected_one(client, name):
    answer = client.solve(case(name), objective="cost", time_limit=60)
    assert_proven(answer)
    assert answer.schedule.cost.total == answer.bound == EXPECTED[name]["least_cost"]
    assert passes(case(name), answer.schedule)


@pytest.mark.parametrize("name", names_with("infeasible"))
def test_infeasible_case_is_proven_so_by_both_calls(client, name):
    assert client.solve(case(name), time_limit=60).status == v1.STATUS_INFEASIBLE
    assert client.solve_curve(case(name), time_limit=60).status == v1.STATUS_INFEASIBLE
