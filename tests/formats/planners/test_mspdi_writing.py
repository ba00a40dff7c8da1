import json
from xml.etree.ElementTree import canonicalize, parse

import pytest

from paretime.engine import solve
from paretime.formats.dispatch import ReadOptions, load
from paretime.formats.planners.mspdi.writer import write_mspdi
from tests.data import CASES, ROOT, shared
from tests.formats.planners.files import after, at, element, mspdi, task


def dated(schedule):
    return {entry.id: (entry.start_date, entry.finish_date) for entry in schedule.activities}


def round_trip(source, output, ignore_resources=False, **said):
    project = load(source, ReadOptions(**said)).project
    schedule = solve(project, threads=1, time_limit=1, ignore_resources=ignore_resources).schedule
    write_mspdi(output, project, schedule, source)
    again = solve(load(output).project, threads=1, ignore_resources=True).schedule
    assert schedule.activities
    assert dated(again) == dated(schedule)
    return schedule, again


@pytest.mark.parametrize(
    "name", ["bridge", "hired-neutral", "mixed-linear-lags", "mixed-overtime-hire", "continuous"]
)
def test_new_document_reads_back_to_the_same_dates(name, tmp_path):
    round_trip(CASES / f"{name}.json", tmp_path / "out.xml", start="2027-03-01")


@pytest.mark.parametrize(
    ("name", "project"),
    [
        ("mspdi/jira2proj-openproj.xml", None),
        ("mspdi/mpxj-sample.xml", None),
        ("mspdi/mpxj-assignment-fields.xml", None),
        ("mspdi/schependomlaan.xml", None),
        ("xer/airport.xer", None),
        ("xer/packt-ozb-workshops.xer", "OZB-14"),
        ("xer/packt-ozb-workshops.xer", "OZB-16"),
    ],
)
def test_public_file_reads_back_to_the_same_dates(name, project, tmp_path):
    round_trip(shared(f"planner/{name}"), tmp_path / "out.xml", project=project)


@pytest.mark.parametrize("name", ["mpxj-links-2007", "mpxj-links-2019-manual", "mpxj-calendars"])
def test_schedule_that_changes_nothing_leaves_the_document_as_it_was(name, tmp_path):
    source = shared(f"planner/mspdi/{name}.xml")
    round_trip(source, tmp_path / "out.xml", ignore_resources=True)
    assert canonicalize(from_file=tmp_path / "out.xml") == canonicalize(from_file=source)


def test_moved_and_crashed_tasks_change_and_the_rest_is_kept(saved, tmp_path):
    source = saved(
        mspdi(
            task(1, 9, Start=at(1), Finish=at(5, "17:00")),
            task(2, 5, "<!-- ask Ann -->", OutlineLevel=2, Notes="Wet &amp; cold", FixedCost=1000),
            task(3, 2, OutlineLevel=2, Start=at(1), Finish=at(2, "17:00")),
            task(4, 9, after(2)),
            resources=[element("Resource", UID=1, Name="Crane", MaxUnits=1)],
            assignments=[(2, 1, 1), (3, 1, 1)],
        ),
        "plan.xml",
    )
    options = saved("ID,Crash time,Cost per day\n2,4,70\n", "options.csv")
    schedule, again = round_trip(source, tmp_path / "out.xml", options=options)
    assert again.cost.total == schedule.cost.total == 80
    tasks = {e.findtext("{*}UID"): e for e in parse(tmp_path / "out.xml").iterfind(".//{*}Task")}
    assert tasks["1"].findtext("{*}Finish") == at(8, "17:00")
    assert tasks["2"].findtext("{*}Notes") == "Wet & cold"
    assert tasks["3"].findtext("{*}ConstraintDate") == at(5)
    assert tasks["4"].find("{*}ConstraintType") is None
    assert "<!-- ask Ann -->" in (tmp_path / "out.xml").read_text()


def test_names_stay_text_and_a_missing_calendar_is_announced(read, tmp_path):
    project = read("ID,Name,Days\nA,<b>&\x07,2\n").project
    warnings = write_mspdi(tmp_path / "out.xml", project, solve(project, threads=1).schedule)
    assert "--start" in warnings[0]
    assert load(tmp_path / "out.xml").project.activities[0].name == "<b>&"


@pytest.mark.parametrize(
    "name",
    [
        "six-day-gang.xer",
        "cure-after-levelling.xer",
        "borrowed-saturday.xer",
        "idle-rig.xer",
        "anothers-leave.xml",
        "levelled-into-leave.xml",
        "elapsed-lag-after-levelling.xml",
    ],
)
def test_file_on_several_calendars_reads_back_to_the_same_dates(name, tmp_path):
    round_trip(ROOT / "tests/as_typed/planners" / name, tmp_path / "out.xml")


def test_new_document_has_the_calendars_and_the_groups(saved, tmp_path):
    def work(name, days, group, **values):
        demands = {"masons": 1} if name == "walls" else {}
        return {
            "id": name,
            "group": group,
            "modes": [{"duration": days, "demands": demands}],
        } | values

    project = {
        "time_unit": "day",
        "calendar": {"start": "2027-03-01"},
        "calendars": [
            {"id": "six", "working_days": [1, 2, 3, 4, 5, 6], "holidays": ["2027-03-10"]}
        ],
        "resources": [{"id": "masons", "capacity": 1, "calendar": "six"}],
        "activities": [
            work("pour", 4, ["Shell", "Base"]),
            work("paint", 2, []),
            work("cure", 3, ["Shell", "Base"], calendar="elapsed"),
            work("walls", 5, ["Shell"]),
        ],
        "links": [
            {"predecessor": "pour", "successor": "cure"},
            {"predecessor": "cure", "successor": "walls"},
            {"predecessor": "pour", "successor": "paint", "min_lag": 3, "calendar": "six"},
        ],
    }
    schedule, _ = round_trip(saved(json.dumps(project), "plan.json"), tmp_path / "out.xml")
    assert dated(schedule)["walls"] == (at(8), at(13, "17:00"))
    assert "ConstraintDate" not in (tmp_path / "out.xml").read_text()
    groups = {a.id: list(a.group) for a in load(tmp_path / "out.xml").project.activities}
    assert groups == {a["id"]: a["group"] for a in project["activities"]}


def test_remainder_that_levelling_delays_keeps_its_actual_start(saved, tmp_path):
    pause = {"Stop": at(2, "17:00"), "Resume": at(8), "Finish": at(9, "17:00")}
    tasks = task(1, 4, Start=at(1), ActualStart=at(1), **pause), task(2, 6), task(3, 9, after(2))
    crane = element("Resource", UID=1, Name="Crane")
    source = saved(mspdi(*tasks, resources=[crane], assignments=[(1, 1, 1), (2, 1, 1)]), "plan.xml")
    round_trip(source, tmp_path / "out.xml")
    paused = parse(tmp_path / "out.xml").find(".//{*}Task")
    found = [paused.findtext(f"{{*}}{tag}") for tag in ("Start", "Resume", "Finish")]
    assert found == [at(1), at(9), at(10, "17:00")]
