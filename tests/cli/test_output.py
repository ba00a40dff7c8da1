import errno
import json
import shutil

import pytest

from paretime import engine
from paretime.formats import read_project
from tests.cli.running import BRIDGE, INFEASIBLE, WAREHOUSE, paretime


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copy(BRIDGE, tmp_path / "plan.json")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_extension_chooses_the_format(folder):
    starts = {
        "a.html": b"<!doctype",
        "a.XLSX": b"PK",
        "a.csv": b"\xef\xbb\xbfID,",
        "a.xml": b"<?xml",
    }
    flags = [f"--output={name}" for name in (*starts, "a.json")]
    ran = paretime("solve", WAREHOUSE, "--json", *flags)
    assert json.loads((folder / "a.json").read_text()) == ran.json
    for name, start in starts.items():
        assert (folder / name).read_bytes().startswith(start)
    assert len(read_project(folder / "a.xml").activities) == 15
    assert len(list(folder.iterdir())) == 6


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("report.htm", 'Did you mean ".html"?'),
        ("report", "must end in"),
        ("folder.html", "is a folder"),
        ("missing/report.html", "folder that does not exist"),
        ("plan.json/report.html", "folder that does not exist"),
        ("x" * 300 + ".html", "too long"),
        ("plan.json", "is an input"),
        ("folder.html/../plan.json", "is an input"),
        ("symbolic.json", "is an input"),
        ("hard.json", "is an input"),
        ("earlier.json", "is an input"),
        ("crash.csv", "is an input"),
    ],
)
def test_an_unusable_output_is_refused_before_solving(folder, monkeypatch, output, message):
    (folder / "folder.html").mkdir()
    (folder / "symbolic.json").symlink_to("plan.json")
    (folder / "hard.json").hardlink_to("plan.json")
    (folder / "earlier.json").touch()
    (folder / "crash.csv").touch()
    monkeypatch.delattr(engine, "solve")
    inputs = ["plan.json", "--start-from", "earlier.json", "--options", "crash.csv"]
    ran = paretime("solve", *inputs, "--output", output)
    assert (ran.status, message in ran.err) == (2, True)
    assert (folder / "plan.json").read_bytes() == BRIDGE.read_bytes()


def test_convert_and_show_never_overwrite_their_inputs(folder):
    paretime("solve", "plan.json", "--output", "answer.json")
    assert paretime("convert", "plan.json", "--output", "plan.json").status == 2
    assert paretime("show", "plan.json", "answer.json", "--output", "answer.json").status == 2


def test_a_failed_write_keeps_the_old_file_and_loses_no_other_output(folder, monkeypatch):
    def fill_the_disk(path, _):  # As a write that fails halfway does.
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(type(folder), "write_bytes", fill_the_disk)
    (folder / "a.csv").write_text("old")
    ran = paretime("solve", "plan.json", "--json", "--output", "a.csv", "--output", "a.json")
    assert (ran.status, "No space left" in ran.err) == (2, True)
    assert ran.json["schedule"]["makespan"] == 60
    assert (folder / "a.csv").read_text() == "old"
    assert sorted(path.name for path in folder.iterdir()) == ["a.csv", "a.json", "plan.json"]


def test_an_infeasible_answer_writes_a_report_but_no_schedule(folder):
    ran = paretime(
        "solve", INFEASIBLE, "-o", "a.html", "-o", "a.xlsx", "-o", "a.csv", "-o", "a.xml"
    )
    assert (ran.status, ran.err.count("is not written")) == (3, 2)
    assert sorted(path.name for path in folder.iterdir()) == ["a.html", "a.xlsx", "plan.json"]
