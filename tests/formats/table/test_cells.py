import zipfile
from datetime import date
from io import BytesIO

import openpyxl
import pytest

from tests.formats.views import costs, durations, links, warned, workbook

NUMBERED = "ID;Name;Days;Predecessors\n2;Dig;4;\n3;Wire, first fix;1;\n4;Pipe;1;\n9;Last;1;{}\n"
LETTERED = 'ID,Days,Predecessors\nA,1,\nB,1,\nD,1,\nF,1,"{}"\n'


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *((none, []) for none in ("", "-", "\u2013", "0", "none", "N/A")),
        *((both, ["2>9", "3>9"]) for both in ('"2; 3"', "2 3", "2,3,", "2.3", "2 and 3", "[2, 3]")),
        ("dig, Wire, first fix", ["2>9", "3>9"]),
        ("2FS+5d,3FF-1 day", ["2>9 FS+5", "3>9 FF-1"]),
        ("2 ss + 1 wk", ["2>9 SS+5"]),
        ("2SS+1,5 days", ["2>9 SS+1.5"]),
        ("2SS+1,3", ["2>9 SS+1", "3>9"]),
        ("(SS)2", ["2>9 SS+0"]),
        ("Dig (SF+2)", ["2>9 SF+2"]),
        ("2+4h", ["2>9 FS+0.5"]),
        ("2SS+50%", ["2>9 SS+2"]),
        ("2CC+1 día", ["2>9 SS+1"]),
    ],
)
def test_link_cells_read_as_people_type_them(cell, expected, read):
    assert links(read(NUMBERED.format(cell))) == expected


@pytest.mark.parametrize("cell", ["BD", "b, d", "B&D", "B-D", "B + D", "B/D", "D\nB"])
def test_letters_may_be_glued_or_joined(cell, read):
    assert links(read(LETTERED.format(cell))) == ["B>F", "D>F"]


def test_unquoted_list_in_the_last_column_and_forward_references_are_read(read):
    assert links(read("ID,Days,Pred\nC,1,A,B\nA,1,\nB,1,\n")) == ["A>C", "B>C"]


def test_list_that_became_a_number_is_mended_or_refused_if_ambiguous(read, refusal):
    rows = [["ID", "Days", "Pred"], [2, 1], [10, 1], [11, 1, 2.1]]
    loaded = read(workbook(Plan=rows))
    assert links(loaded) == ["10>11", "2>11"]
    assert warned(loaded, "spreadsheet", '"2.1"')
    assert "could be 2,1 or 2,10" in refusal(workbook(Plan=[rows[0], [1, 1], *rows[1:]]))


def test_every_faulty_row_is_reported_at_once(refusal):
    text = "Task,Days,After\nRoofing,3,\nPaint,soon,Roof\nTile,-2,\nClean,,Tile\n"
    lines = [line.split("plan.csv, ")[1] for line in refusal(text).split("\n")]
    assert sorted(line[:5] for line in lines) == ["row 3", "row 3", "row 4", "row 5"]
    assert 'row 3: predecessor "Roof" is not an activity. Did you mean "Roofing"?' in lines


def test_cycle_is_reported_under_a_row(refusal):
    message = refusal("ID,Days,Pred\nA,1,B\nB,2,A\n")
    assert "plan.csv, row " in message
    assert "cycle" in message


@pytest.mark.parametrize(
    ("cell", "days"),
    [("1 day", 1), ("2 wks", 10), ("4d?", 4), ("4 HRS", 0.5), ("2,5", 2.5), ("1 mon", 20)],
)
def test_durations_carry_units(cell, days, read):
    assert durations(read(f"ID;Duration\nA;{cell}\nB;3\n")) == {"A": [days], "B": [3]}


def test_unit_in_the_header_is_the_projects(read):
    loaded = read("ID,Duration (weeks),Pred\nA,3,\nB,10 days,A+1d\n")
    assert (loaded.project.time_unit, durations(loaded)["B"]) == ("week", [2])
    assert links(loaded) == ["A>B FS+0.2"]


@pytest.mark.parametrize(
    "cell",
    ["$12,345.50", "12.345,50 €", "12 345,5", "CHF 12'345.50", "1.23455E+04", "Rs. 12,345.5"],
)
def test_money_comes_in_any_style(cell, read):
    assert costs(read(f"ID;Days;Cost\nA;1;{cell}\n")) == {"A": [12345.5]}


def test_number_that_could_be_either_is_settled_by_its_column_or_the_user(read, refusal):
    assert durations(read("ID;Days\nA;1,250\nB;2,5\n"))["A"] == [1.25]
    assert "1.25 or 1250? Give --decimal" in refusal("ID;Days\nA;1,250\n")
    assert durations(read("ID;Days\nA;1,250\n", decimal="."))["A"] == [1250]


def test_date_that_could_be_either_needs_an_order(read, refusal):
    text = "ID,Days,Not before\nA,1,04/03/2027\n"
    assert "--date-order" in refusal(text, start="2027-03-01")
    project = read(text, start="2027-03-01", date_order="dmy").project
    assert project.activities[0].earliest_start == 3
    assert "--start" in refusal(text)


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Fundación y excavación", "cp1252"),
        ("Wykończenie ścian łazienki", "cp1250"),
        ("Земляные работы", "cp1251"),
        ("أعمال الخرسانة", "cp1256"),
        ("Εκσκαφή θεμελίων", "cp1253"),
        ("基础工程施工和设备安装", "gbk"),
        ("コンクリートの基礎工事", "cp932"),
    ],
)
def test_code_page_is_guessed_with_a_warning(name, code_page, read):
    loaded = read(f"ID,Name,Days\nA,{name},3\n".encode(code_page))
    assert loaded.project.activities[0].name == name
    assert warned(loaded, "--encoding")


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ('ID,Days,Name\nA,1,"Dig\nB,2,Pour\n', "plan.csv", "row 2: a quote"),
        ("ID,Pred,Days\nA,,1\nB,,1\nC,A,B,4\n", "plan.csv", "row 4: there are 4 cells under 3"),
        (" \n", "plan.csv", "is empty"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "plan.csv", "is not text"),
        (workbook(Plan=[["ID", "Days"]])[:900], "plan.xlsx", "cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "plan.xlsx", "password-protected"),
        ("x", "plan.mpp", "Save As and choose XML"),
        (workbook(P=[["ID", "Days", "Pred"], [1, 2, date(2027, 3, 2)]]), "p.xlsx", "become a date"),
    ],
    ids=range(8),
)
def test_broken_file_is_refused_with_its_cause(content, name, message, refusal):
    assert message in refusal(content, name)


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [
        ("C2", "#REF!", "Repair the formula"),
        ("C2", "=B2*100", "no stored result"),
        ("XFD1048576", "stray", "past the limit"),
    ],
)
def test_workbook_cell_that_would_read_as_blank_or_fill_memory_is_refused(
    cell, value, message, refusal
):
    book, file = openpyxl.Workbook(), BytesIO()
    book.active.append(["ID", "Days", "Cost"])
    book.active.append(["A", 3])
    book.active[cell] = value
    book.save(file)
    assert message in refusal(file.getvalue(), "plan.xlsx")


def test_workbook_that_unpacks_past_the_limit_is_refused(refusal):
    file = BytesIO(workbook(Plan=[["ID", "Days"], ["A", 1]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(64 * 2**20))
    assert "64 MiB" in refusal(file.getvalue(), "plan.xlsx")


def test_table_past_the_limit_of_activities_is_refused(refusal):
    assert "limit is 20,000" in refusal("ID,Days\n" + "".join(f"{n},1\n" for n in range(20_001)))
