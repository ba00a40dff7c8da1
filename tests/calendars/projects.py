"""Seeded random projects on mixed calendars, in days or in hours."""

import random
from datetime import date, timedelta

from paretime import v1
from tests.random_projects import random_project

MONDAY = date(2027, 3, 1)
_HOURS = (["08:00-10:00", "11:00-13:00"], ["09:00-12:00"], ["07:00-10:00", "12:00-14:00"])


def with_calendars(project, rng, *, in_hours, elapsed_work=False):
    """Put some of a project's activities, modes, resources and links on other calendars."""

    def fill(calendar, days):
        calendar.working_days.extend(days)
        calendar.working_hours.extend(rng.choice(_HOURS) if in_hours else [])
        for _ in range(rng.randint(0, 2)):
            calendar.holidays.append(str(MONDAY + timedelta(rng.randint(3, 12))))

    project.time_unit = "hour" if in_hours else "day"
    project.calendar.start = str(MONDAY + timedelta(rng.randint(0, 6)))
    fill(project.calendar, range(1, 6))
    weeks = {"six": range(1, 7), "seven": range(1, 8), "late": range(3, 8)}
    for name, days in weeks.items():
        fill(project.calendars.add(id=name), days)
    for activity in project.activities:
        for item in (activity, *activity.modes):
            if rng.random() < 0.3:
                item.calendar = rng.choice([*weeks, *["elapsed"] * elapsed_work])
    project.resources[0].calendar = rng.choice(list(weeks))
    for link in project.links:
        if rng.random() < 0.5:
            link.calendar = rng.choice([*weeks, "elapsed"])
    return project


def everything(seed, activities=4):
    """Return a project with every feature of the model, and odd hours and grids for some seeds."""
    rng = random.Random(seed)
    project = random_project(seed, activities)
    with_calendars(project, rng, in_hours=seed % 2, elapsed_work=True)
    if seed % 6 == 0:
        project.calendars[0].working_hours.extend(["07:00-12:30", "13:00-17:30"])
        project.calendars[1].special_days.add(weekday=6, working_hours=["08:00-12:00"])
    if seed % 10 == 4:
        project.time_step = 0.001
        project.activities[0].modes[0].CopyFrom(v1.Mode(duration=1.333))
        project.activities[0].ClearField("progress")
    for activity in project.activities:
        if rng.random() < 0.15 and not activity.earliest_start:
            activity.earliest_start_date = (
                f"2027-03-{rng.randint(1, 12):02}{rng.choice(['', 'T10:00'])}"
            )
        if rng.random() < 0.3:
            project.calendar.start_milestones.append(activity.id)
    return project


def plain(seed, activities=3):
    """Return a project that `tests.calendars.enumeration` can list every schedule of."""
    rng, project = random.Random(seed), v1.Project(time_step=1)
    project.indirect_cost = rng.choice([0, 2, 5])
    for name in ("R", "S"):
        resource = project.resources.add(
            id=name, capacity=rng.randint(2, 3), usage_rate=rng.randint(0, 1)
        )
        if rng.random() < 0.3:
            resource.due, resource.late_penalty = rng.randint(2, 5), rng.randint(1, 4)
    for j in range(activities):
        activity = project.activities.add(id=str(j))
        for _ in range(rng.randint(1, 2)):
            demands = {name: rng.randint(1, 2) for name in "RS" if rng.random() < 0.6}
            mode = activity.modes.add(
                duration=rng.randint(1, 4), cost=rng.randint(0, 9), demands=demands
            )
            if mode.duration > 1 and rng.random() < 0.2:
                mode.linear_crash.min_duration, mode.linear_crash.cost_per_time = (
                    1,
                    rng.randint(1, 5),
                )
    for _ in range(rng.randint(1, activities)):
        tail, head = sorted(rng.sample(range(activities), 2))
        link = project.links.add(predecessor=str(tail), successor=str(head), type=rng.randint(0, 4))
        link.min_lag = rng.choice([0, 0, 1, 2, 3, -1])
        if rng.random() < 0.3:
            link.max_lag = link.min_lag + rng.randint(0, 3)
    return with_calendars(project, rng, in_hours=seed % 2, elapsed_work=seed % 2)
