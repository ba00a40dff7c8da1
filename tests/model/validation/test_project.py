import math

import pytest

from paretime import v1
from paretime.model.compiler.build import compile_project
from paretime.model.validation.project import project_faults, validate_request
from tests.building import activity, link, project

CRANE = [{"id": "crane", "capacity": 2}]


def faults(plan):
    return {fault.where: fault.message for fault in project_faults(plan)}


def test_every_fault_is_reported_at_once_with_its_path_and_activity():
    found = faults(
        project(
            activity("Roofing", -3),
            activity("Walls", math.nan, demands={"crain": 1}),
            activity("Walls", 2, cost=math.inf),
            resources=CRANE,
            links=[link("Roof", "Walls")],
        )
    )
    assert found == {
        "activities[0].modes[0].duration": (
            'in activity "Roofing", must not be negative, but is -3.'
        ),
        "activities[1].modes[0].duration": 'in activity "Walls", must be a finite number, not NaN.',
        'activities[1].modes[0].demands["crain"]': (
            'in activity "Walls", "crain" is not a resource. Did you mean "crane"?'
        ),
        "activities[2].id": '"Walls" is repeated: it is already the id of activities[1].',
        "activities[2].modes[0].cost": 'in activity "Walls", must be a finite number, not inf.',
        "links[0].predecessor": '"Roof" is not an activity. Did you mean "Roofing"?',
    }


@pytest.mark.parametrize(
    ("fields", "where"),
    [
        ({"fuzzy_duration": {"low": 1, "likely": 2, "high": 4}}, "modes[0].fuzzy_duration"),
        ({"overtime": {"duration": 6}}, "modes[0].overtime.duration"),
        ({"overtime": {"duration": 3, "cost": -1}}, "modes[0].overtime.cost"),
        ({"linear_crash": {"min_duration": 7}}, "modes[0].linear_crash.min_duration"),
        ({"linear_crash": {}, "overtime": {}}, "modes[0]"),
        ({"demands": {"crane": math.nan}}, 'modes[0].demands["crane"]'),
        ({"resource_crash": {"extras": {"x": {}}}}, 'modes[0].resource_crash.extras["x"]'),
        ({"latest_finish": math.inf}, "latest_finish"),
        ({"pinned_mode": 2}, "pinned_mode"),
        ({"progress": {}}, "progress.actual_start"),
        ({"progress": {"actual_start": 1}}, "progress.actual_start"),
        ({"progress": {"actual_start": 0, "overtime": True}}, "progress.overtime"),
    ],
)
def test_a_bad_field_of_an_activity_is_named(fields, where):
    assert list(faults(project(activity("A", 5, **fields), resources=CRANE))) == [
        f"activities[0].{where}"
    ]


@pytest.mark.parametrize(
    ("fields", "where"),
    [
        ({"pessimism": 1.5}, "pessimism"),
        ({"time_step": 0}, "time_step"),
        ({"resources": [*CRANE, *CRANE]}, "resources[1].id"),
        (
            {"resources": [{"id": "N", "nonrenewable": True, "capacity_changes": [{}]}]},
            "resources[0].capacity_changes",
        ),
        ({"links": [link("A", "B", min_lag=3, max_lag=2)]}, "links[0].max_lag"),
        ({"links": [link("A", "A")]}, "links[0]"),
        (
            {"links": [link("A", "B", mode_lags=[{"predecessor_mode": 1, "successor_mode": 2}])]},
            "links[0].mode_lags[0].successor_mode",
        ),
    ],
)
def test_a_bad_field_of_a_project_is_named(fields, where):
    assert list(faults(project(activity("A", 5), activity("B", 3), **fields))) == [where]


def test_a_precedence_cycle_is_named_link_by_link():
    links = [link("A", "B"), link("D", "A"), link("B", "C"), link("C", "A", "finish_to_start")]
    found = faults(project(*(activity(name, 2) for name in "ABCD"), links=links))
    assert (
        '"A" -> "B" (links[0]), "B" -> "C" (links[2]), "C" -> "A" (links[3]).' in found["links[0]"]
    )


@pytest.mark.parametrize(
    "links",
    [
        [link("A", "B"), link("B", "A", min_lag=-9)],
        [link("A", "B", "start_to_start"), link("B", "A", "start_to_start")],
        [link("A", "B", "start_to_start"), link("B", "A", "finish_to_finish")],
    ],
)
def test_a_cycle_that_the_lags_allow_is_valid(links):
    assert not faults(project(activity("A", 5), activity("B", 3), links=links))


def test_a_project_past_a_limit_is_refused_for_that_alone():
    plan = project(activity("A", modes=[{"duration": -1}] * 201))
    assert faults(plan) == {
        "activities[0].modes": 'in activity "A", has 201 entries; the limit is 200 modes.'
    }
    plan = v1.Project(activities=[{}] * 20_001)
    assert faults(plan) == {"activities": "has 20,001 entries; the limit is 20,000 activities."}


@pytest.mark.parametrize(
    ("fields", "where"),
    [
        ({"duration": 1 / 3}, "duration"),
        ({"duration": 1e300}, "duration"),
        ({"duration": 1, "cost": 0.1 + 0.2}, "cost"),
        ({"duration": 1, "demands": {"crane": 1e-19}}, 'demands["crane"]'),
    ],
)
def test_numbers_that_64_bits_cannot_hold_are_refused_by_name(fields, where):
    plan = project(
        activity("A", 70, cost=90, demands={"crane": 1}), activity("B", **fields), resources=CRANE
    )
    with pytest.raises(v1.InvalidInputError, match="64 bits") as refusal:
        compile_project(plan)
    assert refusal.value.faults[0].where == f"activities[1].modes[0].{where}"


def test_the_faults_of_a_request_and_of_its_project_come_together():
    request = v1.SolveRequest(
        project=project(activity("A", -1)), time_limit=0, deadline=math.nan, threads=-1
    )
    with pytest.raises(v1.InvalidInputError) as refusal:
        validate_request(request)
    named = {fault.where for fault in refusal.value.faults}
    assert named == {"project.activities[0].modes[0].duration", "time_limit", "deadline", "threads"}
