from paretime.model.flat import FlatProject
from tests.building import activity, project
from tests.random_projects import random_project


def test_each_mode_s_demands_stand_together_in_the_project_s_order():
    for seed in range(30):
        plan = random_project(seed, 6)
        pairs = zip(*FlatProject(plan).demands, strict=True)
        for mode in (mode for own in plan.activities for mode in own.modes):
            assert dict(next(pairs) for _ in mode.demands) == dict(mode.demands)
        assert not list(pairs)


def test_a_map_lists_even_an_empty_key_and_a_zero_but_other_fields_do_not():
    flat = FlatProject(project(activity("A", 0, demands={"": 0}), activity("B", 2.5)))
    assert flat.demands == ([""], [0])
    assert list(flat.fields.activities.modes.duration) == [2.5]


def test_it_knows_which_fields_are_given_anywhere():
    flat = FlatProject(project(activity("A", 1), activity("B", 2, overtime={}, due_date="x")))
    assert flat.fields.activities.modes.HasField("overtime")
    assert not flat.fields.activities.modes.HasField("linear_crash")
    assert flat.has_any("_date")
    assert not flat.has_any("calendar")
