import pytest

from paretime.engine import solve
from paretime.formats.dispatch import ReadOptions, load
from paretime.formats.planners.xer.tables import XerFile
from paretime.formats.planners.xer.writer import write_xer
from tests.cli.running import paretime
from tests.data import ROOT, shared
from tests.formats.planners.files import activity, staffed, tie, xer

AS_TYPED = ROOT / "tests/as_typed/planners"


def stored(start, finish):
    return {
        "early_start_date": f"2027-03-{start} 08:00",
        "early_end_date": f"2027-03-{finish} 16:00",
    }


def round_trip(source, output, ignore_resources=False, **said):
    """Write the levelled schedule, and require that its links and constraints alone give it."""
    project = load(source, ReadOptions(**said, keep_levelling=ignore_resources)).project
    schedule = solve(project, threads=1, time_limit=1, ignore_resources=ignore_resources).schedule
    write_xer(output, project, schedule, source)
    options = ReadOptions(
        project=said.get("project"), encoding=said.get("encoding"), keep_levelling=True
    )
    again = solve(load(output, options).project, threads=1, ignore_resources=True).schedule
    assert [a.finish_date for a in again.activities] == [a.finish_date for a in schedule.activities]
    return schedule, again


def rows(path, table):
    return XerFile(path.read_text(), path)[table]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
def test_only_the_moved_record_changes_in_any_encoding(encoding, saved, tmp_path):
    unset = {"task_name": "Шлюз\r\n№1", "cstr_type": "", "cstr_date": "", "guid": "x"}
    tasks = [
        activity(1, 8, **stored("01", "01"), **unset),
        activity(2, 16, **stored("01", "02"), **unset, task_code="Б2"),
        activity(3, 40, **stored("02", "08"), **unset),
    ]
    text = xer(*tasks, TASKPRED=[tie(1, 3)], **staffed(1, 2))
    source = saved(text.encode(encoding), "plan.xer")
    round_trip(source, tmp_path / "out.xer", encoding="cp1251")
    old = "2027-03-01 08:00\t2027-03-02 16:00\tШлюз\r\n№1\t\t"
    new = "2027-03-02 08:00\t2027-03-03 16:00\tШлюз\r\n№1\tCS_MSOA\t2027-03-02 08:00"
    assert text.count(old) == 1
    assert (tmp_path / "out.xer").read_bytes() == text.replace(old, new).encode(encoding)


def test_missing_columns_are_added_and_a_no_later_date_is_kept(saved, tmp_path):
    limit = {"cstr_type": "CS_MEOB", "cstr_date": "2027-03-31 16:00"}
    tasks = activity(1, 8), activity(2, 16, **limit), activity(3, 40)
    round_trip(saved(xer(*tasks, TASKPRED=[tie(1, 3)], **staffed(1, 2))), tmp_path / "out.xer")
    moved = rows(tmp_path / "out.xer", "TASK")[1]
    assert (moved["cstr_type"], moved["cstr_date"]) == ("CS_MSOA", "2027-03-02 08:00")
    assert (moved["cstr_type2"], moved["cstr_date2"]) == tuple(limit.values())


def test_option_changes_the_duration_the_work_and_the_cost(saved, tmp_path):
    tables = staffed(1)
    tables["TASKRSRC"][0] |= {"target_qty": 40, "target_cost": 400}
    tables["RSRCRATE"][0] |= {"cost_per_qty": 10}
    source = saved(xer(activity(1, 40), activity(2, 8), TASKPRED=[tie(1, 2)], **tables))
    options = saved("ID,Crash time,Cost per day\nA1,3,170\n", "options.csv")
    schedule, again = round_trip(source, tmp_path / "out.xer", options=options)
    assert (again.makespan, again.cost.total) == (4, schedule.cost.total) == (4, 240 + 340)
    assert rows(tmp_path / "out.xer", "TASKRSRC")[0]["target_qty"] == "24"


@pytest.mark.parametrize("path", sorted(AS_TYPED.glob("*.xer")), ids=lambda path: path.stem)
def test_levelled_file_keeps_its_dates(path, tmp_path):
    round_trip(path, tmp_path / "out.xer")


@pytest.mark.parametrize(
    ("name", "project"), [("airport", None), ("packt-ozb-workshops", "OZB-14")]
)
def test_public_file_is_the_same_if_nothing_moves_and_keeps_what_does(name, project, tmp_path):
    source = shared(f"planner/xer/{name}.xer")
    round_trip(source, tmp_path / "out.xer", ignore_resources=True, project=project)
    assert (tmp_path / "out.xer").read_bytes() == source.read_bytes()
    round_trip(source, tmp_path / "out.xer", project=project)


def test_command_writes_xer_only_from_xer(saved, tmp_path):
    output = tmp_path / "out.xer"
    refused = paretime("solve", saved("ID,Days\nA,2\n"), "--output", output)
    assert (refused.status, output.exists()) == (2, False)
    assert "only from an XER input" in " ".join(refused.err.split())
    assert paretime("solve", AS_TYPED / "six-day-gang.xer", "--output", output).status == 0
    assert rows(output, "TASK")[3]["early_start_date"] == "2027-03-15 08:00"
