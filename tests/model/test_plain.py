import pytest

from paretime import v1
from paretime.v1._plain import build_request, from_plain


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
