"""Microsoft Project's deadlines, and what hiring changes in a written file."""

from xml.etree.ElementTree import fromstring

from paretime.engine import solve
from paretime.formats.dispatch import load
from paretime.formats.planners.mspdi.writer import mspdi_bytes
from paretime.formats.result import Upload
from tests.formats.planners.files import after, at, element, mspdi, task
from tests.formats.views import warned

PLAN = mspdi(
    task(1, 5),
    task(2, 3, Deadline=at(3, "17:00")),
    resources=[element("Resource", UID=1, Name="Crane", MaxUnits=1)],
    assignments=[(1, 1, 1), (2, 1, 1)],
)


def due_times(loaded):
    return {each.id: each.due for each in loaded.project.activities if each.HasField("due")}


def written(loaded, source=None, **fields):
    schedule = solve(loaded.project, threads=1, **fields).schedule
    return mspdi_bytes(loaded.project, schedule, source)


def test_deadline_is_a_due_time_that_steers_once_it_is_priced(read):
    loaded = read(PLAN, "plan.xml")
    assert due_times(loaded) == {"2": 3}
    assert warned(loaded, "no penalty", '"2"')
    priced = read(PLAN, "plan.xml", penalty={"": 100}).project
    schedule = solve(priced, objective="cost", threads=1).schedule
    assert [(each.start, each.lateness) for each in schedule.activities] == [(3, 0), (0, 0)]


def test_deadlines_of_a_summary_and_of_the_project(read):
    text = mspdi(
        task(0, 9, OutlineLevel=0, Summary=1, Deadline=at(12, "17:00")),
        task(1, 5, Deadline=at(4, "17:00")),
        task(2, 2, OutlineLevel=2),
        task(3, 3, after(2), OutlineLevel=2),
    )
    loaded = read(text, "plan.xml")
    assert (due_times(loaded), loaded.project.due) == ({"3": 4}, 10)


def test_copy_keeps_its_deadlines_and_gains_those_that_were_given(read):
    loaded = read(PLAN, "plan.xml", due={"1": "2027-03-09@5"})
    data, _ = written(loaded, Upload("plan.xml", PLAN.encode()))
    found = [each.text for each in fromstring(data).iterfind(".//{*}Deadline")]
    assert found == [at(9, "17:00"), at(3, "17:00")]


def test_new_document_has_the_due_times_of_activities_and_of_the_project(read):
    loaded = read("Start date,2027-03-01\nDue,9\nPenalty,5\n\nID,Days,Due\nA,3,2027-03-02\nB,1,\n")
    data, warnings = written(loaded)
    again = load(Upload("out.xml", data))
    assert (due_times(again), again.project.due) == ({"A": 2}, 9)
    assert any("penalties" in warning for warning in warnings)


def test_hired_units_are_in_a_new_document_and_named_beside_a_copy(read):
    loaded = read(PLAN, "plan.xml", expand={"Crane": "1@10"})
    assert load(Upload("out.xml", written(loaded)[0])).project.resources[0].capacity == 2
    _, warnings = written(loaded, Upload("plan.xml", PLAN.encode()))
    assert any("hires units" in warning and "Crane +1" in warning for warning in warnings)
