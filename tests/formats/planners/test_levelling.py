"""What a planner's file means for levelling, and what is said when levelling moves it far."""

import pytest

from tests.cli.running import paretime
from tests.formats.planners.files import (
    activity,
    after,
    at,
    element,
    mspdi,
    staffed,
    task,
    tie,
    xer,
)
from tests.formats.views import dates, warned

CRANE = element("Resource", UID=1, Name="Crane")
BEGUN = {"act_start_date": "2027-03-01 08:00"}
STATUS = "2027-03-08 08:00"


@pytest.mark.parametrize(
    ("between", "start"),
    [
        (activity(3, 16, **BEGUN), 22),
        (activity(3, 0, act_end_date="2027-03-02 16:00", **BEGUN), 18),
    ],
    ids=["running", "finished"],
)
def test_retained_logic_follows_a_predecessor_that_levelling_delays(between, start, read):
    tasks = activity(1, 40, **BEGUN), activity(2, 24), between, activity(4, 8)
    text = xer(*tasks, status=STATUS, TASKPRED=[tie(2, 3), tie(3, 4)], **staffed(1, 2))
    assert dates(read(text))["A4"][0] == f"03-{start}T08:00"


@pytest.mark.parametrize(("from_early_start", "start"), [("Y", 19), ("N", 9)])
def test_start_to_start_lag_from_waiting_work_follows_the_option(from_early_start, start, read):
    tasks = activity(1, 40, **BEGUN), activity(2, 24), activity(3, 16, **BEGUN), activity(4, 8)
    text = xer(
        *tasks,
        status=STATUS,
        TASKPRED=[tie(2, 3), tie(3, 4, "SS", 48)],
        SCHEDOPTIONS=[{"proj_id": 1, "sched_lag_early_start_flag": from_early_start}],
        **staffed(1, 2),
    )
    assert dates(read(text))["A4"][0] == f"03-{start:02}T08:00"


def test_paused_task_frees_its_resource_until_it_resumes(read):
    pause = {"Stop": at(2, "17:00"), "Resume": at(15), "Finish": at(16, "17:00")}
    tasks = task(1, 4, ActualStart=at(1), **pause), task(2, 3), task(3, 1, after(1))
    loaded = read(mspdi(*tasks, resources=[CRANE], assignments=[(1, 1, 1), (2, 1, 1)]))
    found = dates(loaded)
    assert found["1"] == ("03-15T08:00", "03-16T17:00")
    assert (found["2"][0], found["3"][0]) == ("03-01T08:00", "03-17T08:00")
    assert warned(loaded, "suspended", '"1"')


def test_task_that_is_not_to_be_levelled_stays_and_other_priorities_are_named(read):
    tasks = task(1, 1), task(2, 3, after(1), Priority=1000), task(3, 2, Priority=900)
    uses = [(2, 1, 1), (3, 1, 1)]
    loaded = read(mspdi(*tasks, task(4, 9, after(3)), resources=[CRANE], assignments=uses))
    assert (dates(loaded)["2"][0], dates(loaded)["3"][0]) == ("03-02T08:00", "03-05T08:00")
    assert warned(loaded, "priorities", '"3"')


def test_far_later_finish_names_the_resource_that_drives_it(saved):
    tables = staffed(1, 2, 3, rsrc_name="Piling rig")
    tables["RSRC"].append({"rsrc_id": 6, "rsrc_short_name": "VAN"})
    tables["RSRCRATE"].append({"rsrc_id": 6, "max_qty_per_hr": 1})
    tables["TASKRSRC"] += [{"task_id": n, "rsrc_id": 6, "target_qty_per_hr": 1} for n in (4, 5)]
    plan = saved(xer(*(activity(n, 80 if n < 4 else 8) for n in range(1, 6)), **tables), "plan.xer")

    def hints(*flags):
        ran = paretime(*flags, plan, "--json", "--threads", 1)
        return [text for text in ran.json["warnings"] if "moves the finish" in text]

    (hint,) = hints("solve")
    assert "from 2027-03-12 to 2027-04-09" in hint
    assert '"RIG" (Piling rig), with a capacity of 1 and a peak demand of 3' in hint
    assert "--capacity RIG=3," in hint
    assert "VAN" not in hint
    assert hints("curve") == [hint]
    assert hints("solve", "--capacity", "RIG=3") == hints("solve", "--ignore-resources") == []
