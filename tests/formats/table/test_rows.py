"""Options, namesakes, summaries, subtotals and footers, told apart by evidence."""

import pytest

from tests.formats.views import costs, durations, links, warned, workbook

CODED = "Activity,Predecessors,Duration\nA,-,3\nB,A,4\n"
NAMED = "Task,Duration,After\nDig trench,3,\nLay pipe,4,Dig trench\n"


@pytest.mark.parametrize("table", [CODED, NAMED])
@pytest.mark.parametrize(
    "footer",
    [
        *("Deadline,30,", "Deadline,,30", "Must finish within,30 days", "Target duration,30"),
        *("Project duration,7", "Budget,5000", "Prepared by:,JS", "Time available,30,days"),
        *("Frist,30", "Critical path length,7", "Max. duration,30\nOverhead per day,20"),
    ],
)
def test_footer_is_no_activity(table, footer, read):
    loaded = read(f"{table}\n{footer}\n")
    assert list(durations(loaded).values()) == [[3], [4]]
    assert footer.split(",")[0] in " ".join(loaded.notes + loaded.warnings)


def test_activity_under_a_blank_row_stays_one(read):
    assert list(durations(read(f"{CODED}\nC,,2\n"))) == ["A", "B", "C"]
    assert warned(read(f"{NAMED}\nHandover,1\n"), "count as activities", '"Handover"')


@pytest.mark.parametrize(
    "row",
    [
        *("Subtotal groundworks,7,900,", "Sub-total,,900,", "Groundworks total,6,900,", ",7,900,"),
        *("Total for phase 1,7,,", "Zwischensumme Rohbau,7,900,", "Sous-total gros œuvre,7,900,"),
    ],
)
def test_subtotal_is_skipped(row, read):
    loaded = read(
        f"Task,Duration,Cost,After\nDig,3,400,\nPour,4,500,Dig\n{row}\nPosts,2,800,Pour\n"
    )
    assert costs(loaded) == {"Dig": [400], "Pour": [500], "Posts": [800]}
    assert warned(loaded, "totals", '"4"')


def test_total_station_is_an_activity(read):
    loaded = read("Task,Duration,Cost\nDig,3,400\nTotal station survey,3,250\n")
    assert list(durations(loaded)) == ["Dig", "Total station survey"]


@pytest.mark.parametrize(
    "ids",
    ["1 1.1 1.2 2", "1.0 1.1 1.2 2.0", "A A.1 A.2 B", "100 110 120 200", "A A1 A2 B", "1 1a 1b 2"],
)
def test_row_that_sums_those_numbered_under_it_is_a_summary(ids, read):
    top, first, second, last = ids.split()
    loaded = read(
        f"No.,Task,Days,Cost,After\n{top},Ground,7,900,\n{first},Dig,3,400,\n"
        f"{second},Pour,4,500,{first}\n{last},Frame,2,80,{top}\n"
    )
    assert costs(loaded) == {first: [400], second: [500], last: [80]}
    assert f"{second}>{last}" in links(loaded)
    assert [list(a.group) for a in loaded.project.activities] == [["Ground"], ["Ground"], []]


@pytest.mark.parametrize("codes", ["BR.1 BR.1.1 BR.1.1", "1 1.1 1.2", "X X X"])
def test_wbs_code_that_only_places_activities_makes_no_summary(codes, read):
    a, b, c = codes.split()
    loaded = read(f"Activity ID,WBS,Duration,Pred\nA1,{a},5,\nA2,{b},8,A1\nA3,{c},3,A2\n")
    assert durations(loaded) == {"A1": [5], "A2": [8], "A3": [3]}


@pytest.mark.parametrize(
    "text",
    [
        "ID,Name,Level,Days\n1,Site,1,9\n2,Shell,2,9\n3,Walls,3,9\n4,Paint,1,2\n",
        "ID,Name,Parent,Days\n3,Walls,2,9\n4,Paint,,2\n1,Site,,9\n2,Shell,Site,9\n",
        "ID,Name,Group,Days\n3,Walls,Site > Shell,9\n4,Paint,,2\n",
        "ID,Name,Area,Phase,Days\n3,Walls,Site,Shell,9\n4,Paint,,,2\n",
        "Activity ID,Activity Name,Days\nSite,,11\n  Shell,,9\n    3,Walls,9\n4,Paint,2\n",
    ],
)
def test_groups_are_kept(text, read):
    groups = {activity.id: list(activity.group) for activity in read(text).project.activities}
    assert groups == {"3": ["Site", "Shell"], "4": []}


def test_headings_name_the_groups_under_them(read):
    project = read("Task,Days\nGround,\nDig,3\nPour,1\nFrame,\nPosts,2\n").project
    assert [activity.group[0] for activity in project.activities] == ["Ground", "Ground", "Frame"]


@pytest.mark.parametrize(
    "text",
    [
        "Task,Start,Days,Cost\nCheck,2027-03-01,1,10\nCheck,2027-03-05,2,5\nRoof,2027-03-08,4,9\n",
        "Task,Days,Cost,After\nCheck,1,10,\nRoof,4,9,\nCheck,2,5,Roof\n",
        "Task,Days,Cost\nCheck,1,10\nRoof,4,9\nCheck,2,20\n",
        "Task,Days,Pred\nCheck,1,\nCheck,1,1\nRoof,4,2\n",
        "Task,Phase,Days,Cost\nCheck,One,1,10\nCheck,Two,2,5\nRoof,Two,4,9\n",
    ],
)
def test_namesakes_are_activities_of_their_own(text, read):
    loaded = read(text)
    assert sorted(durations(loaded)) == ["Check", "Check (2)", "Roof"]
    assert warned(loaded, "repeated", '"Check"')


def test_namesakes_that_trade_time_for_money_are_options(read):
    loaded = read("Task,Days,Cost\nPiling,8,100\nPiling,5,170\n")
    assert durations(loaded) == {"Piling": [8, 5]}
    assert warned(loaded, "options", '"Piling"')


def test_links_count_blank_rows_where_only_that_fits(read, refusal):
    assert links(read("Task,Days,Pred\n1st fix,1,\n\nPaint,1,1\nClean,1,3\n")) == [
        "1st fix>Paint",
        "Paint>Clean",
    ]
    assert "Add a column ID" in refusal(
        "Task,Days,Pred\nDig,1,\n\nPour,1,\nCure,1,\nWall,1,\nTop,1,3\n"
    )


@pytest.mark.parametrize(
    ("header", "on", "off"),
    [("Active", "Yes", "No"), ("Aktiv", "Ja", "Nein"), ("Inactive", "", "x"), ("Active?", 1, 0),
     ("Include", "TRUE", "FALSE"), ("Status", "Planned", "Cancelled")],
)  # fmt: skip
def test_inactive_task_is_left_out_and_bridged(header, on, off, read):
    loaded = read(f"ID,{header},Days,Pred\n1,{on},3,\n2,{off},20,1\n3,{on},4,2\n")
    assert (durations(loaded), links(loaded)) == ({"1": [3], "3": [4]}, ["1>3"])
    assert warned(loaded, "inactive", '"2"')


@pytest.mark.parametrize(
    "text",
    [
        "Activity,After,Time,,Activity,After,Time\nA,-,3,,C,B,4\nB,A,2,,,,\n",
        "Job;Days;Pred;Job;Days;Pred;Job;Days;Pred\nA;3;;B;2;A;C;4;B\n",
        "ID,Time,Pred,ID.1,Time.1,Pred.1\nA,3,,C,4,B\nB,2,A\n",
    ],
)
def test_list_printed_in_parts_is_one_list(text, read):
    loaded = read(text)
    assert (durations(loaded), links(loaded)) == ({"A": [3], "B": [2], "C": [4]}, ["A>B", "B>C"])


@pytest.mark.parametrize("row", ["C A\t2\t400", "C\tA 2\t400", "C\tA\t2 400"])
def test_row_that_lost_a_separator_is_mended_and_named(row, read):
    loaded = read(f"ID\tPred\tDays\tCost\nA\t-\t6\t900\nB\tA\t5\t700\n{row}\n")
    assert (costs(loaded)["C"], links(loaded)) == ([400], ["A>B", "A>C"])
    assert warned(loaded, "row 4")


def test_row_that_is_a_cell_short_is_named(read):
    assert warned(read("ID,Name,Days,Cost\nA,Dig,6,900\nB,Pour,5,700\nC,2,400\n"), "row 4")


@pytest.mark.parametrize("first", ["A,,20 days,$150", "A,-,4 wks,150", "Start,none,20d,150 EUR"])
def test_first_row_is_no_part_of_the_header(first, read):
    loaded = read(f"Activity,Predecessors,Duration,Labour Cost\n{first}\nB,,3 days,600\n")
    assert list(costs(loaded).values()) == [[150], [600]]


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (
            "ID,Days\n" + "".join(f"{n},1\n" for n in range(60_000)),
            "or more, and the limit is 20,000",
        ),
        ("ID,Option,Days\n" + "A,x,1\n" * 201, "limit of 200"),
        ("ID,Days,Resources\n" + "".join(f"{n},1,R{n}\n" for n in range(1001)), "limit of 1,000"),
        ("ID,Days" + ",x" * 20_000 + "\n", "limit is 16,384"),
        ("i,j,Days\n" + "".join(f"a{n},m,1\nm,z{n},1\n" for n in range(800)), "limit of 500,000"),
    ],
    ids=["activities", "options", "resources", "columns", "links"],
)
def test_table_past_a_limit_is_refused(text, limit, refusal):
    assert limit in refusal(text)


def test_unused_labels_and_sheets_are_named(read):
    book = workbook(
        Plan=[["Contract no.", 4711], [], ["ID", "Days"], ["A", 1]], Risks=[["Rain", "high"]]
    )
    loaded = read(book)
    assert warned(loaded, "not used", '"Contract no."')
    assert warned(loaded, "not used", '"Risks"')


def test_thousand_as_a_value_is_no_scale(read):
    loaded = read("Total cost,1000\nBudget,$1000\n\nID,Cost,Days\nA,1000,\nB,1000,2\n")
    assert (costs(loaded), loaded.limits) == ({"B": [1000]}, {"budget": 1000})
