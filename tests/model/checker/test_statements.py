import pytest

from paretime import engine
from paretime.model.checker.schedule import check_schedule
from tests.building import activity, link, project


@pytest.fixture
def solved():
    plan = project(
        activity("dig", 5, demands={"crew": 1}),
        activity("pour", 4, demands={"crew": 1}),
        activity("order", 2),
        links=[link("dig", "pour"), link("order", "pour")],
        resources=[{"id": "crew", "capacity": 1}],
        calendar={"start": "2027-03-01", "holidays": ["2027-03-09"]},
    )
    schedule = engine.solve(plan).schedule
    assert not check_schedule(plan, schedule).violations
    return plan, schedule


@pytest.mark.parametrize(
    ("position", "changes", "words"),
    [
        (1, {"start_date": "2027-03-05T17:00:00"}, '"pour" is dated "2027-03-05T17:00:00"'),
        (1, {"finish_date": "2027-03-11T17:00:00"}, "not its time of 9"),
        (0, {"finish_date": "2027-03-08T08:00:00"}, "not its time of 5"),
        (0, {"start_date": "soon"}, '"dig" is dated "soon"'),
        (2, {"total_float": 4}, "too much float"),
        (2, {"total_float": 2}, '"order" has more float than is stated'),
        (2, {"critical": True}, '"order" has a critical flag'),
        (0, {"critical": False}, '"dig" has a critical flag'),
    ],
)
def test_a_wrong_date_float_or_flag_is_a_violation(solved, position, changes, words):
    plan, schedule = solved
    for field, value in changes.items():
        setattr(schedule.activities[position], field, value)
    assert words in check_schedule(plan, schedule).violations[0]


def test_a_schedule_need_not_state_them(solved):
    solved[1].ClearField("finish_date")
    plan, schedule = solved
    for entry in schedule.activities:
        for field in ("start_date", "finish_date", "total_float", "critical"):
            entry.ClearField(field)
    assert not check_schedule(plan, schedule).violations
