import tomllib
from datetime import UTC, date, datetime

import pytest

import paretime
from paretime import v1
from paretime.v1._plain import build_request, from_plain
from tests.data import ROOT


def test_either_case_and_short_enum_names_read_alike():
    camel = from_plain(v1.Link, {"predecessor": 7, "minLag": "1.5", "type": "start-to-start"})
    assert camel == v1.Link(predecessor="7", min_lag=1.5, type=v1.LINK_TYPE_START_TO_START)


def test_every_misspelt_key_and_wrong_type_is_named():
    data = {"activites": [], "activities": [{"id": "A", "modes": [{"duraton": 3, "cost": True}]}]}
    with pytest.raises(v1.InvalidInputError) as refusal:
        from_plain(v1.Project, data)
    assert str(refusal.value).splitlines() == [
        'activites: is not a field of Project. Did you mean "activities"?',
        'activities[0].modes[0].duraton: in activity "A", is not a field of Mode. '
        'Did you mean "duration"?',
        'activities[0].modes[0].cost: in activity "A", must be a number, not true.',
    ]


def test_further_fields_do_not_change_the_callers_request():
    request = v1.SolveRequest(project=v1.Project(name="x"), seed=3)
    built = build_request(v1.SolveRequest, request, {"seed": 4, "objective": "cost"})
    assert (request.seed, built.seed, built.objective, built.project.name) == (
        3,
        4,
        v1.OBJECTIVE_COST,
        "x",
    )


def test_dates_go_wherever_a_date_or_a_point_in_time_does():
    day, moment = date(2027, 3, 5), datetime(2027, 3, 5, 12, 30, 0, 999)
    plan = {
        "calendar": {"start": day, "holidays": [day, datetime(2027, 3, 8)]},
        "due_date": moment,
        "activities": [{"earliestStart": day, "progress": {"actual_start": moment}}],
        "resources": [{"capacity_changes": [{"time": day}]}],
    }
    typed = {
        "calendar": {"start": "2027-03-05", "holidays": ["2027-03-05", "2027-03-08"]},
        "due_date": "2027-03-05T12:30:00",
        "activities": [
            {
                "earliest_start_date": "2027-03-05",
                "progress": {"actual_start_date": "2027-03-05T12:30:00"},
            }
        ],
        "resources": [{"capacity_changes": [{"time_date": "2027-03-05"}]}],
    }
    assert from_plain(v1.Project, plan) == from_plain(v1.Project, typed)
    request = build_request(v1.SolveRequest, v1.SolveRequest(deadline=9), {"deadline": day})
    assert request == v1.SolveRequest(deadline_date="2027-03-05")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"due": datetime(2027, 3, 5, tzinfo=UTC)}, "due: must be a local time"),
        ({"due": date(2027, 3, 5), "dueDate": "2027-03-06"}, "due: is given twice"),
        ({"due": "2027-03-05"}, "A date as text goes in due_date"),
        ({"name": date(2027, 3, 5)}, "name: must be text, not a date"),
        ({"indirect_cost": date(2027, 3, 5)}, "indirect_cost: must be a number, not a date"),
        ({"calendar": {"holidays": [datetime(2027, 3, 5, 9)]}}, "must be a whole day"),
    ],
)
def test_a_date_that_does_not_fit_is_named(fields, message):
    with pytest.raises(v1.InvalidInputError, match=message):
        from_plain(v1.Project, fields)


def test_the_version_is_the_packages():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    assert paretime.__version__ == settings["project"]["version"]


def test_bytes_come_as_they_are_or_in_any_base64():
    for content in (b"\xfb\xff", "+/8=", "-_8", "+/\n8=\n"):
        assert from_plain(v1.File, {"content": content}).content == b"\xfb\xff"
    for content in ("id,duration", "é", "AAAAA", 7):
        with pytest.raises(v1.InvalidInputError, match="content: must be base64"):
            from_plain(v1.File, {"content": content})


def test_two_fields_of_which_one_may_be_given_are_refused():
    assert from_plain(v1.Task, {"solve": None, "curve": {}}).HasField("curve")
    with pytest.raises(v1.InvalidInputError, match="curve: is given beside solve"):
        from_plain(v1.Task, {"solve": {}, "curve": {}})
