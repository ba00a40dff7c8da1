"""Workbooks that Paretime writes: read back the same, open to editing, and replaced with care."""

import shutil

import openpyxl
import pytest

from paretime import v1
from paretime.formats import read_project, write_project
from paretime.formats.dispatch import load
from paretime.v1._plain import from_plain
from tests.cli.running import BRIDGE, WAREHOUSE, paretime
from tests.data import CASES, ROOT
from tests.random_projects import random_project

pytestmark = pytest.mark.filterwarnings("ignore::paretime.formats.ReadWarning")

FILES = [path for path in CASES.glob("*.json") if path.stem != "expected"]
FILES += (ROOT / "examples").glob("*.json")
AWKWARD = {
    "name": "two\nlines",
    "time_unit": "shift",
    "time_step": 0.5,
    "status_time_date": "2027-03-03T13:00",
    "calendar": {
        "start": "2027-03-01T00:00:00",
        "working_days": [7, 1, 2, 3, 4],
        "holidays": ["2027-03-08/2027-03-09", "2027-04-01"],
        "special_days": [{"date": f"{2028 + n // 12}-{n % 12 + 1:02}-01"} for n in range(1100)],
    },
    "calendars": [{"id": "Standard", "working_hours": ["06:00-14:00"]}, {"id": "7 days"}],
    "resources": [
        {"id": "Cost", "capacity": 2, "calendar": "7 days", "due_date": "2027-05-01T00:00"},
        {"id": "cost", "nonrenewable": True, "usage_rate": 3},
        {"id": "Total, all [x]", "capacity": 1, "capacity_changes": [{"time": 4}]},
    ],
    "activities": [
        {"id": "Total", "name": "=1+1", "group": ["a > b"], "modes": [{"duration": 1 / 3}]},
        {"id": "1", "group": ["x", "x"], "modes": [{"name": "2", "demands": {"Cost": 1.125}}]},
        {"id": "1.1", "calendar": "elapsed", "modes": [{"duration": 2, "linear_crash": {}}]},
        {"id": "-", "name": " <r>x</r>", "modes": [{"demands": {"cost": 1, "Cost": 1e-6}}]},
        {"id": "a, b", "modes": [{"calendar": "Standard"}, {"demands": {"Total, all [x]": 1}}]},
        {
            "id": "Deadline",
            "modes": [{"duration": 4}, {"duration": 2}],
            "progress": {"actual_start_date": "2027-03-01", "mode": 2, "remaining_duration": 0},
        },
    ],
    "subprojects": [
        {"id": "first", "activities": ["1"]},
        {"id": "crew-day-off", "activities": ["1.1", "Total"], "due": 3},
        {"id": "Holidays"},
        {"id": "Resource", "name": "Capacity", "activities": ["-"], "late_penalty": 2},
    ],
    "risks": [
        {"id": "Total", "probability": 1, "activities": ["a, b"], "duration_factor": 0.5},
        {"id": "none", "name": "Closed", "activities": ["1", "1.1"], "delay": 1 / 3},
    ],
    "links": [{"predecessor": "-", "successor": "a, b", "type": 1, "calendar": "elapsed"}] * 2,
}


def edit(path, sheet, key, title, value):
    book = openpyxl.load_workbook(path)
    header, *rows = book[sheet].rows
    row = next(row for row in rows if row[0].value == key)
    row[[cell.value for cell in header].index(title)].value = value
    book.save(path)


@pytest.mark.parametrize("source", sorted(FILES), ids=lambda path: path.stem)
def test_project_file_reads_back_the_same_from_a_workbook(source, tmp_path):
    write_project(tmp_path / "a.xlsx", read_project(source))
    assert "Activities" in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames
    assert read_project(tmp_path / "a.xlsx") == read_project(source)


def test_any_project_reads_back_the_same_from_a_workbook(tmp_path):
    randoms = (random_project(seed, 6) for seed in range(60))
    for project in (v1.Project(), from_plain(v1.Project, AWKWARD), *randoms):
        write_project(tmp_path / "a.xlsx", project)
        assert read_project(tmp_path / "a.xlsx") == project


def test_project_that_cells_would_change_is_not_written(tmp_path):
    project = from_plain(v1.Project, {"activities": [{"id": "a ", "modes": [{}]}]})
    with pytest.raises(v1.InvalidInputError, match=r"Write it as \.json"):
        write_project(tmp_path / "a.xlsx", project)
    assert not list(tmp_path.iterdir())


def test_convert_keeps_a_tables_deadline_in_a_workbook(saved, tmp_path):
    source = saved("Deadline,9\n\nID,Days\nA,3\n")
    assert paretime("convert", source, "-o", tmp_path / "a.xlsx").status == 0
    assert load(tmp_path / "a.xlsx").limits == {"deadline": 9}
    assert "--deadline 9" in paretime("convert", source).err


def test_report_can_be_edited_and_read_back(tmp_path):
    report = tmp_path / "report.xlsx"
    assert paretime("solve", WAREHOUSE, "-o", report, "--time-limit", 1).status == 0
    expected = read_project(WAREHOUSE)
    assert read_project(report) == expected
    edit(report, "Activities", "J", "Duration", 6)
    edit(report, "Activities", "A", "Actual start", "2 Mar 2027")
    edit(report, "Project", "Status date", "Value", "2027-03-04")
    expected.activities[9].modes[0].duration = 6
    expected.activities[0].progress.actual_start_date = "2027-03-02"
    expected.status_time_date = "2027-03-04"
    loaded = load(report)
    assert loaded.project == expected
    assert "changes to them do not count" in loaded.warnings[0]


def test_schedule_saved_as_csv_reads_back_with_its_dates(tmp_path):
    first = paretime("solve", WAREHOUSE, "-o", tmp_path / "a.csv", "--time-limit", 1, "--json")
    again = paretime("solve", tmp_path / "a.csv", "--json")
    assert again.json["schedule"]["makespan"] == first.json["schedule"]["makespan"]


def test_replaced_workbook_is_kept_unless_it_is_an_untouched_report(tmp_path):
    path = tmp_path / "plan.xlsx"
    paretime("template", path)
    mine = path.read_bytes()
    assert "kept as" in paretime("solve", BRIDGE, "-o", path).err
    assert (tmp_path / "plan.backup.xlsx").read_bytes() == mine
    assert "kept as" not in paretime("solve", BRIDGE, "-o", path).err
    edit(path, "Project", "Currency", "Value", "CHF")
    assert "plan.backup-2.xlsx" in paretime("convert", BRIDGE, "-o", path).err
    assert read_project(tmp_path / "plan.backup-2.xlsx").currency == "CHF"
    assert len(list(tmp_path.iterdir())) == 3


def test_batch_skips_a_table_that_lists_its_files(tmp_path):
    shutil.copy(BRIDGE, tmp_path)
    (tmp_path / "reference.csv").write_text("instance,upper_bound\nbridge.json,7\nother.sm,9\n")
    ran = paretime("batch", tmp_path, "--workers", 1, "--json")
    assert (ran.status, len(ran.out.splitlines())) == (0, 1)
    assert "reference.csv is skipped" in ran.err


def test_ids_in_the_projects_json_start_no_table(tmp_path):
    calendar = {"start": "2027-03-01", "start_milestones": ["after-data-date"]}
    activities = [{"id": "after-data-date", "modes": [{}]}]
    project = from_plain(v1.Project, {"calendar": calendar, "activities": activities})
    write_project(tmp_path / "a.xlsx", project)
    assert read_project(tmp_path / "a.xlsx") == project
