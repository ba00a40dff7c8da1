"""Random planners' files, whose rules may contradict each other, always get a schedule."""

import random
from datetime import datetime, timedelta

import pytest

from paretime.engine import solve
from paretime.formats.dispatch import ReadOptions, load
from paretime.formats.planners.mspdi.writer import write_mspdi
from paretime.formats.planners.xer.writer import write_xer
from tests.formats.planners.files import (
    activity,
    after,
    calendar,
    element,
    mspdi,
    period,
    staffed,
    task,
    tie,
    xer,
)

SEEDS = range(12)
CONSTRAINTS = ["MSO", "MSOA", "MSOB", "MEO", "MEOA", "MEOB", "MANDSTART", "MANDFIN", "ALAP"]


def moment(rng, first, last):
    day = datetime(2027, 3, rng.randint(first, last))
    return day + timedelta(hours=rng.choice([8, 8, 16, 16, 0, 11.5]))


def random_xer(rng):
    tasks, ties = [], []
    for key in range(1, 13):
        kind = rng.choice(["TT_Task"] * 5 + ["TT_Rsrc", "TT_Mile", "TT_FinMile"])
        values = {"task_type": kind, "clndr_id": rng.choice([1, 1, 2])}
        if rng.random() < 0.3:
            values["act_start_date"] = start = moment(rng, 1, 9)
            values |= rng.choice(
                [
                    {},
                    {"act_end_date": start + timedelta(days=1)},
                    {"resume_date": moment(rng, 9, 20)},
                ]
            )
        elif rng.random() < 0.4:
            values |= {
                "cstr_type": f"CS_{rng.choice(CONSTRAINTS)}",
                "cstr_date": moment(rng, 1, 28),
            }
        tasks.append(activity(key, rng.choice([4, 8, 24, 40]), **values))
        for before in rng.sample(range(1, key), min(key - 1, rng.randint(0, 2))):
            link_type = rng.choice(["FS", "FS", "SS", "FF", "SF"])
            ties.append(tie(before, key, link_type, rng.choice([0, 0, 16, -8])))
    options = {
        "proj_id": 1,
        "sched_progress_override": rng.choice("NNY"),
        "sched_lag_early_start_flag": rng.choice("YN"),
        "sched_calendar_on_relationship_lag": f"rcal_{rng.choice(['Successor', '24Hour'])}",
    }
    tables = staffed(*rng.sample(range(1, 13), 5), clndr_id=rng.choice([1, 2]))
    return xer(*tasks, status="2027-03-08 00:00", TASKPRED=ties, SCHEDOPTIONS=[options], **tables)


def random_mspdi(rng):
    tasks = []
    for uid in range(1, 13):
        start = moment(rng, 1, 20)
        begin, pause, resume, end = ((start + timedelta(days=n)).isoformat() for n in (0, 1, 4, 6))
        running = {"ActualStart": begin, "Start": begin, "Finish": end, "Duration": "PT40H"}
        special = [
            {"DurationFormat": 8},
            {"CalendarUID": 2},
            {"Priority": 1000},
            {"Active": 0},
            {"Manual": 1, "Start": begin, "Finish": end},
            {"ConstraintType": rng.randint(1, 7), "ConstraintDate": begin},
            running,
            running | {"ActualFinish": end},
            running | {"Stop": pause, "Resume": resume},
        ]
        links = [
            after(n, Type=rng.choice([1, 1, 0, 2, 3]), LinkLag=lag, LagFormat=rng.choice([7, 8]))
            for n in rng.sample(range(1, uid), min(uid - 1, rng.randint(0, 2)))
            for lag in [rng.choice([0, 0, 14400, -4800])]
        ]
        tasks.append(task(uid, rng.randint(0, 5), *links, **rng.choice([{}] * 6 + special)))
    leave = element("Exception", period("2027-03-10", "2027-03-16"), DayWorking=0)
    saturday = element("WeekDay", DayType=7, DayWorking=1)
    return mspdi(
        *tasks,
        calendars=[calendar(1), calendar(2, saturday), calendar(3, exceptions=[leave])],
        resources=[element("Resource", UID=n, Name=f"R{n}", CalendarUID=n) for n in (1, 2, 3)],
        assignments=[(rng.randint(1, 12), rng.randint(1, 3), 1) for _ in range(7)],
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("make", "write"), [(random_xer, write_xer), (random_mspdi, write_mspdi)], ids=["xer", "xml"]
)
def test_file_gets_a_schedule_that_its_written_copy_keeps(make, write, seed, saved, tmp_path):
    source, output = saved(make(random.Random(seed))), tmp_path / "out"
    project = load(source).project
    schedule = solve(project, threads=1, time_limit=1).schedule
    assert len(schedule.activities) == len(project.activities)
    write(output, project, schedule, source)
    copy = load(output, ReadOptions(keep_levelling=True)).project
    again = solve(copy, threads=1, ignore_resources=True).schedule
    for first, second in zip(schedule.activities, again.activities, strict=True):
        assert first.finish_date == second.finish_date, first.id
