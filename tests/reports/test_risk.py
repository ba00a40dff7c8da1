"""A simulation in words, charts and sheets."""

import re
from datetime import datetime

import openpyxl
import pytest
from playwright.sync_api import expect

from paretime import engine, v1
from paretime.formats import read_project
from paretime.reports import curve_figure, risk_figure, saved, tables, tornado_figure, write_report
from paretime.reports.charts.distribution import histogram
from paretime.reports.findings import estimates, summary
from paretime.reports.writing import report_of
from tests.reports import plans
from tests.reports.test_page import MARKUP


@pytest.fixture(scope="module")
def even():
    project = plans.uncertain()
    return project, engine.simulate(project, runs=40_000, deadline=16, budget=9000, time_limit=120)


@pytest.fixture(scope="module")
def flood():
    project = plans.flooded()
    return project, engine.simulate(project, time_limit=120)


def figures(pattern, text):
    return [float(found.replace(",", "")) for found in re.search(pattern, text).groups()]


def test_the_sentences_give_the_closed_forms_and_their_sampling_error(even):
    headline, sentences = summary.conclusion(report_of(*even))
    text = " ".join(sentences)
    assert re.search(r"by 2027-03-(19|22) \(.*80% sure by 2027-03-2[45] \(", headline)
    assert figures(r"\((\S+) days.*\((\S+) days", headline) == pytest.approx([15, 18], abs=0.11)
    assert re.search(r"2027-03-17 \(13 days\), is met in about (29|30)% of the runs", text)
    assert figures(r"at most (\S+) EUR, and 80% (\S+) EUR", text) == pytest.approx(
        [2000, 2300], abs=11
    )
    assert figures(r"deadline of 16 days is met in (\S+)% of the runs \(±(\S+) ", text) == [
        pytest.approx(60, abs=1),
        0.5,
    ]
    assert "The budget of 9,000 EUR holds in all of the 40,000 runs." in text
    assert 'depends most on "Dig".' in text
    # 1.96 x sqrt(0.8 x 0.2 / runs), over a density of 0.1 a day.
    assert figures(r"±(\S+) days on the P80 finish", text) == [pytest.approx(0.039, rel=0.35)]


def test_a_rare_outcome_is_never_called_impossible_or_certain():
    shares = [0, 0.0002, 0.8264, 0.9998, 1]
    assert list(map(estimates.chance, shares)) == [
        "0%",
        "under 0.1%",
        "82.6%",
        "over 99.9%",
        "100%",
    ]


def test_the_histogram_has_the_shape_of_the_distribution(even, flood):
    assert histogram(even[1].makespan)[1] == pytest.approx([100 / 24] * 24, abs=0.5)
    edges, shares = histogram(flood[1].makespan)
    assert sum(s for x, s in zip(edges, shares, strict=False) if x > 30) == pytest.approx(25, abs=2)
    assert sum(shares) == pytest.approx(100)


def test_the_tornado_has_the_risk_and_the_dig_but_not_the_fence(flood):
    figure = tornado_figure(*flood)
    rows = {trace.name: (trace.y, trace.x) for trace in figure.data}
    assert rows["Activity"] == ((0,), (pytest.approx(1),))
    assert rows["Risk"] == ((1,), (pytest.approx(0.75, abs=0.02),))
    names = [note.text for note in figure.layout.annotations]
    assert "D: Dig" in names[0]
    assert figures(r"R: Flood.*adds (\S+) days", names[1]) == [pytest.approx(30, abs=1)]


def test_p50_and_p80_are_dates_on_the_finish_and_money_on_the_cost(flood):
    outcomes = flood[1].makespan
    assert [note.text for note in risk_figure(*flood).layout.annotations] == [
        f"<b>P50</b> {outcomes.p50_date[:10]}",
        f"<b>P80</b> {outcomes.p80_date[:10]}",
    ]
    label = risk_figure(*flood, cost=True).layout.annotations[1].text
    assert figures(r"P80</b> (\S+) EUR", label) == [pytest.approx(500 + 700 + 4200, rel=0.02)]


def test_the_workbook_has_the_findings_with_charts_and_reads_back(flood, tmp_path):
    write_report(tmp_path / "risk.xlsx", *flood)
    book = openpyxl.load_workbook(tmp_path / "risk.xlsx")
    assert [len(book[name]._charts) for name in ("Percentiles", "Drivers")] == [2, 1]
    rows = list(book["Percentiles"].values)
    assert (len(rows), rows[81][0]) == (102, 80)
    assert rows[81][2] == datetime.fromisoformat(flood[1].makespan.p80_date)
    assert [row[-2] for row in book["Schedule"].values] == ["Criticality (%)", 0, 100]
    with pytest.warns(match="These sheets hold results"):
        assert read_project(tmp_path / "risk.xlsx") == flood[0]


def test_the_page_shows_criticality_and_keeps_names_as_text(open_report, flood):
    project = plans.flooded()
    project.risks[0].name = project.activities[0].name = MARKUP
    page = open_report(project, flood[1], plan=0)
    for chart in ("finish-risk", "cost-risk"):
        expect(page.locator(f"#{chart} .annotation")).to_have_count(2)
    expect(page.locator("#tornado")).to_contain_text(MARKUP[:20])
    expect(page.locator("[data-id=D] .bar")).to_have_class("bar mostly")
    expect(page.locator("[data-id=F] .bar")).to_have_class("bar seldom")
    expect(page.locator(".gantt-body .gantt-row").last).to_contain_text("100%")
    expect(page.locator(".gantt-legend")).to_contain_text(f"P80 {flood[1].makespan.p80_date[:10]}")
    assert page.locator("img, svg a").count() == 0
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def test_a_project_with_nothing_uncertain_says_so_and_draws_no_distribution(open_report):
    project = plans.one_crew()
    page = open_report(project, engine.simulate(project, runs=10, time_limit=120), plan=0)
    expect(page.locator("#conclusion")).to_contain_text("every run finishes by 2027-03-10")
    assert page.locator("#finish-risk, #cost-risk, #tornado").count() == 0


def test_a_saved_simulation_follows_a_new_start_and_fits_no_other_project(even, tmp_path):
    project = plans.uncertain()
    project.calendar.start = "2027-03-08"
    dates = (answer.makespan.p80_date for answer in (even[1], saved.redated(project, even[1])))
    before, after = map(datetime.fromisoformat, dates)
    assert (after - before).days == 7
    cut = v1.SimulateResponse.FromString(even[1].SerializeToString())
    del cut.cost.percentiles[50:]
    for source, answer in ((plans.one_crew(), even[1]), (even[0], cut)):
        with pytest.raises(v1.InvalidInputError, match="answer"):
            write_report(tmp_path / "risk.html", source, answer)


def test_a_simulated_curve_stands_beside_the_plain_one():
    project = plans.uncertain()
    project.activities[0].modes.add(duration=9, cost=2000)
    request = v1.SolveCurveRequest(project=project, confidence=0.8, time_limit=120)
    answer = engine.solve_curve(request)
    header, rows = tables.curve(project, answer.points, confidence=0.8)
    assert [row[header.index("P80 makespan")] for row in rows] == pytest.approx([9, 18], abs=0.25)
    assert [row[header.index("P80 cost")] for row in rows] == pytest.approx([3400, 2300], abs=25)
    [played] = [t for t in curve_figure(project, answer).data if t.name == "P80 of each plan"]
    assert played.x == pytest.approx([9, 18], abs=0.25)
    assert "that 80% of simulated runs" in summary.conclusion(report_of(project, answer))[1][-1]


def test_a_confidence_is_told_with_its_sampling_error_or_as_not_reached():
    def said(deadline):
        request = v1.SolveRequest(project=plans.uncertain(), deadline=deadline, confidence=0.8)
        return summary.conclusion(report_of(request, engine.solve(request, time_limit=2)))[1][-1]

    assert re.fullmatch(
        r"It met the deadline in (89|90|91)\S*% of .* \(±\d\.\d points\)\.", said(19)
    )
    assert said(14).startswith("No schedule was found that is so sure of the deadline")
