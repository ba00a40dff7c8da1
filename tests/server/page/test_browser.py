"""The page in a real browser, against a real server."""

import re

import openpyxl
import pytest
from google.protobuf.json_format import MessageToJson
from playwright.sync_api import expect

from benchmarks.load.deadlines import endless_project
from paretime.formats import read_project
from tests.formats.planners.files import activity, staffed, xer
from tests.server.page.planner import DEVICES

on_every_device = pytest.mark.parametrize("planner", DEVICES, indirect=True)

YARD = [
    ["ID", "Task", "Duration (days)", "After", "Cost", "Crash time", "Rushed", "Moles"],
    ["A", "Dig", 4, None, 400, 2, 600, None],
    ["B", "Pour", 3, "A", 300, None, None, 1],
    ["C", "Drain", 5, "A", 500, 4, 800, 1],
]


def workbook(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def finishes(path):
    header, *rows = openpyxl.load_workbook(path)["Schedule"].values
    return {row[header.index("ID")]: row[header.index("Finish")] for row in rows}


@on_every_device
def test_from_a_misread_workbook_to_a_downloaded_plan(planner, tmp_path):
    planner.open(workbook(tmp_path / "yard.xlsx", YARD))
    planner.sees("#as-read", "2 links")
    planner.sees("#reading-warnings", '"Rushed", "Moles". Columns says what one holds')
    planner.press("Columns")
    planner.choose("Meaning of Rushed", "total cost when fully crashed")
    planner.choose("Meaning of Moles", "units needed of this resource")
    planner.enter("Moles: Capacity", "1")
    planner.enter("Moles: Extra, at most", "1")
    planner.enter("Moles: Cost of each, once", "320")
    planner.enter("Indirect cost", "50")
    planner.enter("Deadline", "11")
    planner.find()
    planner.sees("#conclusion", "6 points, from 6 days for 2,320 to 11 days for 1,850")

    planner.pick_point(8)
    planner.sees("#shown", "8 days for 2,020")
    planner.sees("#tiles", "hires Moles +1")
    if planner.device == "keyboard":  # Once is enough, as each view takes long to draw.
        planner.choose("Other plan", "10 days for 1,900")
        planner.press("Compare")
        planner.sees("#conclusion", "2 days shorter and costs 120 more")
        planner.press("Back to the plan")
        planner.sees("#shown", "Plan: 8 days for 2,020")

    saved = planner.download("Workbook", tmp_path)
    assert saved.name == "yard - 8 days.xlsx"
    assert finishes(saved) == {"A": 3, "B": 6, "C": 8}


@on_every_device
def test_from_one_project_of_an_xer_file_to_downloaded_plans(planner, tmp_path):
    usual = {"clndr_id": 1, "last_recalc_date": "2027-3-1 08:00"}
    projects = [
        usual | {"proj_id": k, "proj_short_name": n} for k, n in enumerate(("Quay", "Yard"))
    ]
    tasks = activity(1, 16), activity(2, 24), activity(3, 32), activity(4, 8, proj_id=0)
    (path := tmp_path / "port.xer").write_text(xer(*tasks, PROJECT=projects, **staffed(1, 2, 3)))
    planner.open(path)
    planner.sees("#reading-faults", "holds 2 projects")
    expect(planner.page.locator("#find")).to_be_disabled()
    planner.tick("Yard")
    planner.sees("#as-read", "3 activities")
    planner.enter("RIG: Capacity", "2")
    planner.find()
    planner.sees("#shown", "Plan: 5 days")
    planner.sees("#tiles", "ends 2027-03-05")

    written = planner.download("XER", tmp_path).read_text()
    assert "Quay" in written
    assert "2027-03-05 16:00" in written
    exported = read_project(planner.download("Project XML", tmp_path))
    assert (len(exported.activities), exported.resources[0].capacity) == (3, 2)


def test_a_curve_is_watched_and_stopped(planner, tmp_path):
    (path := tmp_path / "endless.json").write_text(MessageToJson(endless_project(25)))
    planner.open(path)
    planner.choose("Search for at most", "10 minutes")
    planner.press("Find plans")
    planner.sees("#found", re.compile(r"^\d+ plans? so far"))
    planner.page.locator("#live-curve .point").first.wait_for()
    planner.press("Stop")
    planner.waits_for_answer()
    planner.sees("#conclusion", re.compile(r"Feasible: \d+ point"))


def test_a_table_of_options_is_added_and_a_point_without_its_plan_is_searched(planner, tmp_path):
    (path := tmp_path / "one.xer").write_text(xer(activity(1, 8 * 63)))
    (options := tmp_path / "options.csv").write_text("ID,Crash time,Cost per day\nA1,2,10\n")
    planner.open(path, options)
    planner.find()
    planner.sees("#conclusion", "62 points")
    carried = planner.page.locator("#plan option").all_inner_texts()
    days = min(set(range(2, 64)) - {int(name.split()[0]) for name in carried})
    planner.pick_point(days)
    planner.press(f"Find the plan of {days} days")
    planner.sees("#conclusion", f"Optimal: makespan {days} days")
    planner.press("Back to the curve")
    planner.sees("#conclusion", "62 points")


def test_an_impossible_example_shows_its_conflict_and_a_repair_can_be_tried(planner, tmp_path):
    planner.press("Bridge closure")
    planner.find()
    planner.sees("#shown", "No plan keeps all the rules")
    planner.sees("#report", '"Crane" has a capacity of 1.')
    planner.press(re.compile("Try this.*Reopen the road"))
    planner.sees("#shown", "22 days for 328,000 GBP")
    planner.sees("#answer-remarks", "2027-08-03")
    assert "assumes a change" in planner.download("Report", tmp_path).read_text()
    planner.press("Back to the conflict")
    planner.sees("#shown", "No plan keeps all the rules")
    planner.tick("Ignore capacities")
    planner.sees("#outdated", "You have changed")
    planner.press("Find plans again")
    planner.sees("#shown", "Plan: ")


def test_an_example_takes_a_confidence_and_a_deadline_as_a_date(planner):
    planner.press("Boiler shutdown")
    planner.sees("#as-read", "14 activities")
    planner.enter("Deadline", "2027-08-22")
    planner.choose("Confidence", "80% (P80)")
    planner.find()
    planner.sees("#conclusion", "3 points, from 19 days for 750,000 USD to 21 days for 700,000 USD")
    planner.sees("#tiles", "P80 finish and cost")


def test_names_stay_text(planner, tmp_path):
    name = "<img src=x> --start <i>"
    rows = [
        ["Project name", name],
        [],
        ["ID", "Task", "Duration", "Cost", "Crash time", "Crash cost", "Resources", f"{name}?"],
        ["<i>", name, 2, 10, 1, 20, "<i>rig", name],
    ]
    planner.open(workbook(tmp_path / "<i>.xlsx", rows))
    for part in ("#as-read", "#activities", "#reading-warnings"):
        planner.sees(part, name)
    planner.sees("#crews", "<i>rig")
    planner.find()
    planner.sees("#gantt", name)
    planner.press("Compare")
    planner.sees("#shown", "First: ")
    planner.sees("#report", name)
    expect(planner.page.locator("img[src=x], i:not(#gantt i), #gantt i:text('rig')")).to_have_count(
        0
    )


def test_a_file_that_is_no_plan_and_a_missing_token_are_explained(planner, tmp_path):
    sent = []

    def demand_token(route):
        sent.append(route.request.headers["authorization"])
        route.fallback() if len(sent) > 1 else route.fulfill(status=401)

    assert "token" not in planner.page.url
    planner.page.route("**/ReadProject", demand_token, times=2)
    (path := tmp_path / "plan.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    planner.open(path)
    planner.page.locator("#token").fill("second")
    planner.press("Continue")
    planner.sees("#reading-faults", "Save it as .xlsx or CSV.")
    assert sent == ["Bearer first", "Bearer second"]
    assert ["401" in text for text in planner.troubles] == [True]
    planner.troubles.clear()
