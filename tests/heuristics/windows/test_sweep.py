"""The window search, on seeded random projects."""

from functools import partial

import pytest

from paretime import engine
from paretime.engine.strategies import windows
from paretime.heuristics.sgs import profile
from paretime.heuristics.windows.search import WindowSearch
from paretime.model.features import Feature
from paretime.model.search.goal import Goal
from paretime.model.search.task import Task
from tests.calendars.projects import everything
from tests.heuristics.packing import improved, task_for, tight
from tests.random_projects import random_project, with_decisions

swept = partial(
    improved, lambda search, task: WindowSearch(search, task.stop, 0), windows.SOUND_FOR
)


def on_two_calendars(plan):
    plan.time_unit, plan.calendar.start = "day", "2027-03-01"
    plan.calendars.add(id="site", working_days=range(1, 7))
    for activity in plan.activities[::3]:
        activity.calendar = "site"
    return plan


@pytest.mark.parametrize("form", ["packed", "stepped"])
def test_every_schedule_passes_the_checker_whatever_the_project_uses(form, monkeypatch):
    if form == "stepped":
        monkeypatch.setattr(profile, "_MOST_PACKED_LEVELS", -1)
    plans = [random_project(seed, 14, longest=6, max_lags=False) for seed in range(60)]
    plans += [with_decisions(random_project(s, 14, max_lags=False), s) for s in range(60, 90)]
    plans += map(everything, range(20))
    results = [found for plan in plans if (found := swept(plan, 2, 400))]
    assert len(results) > 20
    assert sum(after < before for before, after in results) > 5


@pytest.mark.parametrize("modes", [1, 3])
def test_it_packs_a_long_project_better_than_the_genetic_search_does_with_as_many_passes(modes):
    genetic, _ = swept(tight(600, modes), 4400, 1)
    assert swept(tight(600, modes), 2000, 2400)[1] < genetic


def test_auto_hands_it_only_long_and_narrow_projects_on_calendars_whose_cost_does_not_count():
    plan = on_two_calendars(tight(600))
    answer = engine.solve(plan, max_evaluations=3000, time_limit=60, threads=1)
    assert answer.statistics.found_by == "window search"
    wide = on_two_calendars(tight(600))
    del wide.links[:]
    for resource in wide.resources[:3]:
        resource.capacity = 150
    assert Feature.RENEWABLES in (task := task_for(wide, 1)).instance.features
    assert not windows.pays(task)
    assert not windows.pays(task_for(on_two_calendars(tight(100)), 1))
    assert not windows.pays(task_for(tight(600), 1))
    task = task_for(plan, 1)
    assert not windows.pays(Task(task.instance, Goal(None, 10**6), task.stop, task.archive))
