import random
import subprocess
import sys
from copy import deepcopy

import pytest

from paretime import v1
from paretime.engine import check_schedule, compare_scenarios, solve, solve_curve
from paretime.engine.decisions.differences import project_differences
from paretime.v1._plain import to_plain
from tests.building import activity, link, project
from tests.random_projects import random_project


def site(cranes=1, **fields):
    return project(
        activity("a", 4, cost=0.1, demands={"crane": 1}),
        activity("b", 3, demands={"crane": 1}),
        activity("c", 1),
        links=[link("a", "c")],
        resources=[{"id": "crane", "capacity": cranes}],
        indirect_cost=0.1,
        **fields,
    )


def solved(plan, **fields):
    return plan, solve(plan, threads=1, **fields)


def told(old, new):
    return [(d.path, d.text) for d in project_differences(old, new)]


def test_a_second_crane_shows_in_finish_cost_moves_and_changes():
    found = compare_scenarios(solved(site()), solved(site(2)))
    assert found.makespan_change == -2
    assert found.cost_change == v1.Cost(total=-0.2, indirect=-0.2)
    assert [move.text for move in found.moves] == ['"b" starts 4 earlier, at 0.']
    assert [(d.path, d.text) for d in found.differences] == [
        ("after.project.resources[0].capacity", 'Resource "crane": capacity goes from 1 to 2.')
    ]
    assert not found.warnings


def test_every_form_of_a_scenario_gives_the_same():
    (old, first), (new, second) = solved(site()), solved(site(2))
    before = v1.Scenario(project=old, schedule=first.schedule)
    after = v1.Scenario(project=new, schedule=second.schedule)
    expected = compare_scenarios(v1.CompareScenariosRequest(before=before, after=after))
    assert expected.moves
    assert compare_scenarios(before, (new, solve_curve(new).points[0])) == expected
    assert compare_scenarios((to_plain(old), to_plain(first)), to_plain(after)) == expected
    assert compare_scenarios({"before": before, "after": (new, second)}) == expected


def test_a_later_start_moves_everything_although_no_number_changes():
    early, late = (site(calendar={"start": day}) for day in ("2027-03-01", "2027-03-08"))
    found = compare_scenarios(solved(early), solved(late))
    assert found.makespan_change == 0
    assert found.moves[0].text == '"a" starts 5 later, at 0 (2027-03-08 08:00).'
    assert [move.kind for move in found.moves] == [v1.MOVE_KIND_SHIFTED] * 3
    assert "not the same date" in found.warnings[0]


def test_a_holiday_moves_only_what_it_falls_on_or_before():
    plain = site(calendar={"start": "2027-03-01"})
    paused = site(calendar={"start": "2027-03-01", "holidays": ["2027-03-08"]})
    found = compare_scenarios(solved(plain), solved(paused))
    assert [m.text for m in found.moves] == ['"b" finishes later, at 7 (2027-03-10 17:00).']


def test_a_schedule_in_another_order_names_the_right_activities():
    plan, answer = solved(site(2))
    answer.schedule.activities.reverse()
    found = compare_scenarios(solved(site()), (plan, answer))
    assert [move.text for move in found.moves] == ['"b" starts 4 earlier, at 0.']


def test_a_schedule_that_ignores_capacities_is_compared_with_a_warning():
    found = compare_scenarios(solved(site(), ignore_resources=True), solved(site()))
    assert found.makespan_change == 2
    assert found.warnings[0].startswith("The first schedule ignores capacities.")


def test_other_units_are_warned_of():
    old, new = site(time_unit="Days", currency="EUR"), site(time_unit="day", currency="USD")
    (warning,) = compare_scenarios(solved(old), solved(new)).warnings
    assert warning.startswith('Costs are in "EUR"')


def test_the_faults_of_both_sides_are_named():
    plan, answer = solved(site())
    longer, broken = site(), site()
    longer.activities[2].modes[0].duration = 2
    broken.links[0].successor = "d"
    with pytest.raises(v1.InvalidInputError) as refusal:
        compare_scenarios((longer, answer), (broken, solve(plan, deadline=1)))
    assert [fault.where for fault in refusal.value.faults] == [
        "before.schedule",
        "after.project.links[0].successor",
        "after.schedule",
    ]
    with pytest.raises(v1.InvalidInputError, match="after: is missing"):
        compare_scenarios((plan, answer))


def test_changes_are_told_in_words_at_their_own_positions():
    old = site(calendar={"start": "2027-03-01", "holidays": ["2027-03-08"]}, due=9)
    new = project(
        activity("d", 2, demands={"crane": 1}) | {"name": "Dig"},
        activity("c", 1, progress={"actual_start": 0}),
        activity("a", 5, cost=0.1),
        links=[link("d", "a"), link("a", "c", "start_to_start", min_lag=2)],
        resources=[{"id": "crane", "capacity": 1, "capacity_changes": [{"time": 3}]}],
        indirect_cost=0.1,
        calendar={"start": "2027-03-01", "holidays": ["2027-03-09"]},
    )
    assert told(old, new) == [
        ("before.project.due", "Project: due is no longer given; it was 9."),
        (
            "after.project.calendar.holidays",
            'Project: calendar.holidays gains "2027-03-09", and loses "2027-03-08".',
        ),
        (
            "after.project.activities[0]",
            'Activity "d" ("Dig") is added, with duration 2 and demands ("crane" 1).',
        ),
        ("after.project.activities[1].progress", 'Activity "c": progress is now (actual_start 0).'),
        (
            "after.project.activities[2].modes[0].duration",
            'Activity "a": duration goes from 4 to 5.',
        ),
        (
            'before.project.activities[0].modes[0].demands["crane"]',
            'Activity "a": demands["crane"] goes from 1 to 0.',
        ),
        ("before.project.activities[1]", 'Activity "b" is removed.'),
        (
            "after.project.resources[0].capacity_changes[0]",
            'Resource "crane": the capacity change at 3 is added, with capacity 0.',
        ),
        ("after.project.links[0]", 'Link "d" -> "a" is added, with type finish-to-start.'),
        (
            "after.project.links[1].type",
            'Link "a" -> "c": type goes from finish-to-start to start-to-start.',
        ),
        ("after.project.links[1].min_lag", 'Link "a" -> "c": min_lag goes from 0 to 2.'),
    ]


def numbers(message):
    for field, value in message.ListFields():
        if field.cpp_type == field.CPPTYPE_DOUBLE:
            yield message, field.name
        elif field.message_type and not field.message_type.GetOptions().map_entry:
            for inner in value if field.is_repeated else [value]:
                yield from numbers(inner)


@pytest.mark.parametrize("seed", range(25))
def test_order_and_spelt_out_defaults_are_no_difference_but_any_number_is(seed):
    old, rng = random_project(seed, 6), random.Random(seed)
    new = deepcopy(old)
    for entries in (new.activities, new.links, new.resources):
        entries.sort(key=lambda _: rng.random())
    for entry in new.links:
        entry.type = entry.type or v1.LINK_TYPE_FINISH_TO_START
    assert told(old, new) == []
    holder, name = rng.choice([pair for pair in numbers(new) if pair[1] != "time"])
    setattr(holder, name, 77)
    ((path, text),) = told(old, new)
    assert path.endswith(name)
    assert text.endswith(" to 77.")


def test_the_public_checker_takes_answers_and_dicts_and_names_what_is_broken():
    plan, answer = solved(site(2))
    assert check_schedule(plan, answer) == check_schedule(to_plain(plan), to_plain(answer)) == []
    (overload,) = check_schedule(site(), answer.schedule)
    assert '"crane"' in overload
    assert check_schedule(site(), answer, ignore_resources=True) == []
    with pytest.raises(v1.InvalidInputError, match="schedule: is missing"):
        check_schedule(plan, solve(plan, deadline=1))
    with pytest.raises(v1.InvalidInputError, match=r"project.activities\[0\].modes"):
        check_schedule({"activities": [{"id": "a"}]}, answer)
    with pytest.raises(v1.InvalidInputError, match="Give one of its points"):
        check_schedule(plan, solve_curve(plan))
    with pytest.raises(v1.InvalidInputError, match=r"must be a pair \(project, answer\)"):
        compare_scenarios(answer, answer)


NO_SOLVERS = """
import sys
from paretime import engine
side = {}, {"makespan": 0}
print(engine.compare_scenarios(side, side).makespan_change, engine.check_schedule(*side))
print(sorted({"numba", "ortools"} & sys.modules.keys()))
"""


def test_comparing_and_checking_load_no_solver():
    run = subprocess.run([sys.executable, "-c", NO_SOLVERS], capture_output=True, text=True)
    assert run.stdout.split() == ["0.0", "[]", "[]"], run.stderr
