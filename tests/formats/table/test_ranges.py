"""Ranges of durations and risk registers, in a plan's own table or through --options."""

import io

import pytest
import xlsxwriter

from paretime.formats.result import Upload
from paretime.v1.uncertainty_pb2 import DISTRIBUTION_PERT
from tests.formats.planners.files import activity, after, mspdi, task, xer
from tests.formats.views import durations, warned

WORK = "ID,Name,Group,Duration\nA,Dig,Ground,3\nB,Pour,Ground,4\nC,Roof,Top,2\n\n"
PLANS = {
    "plan.xml": (mspdi(task(1, 5), task(2, 3, after(1))), "1", "2"),
    "plan.xer": (xer(activity(1, 40), activity(2, 24)), "A1", "A2"),
}


def ranges(loaded):
    modes = ((a.id, mode) for a in loaded.project.activities for mode in a.modes)
    return {
        name: (mode.uncertainty.low, mode.duration, mode.uncertainty.high)
        for name, mode in modes
        if mode.HasField("uncertainty")
    }


def risks(loaded):
    return [
        (r.id, r.probability, "".join(r.activities), r.delay, r.duration_factor, r.cost)
        for r in loaded.project.risks
    ]


def options(text):
    return Upload("options.csv", text.encode())


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Low,High", "8,15"),
        ("Min Duration,Max Duration", "8d,3 wks"),
        ("Best case,Worst case", "80%,150%"),
        ("Optimistic,Pessimistic", "-20%,+50%"),
        ("Low,High", "-2,5"),
        ("Min %,Max %", "80,150"),
        ("Low (hours),High (weeks)", "64,3"),
    ],
)
def test_range_around_the_duration(headers, cells, read):
    loaded = read(f"ID,Duration,{headers}\nA,10,{cells}\nB,2,,\n")
    assert ranges(loaded) == {"A": (8, 10, 15)}


def test_zero_among_changes_is_no_change(read):
    loaded = read("ID,Duration,Low,High\nA,10,-10%,30%\nB,10,0%,100%\nC,10,,2\n")
    assert ranges(loaded) == {"A": (9, 10, 13), "B": (10, 10, 20), "C": (10, 10, 12)}


def test_three_estimates_with_a_distribution_plan_the_peak(read):
    header = "ID,Duration,Optimistic,Most likely,Pessimistic,Distribution\n"
    loaded = read(header + "A,,8,10,15,Beta PERT\nB,5,,,,\n")
    assert ranges(loaded) == {"A": (8, 10, 15)}
    assert durations(loaded) == {"A": [10], "B": [5]}
    assert loaded.project.activities[0].modes[0].uncertainty.distribution == DISTRIBUTION_PERT


def test_duration_that_three_estimates_overrule_is_named_and_can_be_chosen(read):
    text = "ID,Duration,Optimistic,Most likely,Pessimistic\nA,12,8,10,15\nB,10.5,8,10,15\n"
    loaded = read(text)
    assert loaded.project.activities[0].modes[0].fuzzy_duration.high == 15
    assert warned(loaded, "overrule", 'for: "A".')
    assert ranges(read(text, columns={"duration": "Duration"}))["A"] == (8, 12, 15)


def test_options_of_which_only_some_have_a_range_are_named(read):
    loaded = read("ID,Option,Duration,Cost,Low,High\nA,Slow,9,1,8,12\nA,Fast,5,2,,\n")
    assert warned(loaded, "Only some options", '"A"')


@pytest.mark.parametrize(
    ("cells", "words"),
    [("11,12,", "does not hold"), ("10%,30%,", "does not hold"), ("8,12,normal", "uniform or")],
)
def test_bad_range_is_refused_with_its_row(cells, words, refusal):
    message = refusal(f"ID,Duration,Low,High,Distribution\nA,10,{cells}\n")
    assert "row 2" in message
    assert words in message


def test_cells_that_a_workbook_shows_as_percentages_are_percentages(read):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, register = book.add_worksheet(), book.add_worksheet("Risks")
        percent, own, shown = (book.add_format({"num_format": f}) for f in (9, "0.0%", '0"%"'))
        sheet.write_row("A1", ["ID", "Duration", "Low", "High"])
        for row, (ends, form) in enumerate([((-0.1, 0.3), percent), ((0.875, 1.5), own)], 1):
            sheet.write_row(row, 0, ["AB"[row - 1], 10])
            sheet.write_row(row, 2, ends, form)
        register.write_row("A1", ["Risk", "Probability %", "Cost"])
        for row, (chance, form) in enumerate([(0.01, percent), (30, shown)], 1):
            register.write_row(row, 0, [f"R{row}", "", 5])
            register.write(row, 1, chance, form)
    loaded = read(file.getvalue(), "plan.xlsx")
    assert ranges(loaded) == {"A": (9, 10, 13), "B": (8.75, 10, 15)}
    assert [risk.probability for risk in loaded.project.risks] == [0.01, 0.3]


def test_risks_strike_activities_groups_or_everything(read):
    register = (
        "Risk,Probability,Activities,Delay,Duration factor,Cost,Status\n"
        'Rain,30%,"A, Roof",1w,,100,Open\nWind,0.1,Ground,,+25%,,\nStrike,5%,all,1,,,\n'
        "Fine,1,,,,900,\nFrost,50%,A,1,,,Closed\n"
    )
    loaded = read(WORK + register)
    assert risks(loaded) == [
        ("Rain", 0.3, "AC", 5, 0, 100),
        ("Wind", 0.1, "AB", 0, 1.25, 0),
        ("Strike", 0.05, "ABC", 1, 0, 0),
        ("Fine", 1, "", 0, 0, 900),
    ]
    assert warned(loaded, "closed", "Frost")


def test_register_in_a_risk_managers_words(read):
    header = "ID,Description,Likelihood (%),Affected tasks,Schedule impact (days),Cost impact\n"
    assert risks(read(WORK + header + "R1,Rain,30,Dig; Pour,2,100\n")) == [
        ("R1", 0.3, "AB", 2, 0, 100)
    ]


@pytest.mark.parametrize(
    "register",
    ["Delay\nRain,High,A,2", "Delay\nRain,4,A,2\nWind,2,B,1", "Impact\nRain,30%,A,2"],
)
def test_register_of_scores_is_left_out_with_a_warning(register, read):
    loaded = read(WORK + f"Risk,Probability,Activity,{register}\n")
    assert not loaded.project.risks
    assert warned(loaded, "risks are not used")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("30,A,2,", "from 0 to 1"),
        ("0.3,Z,2,", '"Z" is not an activity'),
        ("0.3,,2,", "names no activity"),
        ("0.3,A,,30%", "Write 1.3 if"),
    ],
)
def test_bad_risk_is_refused_with_its_row(cells, words, refusal):
    message = refusal(WORK + f"Risk,Probability,Activity,Delay,Duration factor\nRain,{cells}\n")
    assert "row 7" in message
    assert words in message


@pytest.mark.parametrize("name", PLANS)
@pytest.mark.parametrize(
    ("table", "second"),
    [
        ("ID,Low,High\n{},4,8\n{},90%,150%\n", (2.7, 3, 4.5)),
        ("ID,Min,Max\n{},4,8\n{},2,6\n", (2, 3, 6)),
        ("ID,Optimistic,Likely,Pessimistic,Distribution\n{},4,5,8,\n{},2,4,6,PERT\n", (2, 4, 6)),
    ],
)
def test_options_give_a_planners_file_ranges_and_no_further_mode(name, table, second, read):
    content, one, other = PLANS[name]
    loaded = read(content, name, options=options(table.format(one, other)))
    assert ranges(loaded) == {one: (4, 5, 8), other: second}
    assert durations(loaded) == {one: [5], other: [second[1]]}


@pytest.mark.parametrize("above", ["", "ID,Due,Penalty\nA2,4,10\n\n"])
def test_options_give_risks_and_due_times(above, read):
    table = options(above + "Risk,Probability,Activities,Delay\nRain,30%,A1,2\n")
    loaded = read(PLANS["plan.xer"][0], "plan.xer", options=table)
    assert risks(loaded) == [("Rain", 0.3, "A1", 2, 0, 0)]
    assert loaded.project.activities[1].late_penalty == (10 if above else 0)


@pytest.mark.parametrize("is_alone", [False, True])
def test_register_with_group_names_units_and_a_total(is_alone, read):
    register = (
        "Event,,Effect,,\nRisk,Probability,Activities,Delay,Cost\n,-,,weeks,$\n"
        "Rain,0.3,A,1,100\nWind,n/a,B,1,50\nTotal,0.3,,2,150\n"
    )
    loaded = read(WORK, options=options(register)) if is_alone else read(WORK + register)
    assert risks(loaded) == [("Rain", 0.3, "A", 5, 0, 100)]
    assert warned(loaded, "no probability", "Wind")


def test_bad_duration_is_no_fault_of_its_range(refusal):
    assert "range" not in refusal("ID,Duration,Low,High\nA,about 5,4,8\nB,1,,\n")


def test_group_in_another_letter_case_is_the_same_group(read):
    activities = read(WORK.replace("Pour,Ground", "Pour,GROUND")).project.activities
    assert [each.group[0] for each in activities] == ["Ground", "Ground", "Top"]
