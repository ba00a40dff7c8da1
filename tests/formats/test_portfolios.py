"""Several files, or several projects of one, on shared resources."""

import pytest

from paretime.engine import solve
from paretime.formats import write_project
from paretime.formats.dispatch import ReadOptions, load
from paretime.formats.planners.mspdi.writer import mspdi_bytes
from paretime.formats.planners.xer.writer import xer_bytes
from paretime.formats.result import Upload
from paretime.v1 import InvalidInputError
from tests.formats.planners.files import activity, staffed, xer
from tests.formats.views import dates, links, warned

WORK = "ID,Predecessors,Duration,Crane\nA,,3,1\nB,A,2,1\n"
SITE = WORK + "\nResource,Capacity,Rate per day\nCrane,1,100\n"


def portfolio(north, south, **said):
    files = [Upload("north.csv", north.encode()), Upload("south.csv", south.encode())]
    return load(files, ReadOptions(**said))


def faults(*files, **said):
    with pytest.raises(InvalidInputError) as caught:
        portfolio(*files, **said)
    return {fault.where: fault.message for fault in caught.value.faults}


def cheapest(loaded):
    schedule = solve(loaded.project, objective="cost", threads=1).schedule
    return schedule, {each.id: (each.finish, each.lateness) for each in schedule.subprojects}


def yard(key, name, due):
    dates = {"last_recalc_date": "2027-03-01 08:00", "plan_end_date": f"2027-03-{due} 16:00"}
    return {"proj_id": key, "proj_short_name": name, "clndr_id": 1} | dates


def test_project_whose_lateness_costs_less_waits():
    loaded = portfolio("Due,5\nPenalty,10\n\n" + SITE, "Due,6\nPenalty,100\n\n" + SITE)
    assert links(loaded) == ["north/A>north/B", "south/A>south/B"]
    schedule, finishes = cheapest(loaded)
    assert (finishes["north"], finishes["south"][1]) == ((10, 5), 0)
    assert schedule.cost.total == 10 * 100 + 5 * 10


def test_options_give_each_project_its_start_due_date_and_penalty():
    said = {"start": {"north": "2027-03-01", "south": "2027-03-10"}, "penalty": {"": 7}}
    loaded = portfolio(SITE, SITE, due={"north": "2027-03-04@20", "south": "2027-03-15"}, **said)
    schedule, finishes = cheapest(loaded)
    assert finishes == {"north": (5, 1), "south": (12, 1)}
    assert schedule.cost.penalties == 27


def test_each_project_keeps_its_calendar_start_and_indirect_cost():
    north = "Start date,2027-03-01\nIndirect cost,50\n\n" + SITE
    south = "Start date,2027-03-10\nWorking days,Mon-Sat\nDeadline,2027-03-15\n\n" + SITE
    loaded = portfolio(north, south)
    assert dates(loaded)["south/B"] == ("03-13T08:00", "03-15T17:00")
    assert cheapest(loaded)[0].cost.penalties == 5 * 50


@pytest.mark.parametrize(
    ("header", "cells", "field", "words"),
    [
        ("Capacity", "2", "capacity", "is 1 in north.csv, but 2 in south.csv"),
        ("Rate per day", "120", "usage_rate", "is 100 in north.csv, but 120 in south.csv"),
        ("Type", "material", "nonrenewable", "is false in north.csv, but true in south.csv"),
    ],
)
def test_files_that_disagree_about_a_resource_are_refused(header, cells, field, words):
    south = WORK + f"\nResource,{header},Cost per unit\ncrane,{cells},0\n"
    assert words in faults(SITE, south)[f"resources[0].{field}"]


def test_options_settle_a_capacity_and_what_can_be_hired():
    north, south = (WORK + f"\nResource,Capacity,Max extra\nCrane,{n},{n}\n" for n in (1, 2))
    assert set(faults(north, south)) == {"resources[0].capacity", "resources[0].expansion"}
    settled = portfolio(north, south, capacities={"crane": 3}, expand={"crane": "4@9"})
    [crane] = settled.project.resources
    assert (crane.capacity, crane.expansion.max_extra) == (3, 4)


def test_resource_that_one_file_describes_is_limited_for_all():
    loaded = portfolio(SITE, WORK.replace("Crane", "Resources").replace(",1\n", ",crane\n"))
    assert cheapest(loaded)[0].makespan == 10
    assert not warned(loaded, "unlimited")
    listed = "ID,Duration,Resources\nA,1,Crane\n"
    assert warned(portfolio(listed, listed), "unlimited", "Crane")


def test_days_are_not_mixed_with_weeks_or_euros_with_dollars():
    weeks = "ID,Duration (weeks)\nA,1\n"
    assert '"day" in north.csv, but "week"' in faults("ID,Duration\nA,1\n", weeks)["time_unit"]
    assert "currency" in faults("ID,Days,Cost\nA,1,$5\n", "ID,Days,Cost\nA,1,€5\n")


def test_every_files_faults_are_reported_under_its_name():
    found = faults("ID,Duration\nA,x\nB,1\n", "ID,Duration\nA,1\nB,-1\n")
    assert list(found) == ["north.csv, row 2", "south.csv, row 3"]


def test_options_name_an_activity_with_its_project():
    table = Upload("ranges.csv", b"ID,Low,High\nsouth/A,2,5\n")
    activities = portfolio(SITE, SITE, options=table).project.activities
    assert [each.modes[0].uncertainty.high for each in activities] == [0, 0, 5, 0]
    table = Upload("ranges.csv", b"ID,Low,High\nA,2,5\n")
    assert '"north/A" or "south/A"' in faults(SITE, SITE, options=table)["ranges.csv, row 2"]


def test_portfolio_reads_back_from_a_workbook_and_from_project_xml(tmp_path):
    risky = SITE + "\nRisk,Probability,Activities,Delay\nRain,30%,A,2\n"
    above = "Start date,2027-03-01\nIndirect cost,5\nDue,2027-03-05\nPenalty,10\n\n"
    loaded = portfolio(above + risky, above + risky)
    write_project(tmp_path / "both.xlsx", loaded.project)
    assert load(tmp_path / "both.xlsx").project == loaded.project
    schedule, _ = cheapest(loaded)
    again = load(Upload("both.xml", mspdi_bytes(loaded.project, schedule)[0]))
    assert dates(again) == {
        a.id: (a.start_date[5:16], a.finish_date[5:16]) for a in schedule.activities
    }
    assert [each.id for each in again.project.resources] == ["Crane"]
    assert {a.id: a.due for a in again.project.activities if a.due} == {"north/B": 5, "south/B": 5}


def test_projects_of_one_primavera_file_share_its_resources_and_are_written_back():
    projects = [yard(1, "North", "03"), yard(2, "South", "02")]
    text = xer(activity(1, 24), activity(2, 16, proj_id=2), PROJECT=projects, **staffed(1, 2))
    file = Upload("yards.xer", text.encode())
    with pytest.raises(InvalidInputError, match="--project all"):
        load(file)
    loaded = load(file, ReadOptions(project="all", penalty={"North": 1, "South": 10}))
    schedule, finishes = cheapest(loaded)
    assert finishes == {"North": (5, 2), "South": (2, 0)}
    written = Upload("out.xer", xer_bytes(loaded.project, schedule, file)[0])
    again = load(written, ReadOptions(project="all"))
    assert dates(again, ignore_resources=True)["North/A1"] == ("03-03T08:00", "03-05T16:00")


def test_primavera_files_bring_their_dates_to_finish_by():
    texts = (
        xer(activity(1, 24), PROJECT=[yard(1, "P", due)], **staffed(1)) for due in ("08", "03")
    )
    files = [Upload(f"{name}.xer", text.encode()) for name, text in zip("ab", texts, strict=True)]
    assert cheapest(load(files, ReadOptions(penalty={"": 1})))[1] == {"a": (6, 0), "b": (3, 0)}


def test_resource_is_shared_however_its_accents_are_stored():
    names = ("Gr\u00faa", "gru\u0301a")
    tables = (staffed(1, rsrc_short_name=name) for name in names)
    files = [Upload("plan.xer", xer(activity(1, 8), **each).encode()) for each in tables]
    assert [each.id for each in load(files).project.resources] == [names[0]]
