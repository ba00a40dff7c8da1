import random
import re
from itertools import product

import pytest

from benchmarks.replan import delayed
from paretime import v1
from paretime.engine import solve, solve_curve
from paretime.engine.replan import phases
from paretime.model.checker.schedule import check_schedule
from tests.data import case
from tests.heuristics import packing
from tests.random_projects import random_project

METHODS = v1.Method.values()[1:]


def crew_project(seed, count, *, linked=True):
    """Single modes on one crew, with room to spare, so that many schedules are equally short."""
    rng, project = random.Random(seed), v1.Project()
    project.resources.add(id="crew", capacity=max(3, count // 8))
    for k in range(count):
        modes = project.activities.add(id=f"a{k}").modes
        modes.add(duration=rng.randint(1, 3), demands={"crew": rng.randint(0, 2)})
        if linked and k and rng.random() < 0.4:
            project.links.add(predecessor=f"a{rng.randrange(k)}", successor=f"a{k}")
    return project


def starts(schedule):
    return {entry.id: entry.start for entry in schedule.activities}


def sound(project, answer):
    assert not any("Internal fault" in warning for warning in answer.warnings)
    assert not check_schedule(project, answer.schedule).violations
    return answer.schedule


@pytest.mark.parametrize("method", METHODS)
def test_every_method_honours_pins_and_progress_on_both_calls(method):
    project = case("overtime-table4")
    plan = solve(project, objective="cost").schedule
    later = delayed(project, plan, 2, seed=0)
    free = [activity for activity in later.activities if not activity.HasField("progress")]
    last = max(free, key=lambda activity: starts(plan)[activity.id])
    last.pinned_start, last.pinned_mode = plan.makespan + 9, len(last.modes)
    fields = {"method": method, "max_evaluations": 500, "threads": 1}
    best, curve = solve(later, **fields), solve_curve(later, **fields)
    assert curve.points and not any("Internal fault" in warning for warning in curve.warnings)
    for schedule in (sound(later, best), *(point.schedule for point in curve.points)):
        for activity, entry in zip(later.activities, schedule.activities, strict=True):
            if activity.HasField("progress"):
                assert (entry.start, entry.mode) == (
                    activity.progress.actual_start,
                    activity.progress.mode,
                )
            elif activity.id == last.id:
                assert (entry.start, entry.mode) == (last.pinned_start, last.pinned_mode)
            else:
                assert entry.start >= later.status_time


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("objective", ["makespan", "cost"])
def test_a_valid_earlier_schedule_is_never_made_worse(method, objective):
    project = case("overtime-table4")
    plan = solve(project, objective=objective).schedule
    answer = solve(project, objective=objective, method=method, time_limit=1e-6, start_from=plan)
    assert (answer.schedule.makespan, answer.schedule.cost) == (plan.makespan, plan.cost)
    assert not answer.moves


def test_an_earlier_schedule_with_long_idle_time_still_gives_an_answer_at_once():
    project = crew_project(1, 4)
    plan = solve(project).schedule
    for entry in plan.activities:
        entry.start, entry.finish = entry.start + 500, entry.finish + 500
    assert solve(project, start_from=plan, time_limit=1e-6).schedule.makespan == plan.makespan


def test_a_schedule_that_progress_has_overtaken_is_mended_without_any_time():
    project = crew_project(2, 40)
    plan = solve(project, max_evaluations=300, threads=1).schedule
    later = delayed(project, plan, 4, seed=0)
    answer = solve(later, start_from=plan, time_limit=1e-6)
    assert sound(later, answer).makespan <= plan.makespan + 4
    assert solve_curve(later, start_from=plan, time_limit=1e-6).points


def test_the_fewest_activities_move_by_brute_force():
    for seed in range(12):
        project = crew_project(seed, 4)
        plan = solve(project, threads=1).schedule
        project.activities[seed % 4].earliest_start = starts(plan)[f"a{seed % 4}"] + 1
        answer = solve(project, start_from=plan, threads=1)
        makespan, old = int(sound(project, answer).makespan), list(starts(plan).values())
        lengths = [int(activity.modes[0].duration) for activity in project.activities]
        for new in product(*(range(makespan - length + 1) for length in lengths)):
            if sum(a != b for a, b in zip(old, new, strict=True)) < len(answer.moves):
                rival = v1.Schedule()
                for k, (start, length) in enumerate(zip(new, lengths, strict=True)):
                    rival.activities.add(id=f"a{k}", mode=1, start=start, finish=start + length)
                violations = check_schedule(project, rival).violations
                assert any("is stated as" not in violation for violation in violations)


def test_work_with_float_stays_where_it_was_in_a_large_project():
    project = crew_project(3, 600, linked=False)
    project.activities.add(id="long").modes.add(duration=900)
    plan = solve(project, max_evaluations=50, threads=1).schedule
    for entry in plan.activities[:-1]:
        entry.start, entry.finish = entry.start + 7, entry.finish + 7
    project.activities[-1].modes[0].duration = 800
    answer = solve(project, start_from=plan, max_evaluations=50, threads=1)
    assert [move.text for move in answer.moves] == ['"long" takes 800 instead of 900.']


def test_moves_list_what_was_shifted_changed_added_and_removed():
    def chain(*activities):
        names = [name for name, _ in activities]
        return {
            "activities": [{"id": n, "modes": [{"duration": d}]} for n, d in activities],
            "links": [{"predecessor": names[0], "successor": name} for name in names[1:]],
        }

    plan = solve(chain(("dig", 2), ("pour", 3), ("gone", 1))).schedule
    moves = solve(chain(("dig", 4), ("pour", 3), ("new", 3)), start_from=plan).moves
    assert [(move.kind, move.text) for move in moves] == [
        (v1.MOVE_KIND_CHANGED, '"dig" takes 4 instead of 2.'),
        (v1.MOVE_KIND_SHIFTED, '"pour" starts 2 later, at 4.'),
        (v1.MOVE_KIND_ADDED, '"new" is new, and starts at 4.'),
        (v1.MOVE_KIND_REMOVED, '"gone" is no longer in the project.'),
    ]
    assert (moves[1].before, moves[1].after) == (
        v1.Slot(start=2, finish=5, mode=1),
        v1.Slot(start=4, finish=7, mode=1),
    )


def test_a_schedule_of_quite_another_project_does_no_harm():
    """Its modes, demands, crashing and times need not exist here."""
    replanned = 0
    for seed in range(50):
        fields = {"threads": 1, "objective": ("makespan", "cost")[seed % 2]}
        plan = solve(
            random_project(seed + 1000, 5, max_lags=False, pins=False), method="cp-sat"
        ).schedule
        project = random_project(seed, 4)
        fresh = solve(project, method="cp-sat", **fields)
        if fresh.HasField("schedule"):
            schedule = sound(project, solve(project, start_from=plan, method="cp-sat", **fields))
            assert (schedule.makespan, schedule.cost.total) == (
                fresh.schedule.makespan,
                fresh.schedule.cost.total,
            )
            assert not solve(project, start_from=schedule, method="cp-sat", **fields).moves
            replanned += 1
    assert replanned > 20


def test_a_seeded_replan_repeats_and_keeps_to_its_evaluations():
    project = crew_project(4, 80)
    plan = solve(project, max_evaluations=300, threads=1).schedule
    later = delayed(project, plan, 3, seed=0)
    first, second = (
        solve(later, start_from=plan, max_evaluations=2000, threads=1, method="ga")
        for _ in range(2)
    )
    assert first.schedule == second.schedule
    assert first.statistics.evaluations <= 2000


def hard_replan():
    """Return a plan of 120 crowded activities, and the project after a delay at half time."""
    rng, project = random.Random(5), v1.Project()
    names = [project.resources.add(id=name, capacity=15).id for name in "ABCD"]
    for k in range(120):
        demands = {name: rng.randint(1, 9) for name in names}
        project.activities.add(id=str(k)).modes.add(duration=rng.randint(1, 10), demands=demands)
    plan = solve(project, max_evaluations=20_000, time_limit=60, threads=1).schedule
    return project, plan, delayed(project, plan, 3, 0)


def test_a_broken_plan_gives_up_an_unproven_makespan_only_for_far_fewer_moves(monkeypatch):
    project, plan, later = hard_replan()
    effort = {"max_evaluations": 40_000, "time_limit": 60, "threads": 1, "start_from": plan}
    monkeypatch.setattr(phases, "_TOLERANCE", 0.1)
    answer = solve(later, **effort)
    (warning,) = [text for text in answer.warnings if "was found too" in text]
    shortest, before, after = map(int, re.findall(r"\d+", warning))
    assert shortest < answer.schedule.makespan <= round(1.1 * shortest)
    assert len(answer.moves) == after <= 0.9 * before
    assert not check_schedule(later, answer.schedule).violations
    assert solve(later, deadline=plan.makespan + 1, **effort).schedule.makespan <= plan.makespan + 1
    # Neither a plan that still holds nor one whose time has a price is traded.
    later.indirect_cost = 1
    for kept in (project, later):
        assert not [text for text in solve(kept, **effort).warnings if "was found too" in text]


def test_passes_of_the_beam_save_moves_over_annealing_alone(monkeypatch):
    project = packing.tight(120)
    plan = packing.schedule_of(project, packing.starts(packing.begun(project), 500))
    effort = {"max_evaluations": 16_000, "time_limit": 600, "threads": 1, "method": "ga"}

    def totals():
        delays = (delayed(project, plan, days, 1) for days in (3, 4))
        answers = [solve(later, start_from=plan, **effort) for later in delays]
        return sum(len(a.moves) for a in answers), sum(a.schedule.makespan for a in answers)

    moves, makespan = totals()
    monkeypatch.setattr("paretime.heuristics.replan.search._PASSES_A_ROUND", 0)
    alone = totals()
    assert moves < alone[0]
    assert makespan <= alone[1]
