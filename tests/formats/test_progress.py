"""Work that has started and has no time left, in every kind of file."""

import json

import pytest

from paretime.formats import write_project
from paretime.formats.dispatch import load
from tests.formats.planners.files import activity, after, at, mspdi, task, tie, xer
from tests.formats.views import dates

STARTED = {"status_code": "TK_Active", "act_start_date": "2027-03-01 08:00"}
RUNNING = {"actual_start": 0, "remaining_duration": 0}
FILES = {
    "plan.json": json.dumps(
        {
            "calendar": {"start": "2027-03-01"},
            "status_time": 2,
            "activities": [
                {"id": "A", "modes": [{"duration": 5}], "progress": RUNNING},
                {"id": "B", "modes": [{"duration": 1}]},
            ],
            "links": [{"predecessor": "A", "successor": "B"}],
        }
    ),
    "plan.csv": "Start date,2027-03-01\nStatus date,2027-03-03\n\n"
    "ID,Predecessors,Duration,Actual start,Remaining duration\nA,,5,2027-03-01,0\nB,A,1,,\n",
    "plan.xml": mspdi(
        task(1, 5, ActualStart=at(1), Resume=at(3), RemainingDuration="PT0H0M0S"),
        task(2, 1, after(1)),
        StatusDate=at(3),
    ),
    **{
        f"on {calendar} calendars.xer": xer(
            activity(1, 0, target_drtn_hr_cnt=40, **STARTED),
            activity(2, 8, clndr_id=calendar),
            activity(3, 8),
            status="2027-03-03 08:00",
            TASKPRED=[tie(1, 2)],
        )
        for calendar in (1, 2)
    },
}


@pytest.mark.parametrize("name", FILES)
def test_running_activity_with_nothing_remaining_holds_nothing_up(name, read, tmp_path):
    loaded = read(FILES[name], name)
    running, following, *_ = dates(loaded).values()
    assert (running[0], following[0]) == ("03-01T08:00", "03-03T08:00")
    write_project(tmp_path / "copy.xlsx", loaded.project)
    assert load(tmp_path / "copy.xlsx").project == loaded.project
