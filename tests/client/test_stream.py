"""What the client puts together from a stream's messages."""

from paretime import v1
from paretime.client._tasks import Stream


def stopped_after(request, *updates):
    stream = Stream(request, None)
    for update in updates:
        stream.take(v1.StreamSolveResponse(update=update))
    return stream.stopped_between_tries()


def test_an_overflowing_point_keeps_its_figures_at_the_confidence():
    listed = {"makespan": 5, "cost": 9, "cost_bound": 9, "proven": True}
    rest = {"schedule": {"makespan": 5}, "makespan_at_confidence": 6, "cost_at_confidence": 11}
    stream = Stream(v1.SolveCurveRequest(confidence=0.8), None)
    stream.take(v1.StreamSolveResponse(overflow={"makespan": 5, "cost": 9} | rest))
    answer = stream.take(v1.StreamSolveResponse(answer={"curve": {"points": [listed]}}))
    assert list(answer.points) == [v1.CurvePoint(**listed, **rest)]


def test_without_a_server_levelling_ends_with_the_smoothest_schedule():
    smooth = v1.Schedule(makespan=9, roughness=20, cost={"total": 7})
    rough = v1.Schedule(makespan=8, roughness=30, cost={"total": 5})
    request = v1.SolveRequest(objective=v1.OBJECTIVE_LEVEL, deadline=9)
    assert stopped_after(request, {"schedule": smooth}, {"schedule": rough}).schedule == smooth


def test_without_a_server_nothing_passes_for_meeting_a_confidence():
    request = v1.SolveRequest(deadline=9, confidence=0.8)
    answer = stopped_after(request, {"schedule": {"makespan": 8}})
    assert (answer.status, answer.HasField("schedule")) == (v1.STATUS_UNKNOWN, False)
    curve = stopped_after(v1.SolveCurveRequest(confidence=0.8), {"points": [{"makespan": 8}]})
    assert (len(curve.points), curve.HasField("confidence")) == (1, False)
    assert "none is at the confidence" in curve.warnings[-1]
