"""Every field of a request has a handler, and no algorithm takes a feature unasked."""

from enum import Flag
from importlib import import_module

import pytest

from paretime import engine, v1
from paretime.cp_models.bounds.simple import prove_cheaply
from paretime.heuristics.published import registry
from paretime.model.compiler.build import compile_project
from paretime.model.features import MRCPSP_MAX, TIME_COST, Feature
from paretime.model.search.archive import ParetoArchive
from tests.building import activity, link, project
from tests.data import EXPECTED, case
from tests.test_layout import MODULES

HANDLERS = {
    "labels, which no solver reads": "Project.name Project.currency Activity.name Mode.name "
    "Resource.name Activity.group",
    "the compiler, as the numbers or instants that they stand for": "Project.due_date "
    "Project.status_time_date Activity.earliest_start_date Activity.latest_finish_date "
    "Activity.pinned_start_date Progress.actual_start_date Progress.actual_finish_date "
    "Resource.available_from_date Resource.due_date CapacityChange.time_date Request.deadline_date",
    Feature.CALENDARS: "Project.calendars Calendar.id Activity.calendar Mode.calendar "
    "Resource.calendar Link.calendar",
    "the compiler, as plain durations, lags, releases and costs": "Project.activities "
    "Project.links Project.resources Project.indirect_cost Project.due Project.late_penalty "
    "Project.pessimism Project.time_step Project.status_time Activity.id Activity.earliest_start "
    "Activity.pinned_mode Mode.duration Mode.fuzzy_duration Mode.cost FuzzyDuration.low "
    "FuzzyDuration.likely FuzzyDuration.high Link.predecessor Link.successor Link.type "
    "Link.min_lag Resource.id Resource.unit_cost Resource.usage_rate Resource.holding_rate "
    "Resource.overtime_rate Progress.actual_finish Progress.remaining_duration Progress.mode "
    "Progress.overtime Progress.extra_units",
    "the dates of an answer": "Project.time_unit Project.calendar Calendar.start "
    "Calendar.working_days Calendar.working_hours Calendar.holidays Calendar.special_days "
    "Calendar.hours_per_unit Calendar.start_milestones Calendar.finish_milestones "
    "SpecialDay.weekday SpecialDay.date SpecialDay.working_hours",
    "simulations": "Project.risks Risk.id Risk.name Risk.probability Risk.activities Risk.delay "
    "Risk.duration_factor Risk.cost Mode.uncertainty Uncertainty.low Uncertainty.high "
    "Uncertainty.distribution Request.confidence Request.spread Spread.low Spread.high",
    "the goal": "Request.deadline Request.budget Request.objective Request.time_weight "
    "Request.cost_weight",
    "the engine": "Request.project Request.method Request.time_limit Request.threads Request.seed "
    "Request.max_evaluations Request.parameters Request.ignore_resources Request.start_from "
    "Request.critical_chain Request.max_schedules Request.stall_limit",
    Feature.MODES: "Activity.modes Mode.overtime Overtime.duration Overtime.cost",
    Feature.LINEAR_CRASH: "Mode.linear_crash LinearCrash.min_duration LinearCrash.cost_per_time",
    Feature.RESOURCE_CRASH: "Project.demand_step Mode.resource_crash ResourceCrash.extras "
    "Extra.max_extra Extra.time_saved",
    Feature.LATEST_DATES: "Activity.latest_finish Activity.pinned_start Activity.progress "
    "Progress.actual_start",
    Feature.MODE_RELEASES: "Resource.available_from",
    Feature.MODE_LAGS: "Link.mode_lags ModeLag.predecessor_mode ModeLag.successor_mode "
    "ModeLag.min_lag ModeLag.max_lag",
    Feature.MAX_LAGS: "Link.max_lag",
    Feature.RENEWABLES: "Mode.demands Resource.capacity Resource.capacity_changes "
    "CapacityChange.time CapacityChange.capacity",
    Feature.NONRENEWABLES: "Resource.nonrenewable",
    Feature.DUE_TIMES: "Resource.due Resource.late_penalty Activity.due Activity.due_date "
    "Activity.late_penalty Project.subprojects Subproject.id Subproject.name Subproject.activities "
    "Subproject.due Subproject.due_date Subproject.late_penalty",
    Feature.EXPANSION: "Resource.expansion Expansion.max_extra Expansion.cost_per_unit "
    "Expansion.cost_per_time",
    "the level objective": "Resource.levelling_weight",
}
ALGORITHMS = (
    "cp_models.model cp_models.lns cp_models.bounds.simple cp_models.bounds.cores "
    "cp_models.bounds.forced_orders "
    "cp_models.bounds.nonrenewables heuristics.encoding.reduction heuristics.encoding.pins "
    "heuristics.published.registry engine.strategies.resourced engine.strategies.max_lags "
    "engine.strategies.tradeoff engine.replan.phases engine.infeasibility.causes "
    "engine.strategies.levelling heuristics.levelling.bound heuristics.levelling.search "
    "engine.strategies.windows heuristics.lagrangian.bound heuristics.beam.passes"
)


def fields_under(message):
    for field in message.fields:
        if not message.GetOptions().map_entry:
            yield f"{'Request' if 'Request' in message.name else message.name}.{field.name}"
        if field.message_type and field.name not in ("start_from", "parameters"):
            yield from fields_under(field.message_type)


def test_every_field_of_a_request_has_one_handler():
    requests = v1.SolveRequest.DESCRIPTOR, v1.SolveCurveRequest.DESCRIPTOR
    fields = {field for request in requests for field in fields_under(request)}
    assert sorted(" ".join(HANDLERS.values()).split()) == sorted(fields)
    assert {handler for handler in HANDLERS if isinstance(handler, Flag)} == set(Feature)


def pair(first=None, links=(), **resource):
    work = [activity("A", 4, demands={"R": 2}, **first or {}), activity("B", 3, demands={"R": 1})]
    return project(*work, links=list(links), resources=[{"id": "R", **resource}])


@pytest.mark.parametrize(
    ("plan", "features"),
    [
        (pair(capacity=3, available_from=2), Feature(0)),
        (pair({"overtime": {"duration": 2}}), Feature.MODES),
        (pair({"linear_crash": {"min_duration": 2}}), Feature.LINEAR_CRASH),
        (pair(links=[link("A", "B", max_lag=5)]), Feature.MAX_LAGS),
        (pair(capacity=2), Feature.RENEWABLES),
        (pair(capacity=2, nonrenewable=True), Feature.NONRENEWABLES),
        (pair(due=1, late_penalty=7), Feature.DUE_TIMES),
        (
            pair({"overtime": {"duration": 2}}, capacity=3, expansion={"max_extra": 1}),
            Feature.MODES,
        ),
        (pair(capacity=2, expansion={"max_extra": 9}), Feature.RENEWABLES | Feature.EXPANSION),
    ],
)
def test_an_instance_lists_what_it_uses(plan, features):
    assert compile_project(plan).features == features


def test_the_modules_that_say_what_they_are_sound_for_are_all_the_algorithms():
    declaring = {n for n, path in MODULES.items() if "\nSOUND_FOR" in path.read_text()}
    assert declaring == {f"paretime.{name}" for name in ALGORITHMS.split()}


@pytest.mark.parametrize(
    "name", [n for n in ALGORITHMS.split() if n != "cp_models.model" and "levelling" not in n]
)
def test_auto_is_still_right_when_any_one_algorithm_stands_aside(name, monkeypatch):
    monkeypatch.setattr(import_module(f"paretime.{name}"), "SOUND_FOR", Feature(0))
    curve = engine.solve_curve(case("mixed-linear-lags"))
    assert [[p.makespan, p.cost] for p in curve.points] == EXPECTED["mixed-linear-lags"]["curve"]


def test_a_bound_proves_nothing_about_a_feature_that_it_does_not_list(monkeypatch):
    instance, archive = compile_project(pair(capacity=2)), ParetoArchive()
    monkeypatch.setattr("paretime.cp_models.bounds.simple.SOUND_FOR", TIME_COST)
    prove_cheaply(instance, archive)
    assert archive.makespan_bound() == 0
    monkeypatch.setattr("paretime.cp_models.bounds.simple.SOUND_FOR", MRCPSP_MAX)
    prove_cheaply(instance, archive)
    assert archive.makespan_bound() == 6


def test_a_method_asked_for_by_name_refuses_what_it_does_not_list(monkeypatch):
    monkeypatch.setattr(registry, "SOUND_FOR", TIME_COST)
    with pytest.raises(v1.InvalidInputError, match="ga cannot take a project with renewables"):
        engine.solve(pair(capacity=2), method="ga")
