"""What a solve makes of a worker that misbehaves."""

import asyncio

import grpc
import pytest

from paretime import v1
from paretime.server import telemetry
from paretime.server.requests.envelope import Kind
from paretime.server.rpc.errors import Refusal
from paretime.server.workers import ipc
from tests.server.scripted import response_of, schedule, staged


def point(makespan, cost, bound=0, *, carried=True):
    plan = schedule(makespan, cost) if carried else None
    return v1.CurvePoint(makespan=makespan, cost=cost, cost_bound=bound, schedule=plan)


@staged()
async def test_next_worker_resumes_from_the_best_schedule_with_the_time_that_is_left(stage):
    stage.solve(time_limit=50)
    first = await stage.next_worker()
    first.find(schedule=schedule(30, 7))
    first.find(schedule=schedule(25, 9))
    first.kill("crashed")
    second = await stage.next_worker()
    assert [v1.Schedule.FromString(data) for data in second.assignment.resume] == [schedule(25, 9)]
    assert 0 < second.assignment.seconds < 50


@staged()
async def test_attempt_that_found_nothing_costs_none_of_the_time_limit(stage):
    stage.solve(time_limit=50)
    (await stage.next_worker()).kill("crashed")
    assert (await stage.next_worker()).assignment.seconds is None


@staged()
async def test_checked_schedule_outranks_a_later_verdict_of_infeasible(stage):
    solve = stage.solve()
    first = await stage.next_worker()
    first.find(schedule=schedule(25, 9), bound=21)
    first.kill("crashed")
    (await stage.next_worker()).finish(status=v1.STATUS_INFEASIBLE)
    response = await response_of(solve)
    assert (response.status, response.schedule) == (v1.STATUS_FEASIBLE, schedule(25, 9))


@staged()
async def test_overrun_is_answered_with_the_best_so_far_and_the_worker_is_killed(stage):
    solve = stage.solve(time_limit=0.05)
    worker = await stage.next_worker()
    worker.say(ipc.Started(0.0))
    worker.find(schedule=schedule(25, 9))
    worker.find(bound=21)
    response = await response_of(solve)
    assert (response.status, response.schedule.makespan) == (v1.STATUS_FEASIBLE, 25)
    assert response.bound == 21
    assert worker.is_cancelled
    await solve.task
    assert worker.killed_for == "did not stop when told to"


@staged(workers=2, threads=2)
async def test_loading_a_published_method_is_not_counted_against_the_limit(stage):
    loading = stage.solve(time_limit=0.05, threads=1, method=v1.METHOD_TABU)
    worker = await stage.next_worker()
    await stage.solve(time_limit=0.05, threads=1).outcome()
    assert not loading.result.done()
    worker.say(ipc.Started(0.01))
    assert (await response_of(loading)).status == v1.STATUS_UNKNOWN


@staged()
async def test_curve_keeps_the_points_and_bounds_of_a_lost_worker(stage):
    solve = stage.solve(kind=Kind.CURVE)
    first = await stage.next_worker()
    first.find(points=[point(10, 90, 60), point(12, 80, 55, carried=False), point(20, 50, 50)])
    first.kill("crashed")
    second = await stage.next_worker()
    assert len(second.assignment.resume) == 2
    second.finish(
        status=v1.STATUS_FEASIBLE, points=[point(9, 85, 40), point(15, 80), point(20, 50)]
    )
    points = (await response_of(solve)).points
    assert [(p.makespan, p.cost, p.cost_bound, p.proven) for p in points] == [
        (9, 85, 60, False),
        (12, 80, 55, False),
        (20, 50, 50, True),
    ]


@staged()
async def test_overrun_curve_lists_every_point_and_thins_only_schedules(stage):
    solve = stage.solve(kind=Kind.CURVE, time_limit=0.05, max_schedules=3)
    (await stage.next_worker()).find(points=[point(10 + i, 500 - i) for i in range(201)])
    points = (await response_of(solve)).points
    carriers = [p.makespan for p in points if p.HasField("schedule")]
    assert (len(points), len(carriers), carriers[0], carriers[-1]) == (201, 3, 10, 210)


@staged()
async def test_reader_who_falls_far_behind_gets_the_rest_in_one_update(stage):
    solve = stage.solve(kind=Kind.CURVE)
    worker, updates = await stage.next_worker(), solve.updates()
    worker.find(points=[point(1, 1000)])
    await anext(updates)
    for i in range(1, 400):
        worker.find(points=[point(1 + i, 1000 - i, carried=False)])
    worker.finish(status=v1.STATUS_FEASIBLE)
    await solve.outcome()
    assert [len(v1.Update.FromString(data).points) async for data in updates] == [400]


@staged()
async def test_worker_with_a_runaway_solver_answers_but_gets_no_other_solve(stage):
    solve, _ = stage.solve(), stage.solve()
    worker = await stage.next_worker()
    answer = v1.SolveResponse(status=v1.STATUS_FEASIBLE)
    worker.say(ipc.Lingering(ipc.Finished.of(Kind.SOLVE, answer)))
    assert await response_of(solve) == answer
    assert await stage.next_worker() is not worker


@staged()
async def test_engine_fault_fails_the_solve_unless_it_has_a_schedule(stage):
    barren, fruitful = stage.solve(), stage.solve()
    (await stage.next_worker()).say(ipc.Failed("KeyError: 3", "KeyError"))
    with pytest.raises(Refusal, match="KeyError: 3"):
        await barren.outcome()
    worker = await stage.next_worker()
    worker.find(schedule=schedule(25, 9))
    worker.say(ipc.Failed("KeyError: 4", "KeyError"))
    response = await response_of(fruitful)
    assert response.schedule.makespan == 25
    assert "KeyError: 4" in response.warnings[0]


@staged()
async def test_checkpoint_counts_the_time_already_worked(stage):
    checkpoint = v1.Update(seconds=40, schedule=schedule(25, 9))
    stage.solve(time_limit=50, options={"checkpoint": checkpoint})
    assignment = (await stage.next_worker()).assignment
    assert (assignment.seconds, len(assignment.resume)) == (pytest.approx(10), 1)


@staged()
async def test_three_losses_without_a_schedule_fail(stage):
    solve = stage.solve()
    for _ in range(3):
        (await stage.next_worker()).kill("crashed")
    with pytest.raises(Refusal, match="three workers: one crashed"):
        await solve.outcome()


@staged()
async def test_restarts_are_no_losses_but_cannot_go_on_for_ever(stage):
    solve = stage.solve()
    for _ in range(20):
        (await stage.next_worker()).say(ipc.ProcessRecalled("left with its machine"))
    with pytest.raises(Refusal, match="20 restarts"):
        await solve.outcome()


@pytest.mark.usefixtures("lenient")
@staged()
async def test_fault_in_the_server_itself_keeps_the_best_and_says_that_moves_are_missing(stage):
    solve = stage.solve(start_from=schedule(30, 9))
    worker = await stage.next_worker()
    worker.find(schedule=schedule(25, 9))
    worker.say(ipc.Progressed(b"\xff"))
    response = await response_of(solve)
    assert response.schedule == schedule(25, 9)
    assert "DecodeError" in response.warnings[0]
    assert "moved" in response.warnings[1]


@staged(workers=2, threads=2)
async def test_no_answer_comes_before_the_request_is_known_to_be_valid(stage):
    slow = stage.solve(time_limit=0.01, threads=1, validated=False)
    worker = await stage.next_worker()
    hurried = stage.solve(threads=1, validated=False, options={"timeout": 1.3})
    assert (await hurried.result).code == grpc.StatusCode.DEADLINE_EXCEEDED
    worker.say(ipc.Rejected((v1.Fault("project.links[0]", "is wrong."),)))
    assert (await slow.result).code == grpc.StatusCode.INVALID_ARGUMENT


@staged()
async def test_bad_request_that_kills_its_worker_is_refused_as_bad(stage):
    solve = stage.solve(project={"links": [{}]}, validated=False)
    (await stage.next_worker()).kill("passed its memory cap")
    assert (await solve.result).code == grpc.StatusCode.INVALID_ARGUMENT


@staged()
async def test_loading_a_method_again_after_a_loss_is_not_counted_either(stage):
    solve = stage.solve(time_limit=0.2, method=v1.METHOD_TABU)
    first = await stage.next_worker()
    first.say(ipc.Started(0.0))
    first.find(schedule=schedule(25, 9))
    first.kill("crashed")
    second = await stage.next_worker()
    await asyncio.sleep(0.7)
    second.say(ipc.Started(0.0))
    second.finish(status=v1.STATUS_FEASIBLE, schedule=schedule(24, 9))
    response = await response_of(solve)
    assert response.schedule.makespan == 24
    assert response.statistics.seconds < 0.7


@staged()
async def test_internal_faults_are_counted(stage):
    def count():
        return telemetry.INTERNAL_FAULTS.collect()[0].samples[0].value

    solve, before = stage.solve(), count()
    (await stage.next_worker()).finish(statistics={"internal_faults": 3})
    await solve.outcome()
    assert count() == before + 3


def levelled(makespan, roughness):
    return v1.Schedule(makespan=makespan, roughness=roughness, cost={"total": 100 - roughness})


@staged()
async def test_a_levelling_solve_keeps_its_smoothest_schedule_within_the_deadline(stage):
    for limits, best in (({"deadline": 40}, levelled(40, 70)), ({}, levelled(30, 80))):
        solve = stage.solve(objective=v1.OBJECTIVE_LEVEL, **limits)
        first = await stage.next_worker()
        for found in (levelled(40, 70), levelled(30, 80), levelled(30, 90)):
            first.find(schedule=found)
        first.kill("crashed")
        last = {"schedule": levelled(30, 95), "unlevelled": best}
        (await stage.next_worker()).finish(status=v1.STATUS_FEASIBLE, **last)
        response = await response_of(solve)
        assert (response.schedule, response.HasField("unlevelled")) == (best, False)


@staged()
async def test_a_schedule_that_reaches_the_confidence_outranks_a_shorter_one(stage):
    solve = stage.solve(deadline=40, confidence=0.8)
    first = await stage.next_worker()
    first.find(schedule=schedule(25, 9))
    first.kill("crashed")
    sure = {"status": v1.STATUS_FEASIBLE, "schedule": schedule(30, 9), "deadline_chance": 0.85}
    (await stage.next_worker()).finish(**sure)
    response = await response_of(solve)
    assert (response.schedule, response.deadline_chance) == (schedule(30, 9), 0.85)
    assert not response.warnings


@staged()
async def test_a_verdict_that_the_confidence_is_missed_stands(stage):
    solve = stage.solve(deadline=40, confidence=0.8)
    first = await stage.next_worker()
    first.find(schedule=schedule(25, 9))
    first.kill("crashed")
    second = await stage.next_worker()
    assert second.assignment.seconds is None
    second.finish(status=v1.STATUS_UNKNOWN)
    response = await response_of(solve)
    assert (response.status, response.HasField("schedule")) == (v1.STATUS_UNKNOWN, False)


@staged()
async def test_a_schedule_whose_chance_was_never_measured_is_not_given(stage):
    solve = stage.solve(deadline=40, confidence=0.8)
    worker = await stage.next_worker()
    worker.find(schedule=schedule(25, 9))
    await stage.settle()
    solve.stop()
    worker.kill("crashed")
    response = await response_of(solve)
    assert (response.status, response.HasField("schedule")) == (v1.STATUS_UNKNOWN, False)
    assert "chance of meeting the deadline" in response.warnings[-1]


@staged()
async def test_a_curve_claims_its_confidence_only_for_simulated_points(stage):
    simulated = point(12, 80)
    simulated.makespan_at_confidence = 14
    for points in ([simulated], []):
        solve = stage.solve(kind=Kind.CURVE, confidence=0.8)
        first = await stage.next_worker()
        first.find(points=[point(11, 80, carried=False)])
        first.kill("crashed")
        (await stage.next_worker()).finish(points=points, confidence=0.8)
        response = await response_of(solve)
        assert list(response.points) == (points or [point(11, 80, carried=False)])
        assert response.HasField("confidence") == bool(points) == (not response.warnings)


@staged()
async def test_a_plan_alone_answers_no_question_of_risk(stage):
    for fields in ({"kind": Kind.SIMULATE}, {"deadline": 40, "confidence": 0.8}):
        solve = stage.solve(**fields)
        worker = await stage.next_worker()
        worker.find(schedule=schedule(25, 9))
        worker.say(ipc.Failed("broke", ""))
        with pytest.raises(Refusal, match="broke"):
            await solve.outcome()
