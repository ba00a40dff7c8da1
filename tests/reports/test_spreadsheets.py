import csv
from datetime import datetime

import openpyxl
import pytest

from paretime import engine
from paretime.reports import write_report

FORMULAS = [
    "=1+1",
    "+SUM(A1)",
    "-2+3",
    "@cmd",
    " =1",
    "{=1}",
    "http://a.invalid",
    "<r>&</r>",
    "007",
]


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet_rows(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.fixture(scope="module")
def formulas():
    activities = [{"id": n, "name": name, "modes": [{}]} for n, name in enumerate(FORMULAS)]
    project = {"name": "=1+1", "activities": activities}
    return project, engine.solve(project)


def test_a_workbook_holds_the_curve_and_the_chosen_schedule(warehouse, tmp_path):
    project, answer = warehouse
    write_report(tmp_path / "a.xlsx", project, answer, makespan=69)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == [
        "Summary",
        "Curve",
        "Schedule",
        "Resources",
        "Changes from the cheapest",
        *("Activities", "Links", "Resource pool", "Holidays", "Project"),
    ]
    curve = [(row["Makespan"], row["Cost"]) for row in sheet_rows(book["Curve"])]
    assert curve == [(point.makespan, point.cost) for point in answer.points]
    [schedule] = [point.schedule for point in answer.points if point.makespan == 68]
    rows = {row["ID"]: row for row in sheet_rows(book["Schedule"])}
    for placed in schedule.activities:
        row = rows.pop(placed.id)
        assert (row["Mode"], row["Start"], row["Finish"]) == (
            placed.mode,
            placed.start,
            placed.finish,
        )
        assert row["Finish date"] == datetime.fromisoformat(placed.finish_date)
    assert not rows


def test_a_csv_file_holds_the_curve_or_the_chosen_schedule(warehouse, tmp_path):
    project, answer = warehouse
    write_report(tmp_path / "a.csv", project, answer)
    first, *others = csv_rows(tmp_path / "a.csv")
    assert list(first.values()) == [
        "47",
        "2027-05-06 17:00:00",
        "673850",
        "673850",
        "yes",
        "9650",
        "shortest",
    ]
    assert len(others) == len(answer.points) - 1
    write_report(tmp_path / "a.csv", project, answer, makespan=47)
    assert max(float(row["Finish"]) for row in csv_rows(tmp_path / "a.csv")) == 47


def test_names_stay_text_in_a_workbook(formulas, tmp_path):
    write_report(tmp_path / "a.xlsx", *formulas)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [row["Name"].rstrip() for row in sheet_rows(book["Schedule"])] == FORMULAS
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def test_names_that_a_spreadsheet_would_run_are_quoted_in_csv(formulas, tmp_path):
    write_report(tmp_path / "a.csv", *formulas)
    names = [row["Name"] for row in csv_rows(tmp_path / "a.csv")]
    assert names == [f"'{name}" for name in FORMULAS[:5]] + FORMULAS[5:]
