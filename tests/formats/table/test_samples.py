import csv
import io
import re
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

from paretime.cli.main import main
from paretime.engine import solve, solve_curve
from paretime.formats import read_project, write_project
from paretime.formats.dispatch import load
from paretime.formats.table.template import write_template
from tests.data import ROOT
from tests.formats.views import dates, workbook

TABLES = Path(__file__).with_name("tables")
EXPECTED = list(csv.DictReader((TABLES / "expected.csv").read_text().splitlines()))


def rows_of(name):
    text = (TABLES / name).read_text()
    rows = list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ","))
    return [row for row in rows if sum(map(bool, row)) > 1]


def text_of(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


def each_cell(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def european(cell):
    return re.sub(r"^\$(\d+),(\d+)$", r"\1.\2 €", cell)


def typed(cell):
    number = re.sub(r"^\$(\d+),", r"\1", cell).replace(",", ".")
    return float(number) if re.fullmatch(r"[\d.]+", number) else cell


def with_trimmings(rows):
    total = ["Total", *[""] * (len(rows[0]) - 2), "99"]
    return [["Tender plan, 2027"], [], *rows[:2], [], *rows[2:], [], total]


RESAVINGS = {
    "byte-order mark": lambda rows: text_of(rows).encode("utf-8-sig"),
    "Unicode text": lambda rows: text_of(rows, delimiter="\t").encode("utf-16"),
    "UTF-16 unmarked": lambda rows: text_of(rows).encode("utf-16-be"),
    "German Excel": lambda rows: text_of(each_cell(rows, european), delimiter=";").encode("cp1252"),
    "separator hint": lambda rows: "sep=|\n" + text_of(rows, delimiter="|"),
    "old Mac line ends": lambda rows: text_of(rows, lineterminator="\r", quoting=csv.QUOTE_ALL),
    "capital headers": lambda rows: text_of([[f" {c.upper()} " for c in rows[0]], *rows[1:]]),
    "snake headers": lambda rows: text_of(
        [[c.lower().replace(" ", "_") for c in rows[0]], *rows[1:]]
    ),
    "reversed columns": lambda rows: text_of(row[::-1] for row in rows),
    "title, gaps and total": lambda rows: text_of(with_trimmings(rows)),
    "workbook of text": lambda rows: workbook(Plan=rows),
    "workbook of numbers": lambda rows: workbook(
        Notes=[["Issued for tender"]], Plan=with_trimmings(each_cell(rows, typed))
    ),
}


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda row: row["file"])
def test_sample_table_gives_its_known_results(expected):
    project = load(TABLES / expected["file"]).project
    shortest = solve(project, threads=1).schedule
    assert shortest.makespan == float(expected["shortest_makespan"])
    assert shortest.cost.total == float(expected["its_cost"])
    cheapest = solve(project, objective="cost", threads=1).schedule
    assert cheapest.cost.total == float(expected["least_cost"])


@pytest.mark.parametrize("resaving", RESAVINGS)
@pytest.mark.parametrize("name", [row["file"] for row in EXPECTED])
def test_resaved_table_reads_as_the_original(name, resaving, read):
    original = load(TABLES / name).project
    project = read(RESAVINGS[resaving](rows_of(name))).project
    assert project.activities == original.activities
    assert project.links == original.links


def test_template_shows_modes_crashing_a_hire_window_curing_and_a_six_day_crew(tmp_path):
    write_template(tmp_path / "plan.xlsx", date(2027, 2, 24))
    loaded = load(tmp_path / "plan.xlsx")
    project, (_, erectors, crane, _) = loaded.project, loaded.project.resources
    assert loaded.warnings == []
    assert [mode.name for mode in project.activities[1].modes] == ["Usual supplier", "From stock"]
    assert project.activities[0].modes[0].linear_crash.cost_per_time == 1500
    assert (crane.available_from_date, crane.due_date) == ("2027-03-15", "2027-04-23")
    assert (project.calendar.start, project.indirect_cost) == ("2027-03-01", 150)
    assert (project.due_date, project.late_penalty) == ("2027-05-21", 400)
    [week] = [calendar for calendar in project.calendars if calendar.id == erectors.calendar]
    assert (len(week.working_days), week.holidays[-1]) == (6, "2027-04-05/2027-04-06")
    assert [list(risk.activities) for risk in project.risks] == [["C", "D"], ["F", "H"]]
    roof = project.activities[7]
    assert (roof.late_penalty, roof.modes[0].uncertainty.high) == (250, 12.6)
    assert project.resources[0].expansion.cost_per_time == 20
    write_project(tmp_path / "copy.xlsx", project)
    assert load(tmp_path / "copy.xlsx").project == project
    points = solve_curve(project, threads=1, time_limit=2).points
    assert len(points) > 5
    cure = next(placed for placed in points[0].schedule.activities if placed.id == "E")
    start, finish = map(datetime.fromisoformat, (cure.start_date, cure.finish_date))
    assert finish - start == timedelta(days=7)


def test_template_command_never_replaces_a_file(tmp_path, capsys):
    path = tmp_path / "plan.xlsx"
    assert main(["template", str(path)]) == 0
    assert len(read_project(path).activities) == 10
    path.write_text("mine")
    assert main(["template", str(path)]) == 2
    assert "already exists" in capsys.readouterr().err
    assert path.read_text() == "mine"


def test_command_line_says_how_columns_were_understood(saved, capsys):
    path = saved("Nr;Co robimy;Ile;Po;dzwig\n1;Wykop;3;;1\n2;Beton;2;1;2\n")
    flags = ["--column", "duration=Ile", "--column", "predecessors=D", "--capacity", "dzwig=2"]
    assert main(["convert", str(path), *flags, "--start", "2027-03-01"]) == 0
    printed = capsys.readouterr()
    assert '"Ile" = duration, "Po" = predecessors, "dzwig" = demand' in printed.err
    assert '{"id": "dzwig", "capacity": 2}' in printed.out
    assert '"start": "2027-03-01T00:00:00"' in printed.out


def test_example_cures_through_a_weekend_and_builds_on_saturdays():
    assert dates(load(ROOT / "examples" / "slab.csv")) == {
        "A": ("03-01T08:00", "03-04T17:00"),
        "B": ("03-04T17:00", "03-11T17:00"),
        "C": ("03-12T08:00", "03-22T17:00"),
        "D": ("03-23T08:00", "03-31T17:00"),
    }
