import csv
import io
import re
from datetime import date
from pathlib import Path

import pytest

from paretime.cli.main import main
from paretime.engine import solve, solve_curve
from paretime.formats import read_project
from paretime.formats.dispatch import load
from paretime.formats.table.template import write_template
from tests.formats.views import workbook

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


def test_template_shows_modes_crashing_resources_and_a_hire_window(tmp_path):
    write_template(tmp_path / "plan.xlsx", date(2027, 2, 24))
    loaded = load(tmp_path / "plan.xlsx")
    project, crane = loaded.project, loaded.project.resources[1]
    assert loaded.warnings == []
    assert [mode.name for mode in project.activities[1].modes] == ["Usual supplier", "From stock"]
    assert project.activities[0].modes[0].linear_crash.cost_per_time == 1500
    # Two weeks on; and six weeks and five days on, less two holidays.
    assert (crane.available_from, crane.due, crane.late_penalty) == (10, 33, 500)
    assert (project.calendar.start, project.indirect_cost) == ("2027-03-01", 150)
    assert len(solve_curve(project, threads=1, time_limit=2).points) > 5


def test_template_command_never_replaces_a_file(tmp_path, capsys):
    path = tmp_path / "plan.xlsx"
    assert main(["template", str(path)]) == 0
    assert len(read_project(path).activities) == 9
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
