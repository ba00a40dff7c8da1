"""Extra capacity, due times, levelling and risk, by every way into the service."""

import pytest

from paretime import v1
from paretime.v1._plain import from_plain, to_plain
from tests.server.support import PATIENCE, passes

SPREAD = {"low": 0.9, "high": 1.3}


def site(panels=None, **crane):
    """Return two lifts, of four days and of three, for one crane."""
    activities = [
        {"id": name, "modes": [{"duration": days, "demands": {"crane": 1}}], **(more or {})}
        for name, days, more in (("beams", 4, None), ("panels", 3, panels))
    ]
    resources = [{"id": "crane", "capacity": 1} | crane]
    return from_plain(v1.Project, {"activities": activities, "resources": resources})


@pytest.fixture(params=["grpc", "stream", "batch", "job", "http"])
def ask(request, client, web):
    """A function that answers any request in one of the ways."""
    calls = {
        v1.SolveRequest: ("Solve", client.solve),
        v1.SolveCurveRequest: ("SolveCurve", client.solve_curve),
        v1.SimulateRequest: ("Simulate", client.simulate),
    }

    def answer(asked):
        name, call = calls[type(asked)]
        if request.param == "http":
            return from_plain(getattr(v1, f"{name}Response"), web.post(name, to_plain(asked)).json)
        if request.param == "batch":
            (outcome,) = client.solve_many([asked])
            return outcome.result()
        if request.param == "job":
            return client.watch_job(client.submit_job(asked).id, timeout=PATIENCE)
        return call(asked, on_update=id if request.param == "stream" else None)

    return answer


def test_a_curve_says_what_is_hired(ask):
    project = site(expansion={"max_extra": 1, "cost_per_unit": 500})
    points = ask(v1.SolveCurveRequest(project=project)).points
    hired = [(p.makespan, p.cost, p.schedule.resources[0].extra) for p in points]
    assert hired == [(4, 500, 1), (7, 0, 0)]


def test_what_is_due_goes_first_and_its_lateness_is_paid(ask):
    project = site(panels={"due": 2, "late_penalty": 100})
    schedule = ask(v1.SolveRequest(project=project, objective=v1.OBJECTIVE_COST)).schedule
    assert [activity.lateness for activity in schedule.activities] == [0, 1]
    assert schedule.cost.penalties == 100


def test_levelling_takes_the_lifts_in_turn(ask):
    project = site(capacity=2)
    answer = ask(v1.SolveRequest(project=project, objective=v1.OBJECTIVE_LEVEL, deadline=7))
    assert (answer.schedule.roughness, answer.unlevelled.roughness) == (7, 13)
    assert passes(project, answer.schedule)


def test_a_simulation_gives_the_chance_of_its_deadline(ask):
    even = {"low": 0.5, "high": 1.5}
    answer = ask(v1.SimulateRequest(project=site(), spread=even, deadline=7, runs=2000))
    assert answer.runs == 2000
    assert answer.deadline_chance == pytest.approx(0.5, abs=0.05)


def test_being_sure_of_a_deadline_takes_a_second_crane(ask):
    project = site(expansion={"max_extra": 1, "cost_per_unit": 500})
    fields = {"project": project, "confidence": 0.8, "spread": SPREAD, "stall_limit": 0.02}
    answer = ask(v1.SolveRequest(objective=v1.OBJECTIVE_COST, deadline=7, **fields))
    assert (answer.schedule.resources[0].extra, answer.deadline_chance) == (1, 1)
    points = ask(v1.SolveCurveRequest(**fields)).points
    assert [p.makespan < p.makespan_at_confidence < 1.3 * p.makespan for p in points] == [True] * 2
