"""`paretime batch`."""

import json
import shutil
import signal
import subprocess

import pytest

from benchmarks.load.server import PARETIME
from paretime.cli.main import main
from paretime.v1._plain import to_plain
from tests.data import CASES, EXPECTED
from tests.server.support import ENDLESS

NAMES = ("bridge", "hired-neutral", "longer-is-sooner")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "paretime.cli.commands.batch.journal.user_cache_path", lambda _: tmp_path / "cache"
    )
    (tmp_path / "plans" / "more").mkdir(parents=True)
    for name, place in zip(NAMES, ("plans", "plans", "plans/more"), strict=True):
        shutil.copy(CASES / f"{name}.json", tmp_path / place)
    (tmp_path / "plans" / "notes.md").write_text("Not a project.")
    return tmp_path / "plans"


@pytest.fixture
def batch(server, capsys):
    """Run the command on the server. Return its status, its output and how much was solved."""

    def run(*arguments):
        server.wait_for_metric("paretime_solves_running", 0)
        before = server.metric("paretime_solves_total")
        status = main(["batch", *arguments, "--server", server.address])
        return status, capsys.readouterr(), server.metric("paretime_solves_total") - before

    return run


def lines_of(text):
    return {line["file"]: line for line in map(json.loads, text.splitlines())}


def test_without_a_server_each_file_gets_a_line_and_a_bad_one_fails_alone(folder, capsys):
    (folder / "torn.json").write_text('{"activities": [')
    status = main(
        ["batch", "plans", "gone.json", "--json", "--objective", "cost", "--workers", "1"]
    )
    lines = lines_of(capsys.readouterr().out)
    assert status == 2
    assert lines.pop("plans/torn.json")["faults"]
    assert lines.pop("gone.json")["error"]
    costs = {name.split("/")[-1]: line["schedule"]["cost"]["total"] for name, line in lines.items()}
    assert costs == {f"{name}.json": EXPECTED[name]["least_cost"] for name in NAMES}


def test_person_gets_a_line_each_and_a_count(batch):
    status, printed, _ = batch("plans", str(CASES / "infeasible-window.json"))
    assert status == 3
    assert "plans/bridge.json  Optimal: makespan 60" in printed.out
    assert "3 optimal, 1 infeasible" in printed.err


def test_output_file_spares_what_it_holds_and_redoes_what_changed(batch, folder):
    output = folder / "answers.json"
    command = ("plans", "--output", str(output))
    assert batch(*command)[2] == 3
    assert batch(*command)[2] == 0
    output.write_bytes(output.read_bytes()[:-40])
    assert batch(*command)[2] == 1
    shutil.copy(CASES / "longer-is-sooner.json", folder / "bridge.json")
    assert batch(*command)[2] == 1
    assert batch(*command, "--objective", "cost")[2] == 3
    assert batch(*command, "--objective", "cost", "--fresh")[2] == 3
    assert len(output.read_text().splitlines()) == 3
    assert lines_of(output.read_text())["plans/bridge.json"]["schedule"]["makespan"] == 17


@pytest.mark.parametrize("content", ['{"activities": []}', '{\n"name": "x"}\n'])
def test_output_that_is_not_from_a_batch_is_left_alone(batch, folder, content):
    (folder / "mine.json").write_text(content)
    status, printed, _ = batch("plans", "--output", "plans/mine.json")
    assert (status, (folder / "mine.json").read_text()) == (2, content)
    assert "not from a batch" in printed.err


def test_bad_option_is_refused_once_before_any_file(batch):
    status, printed, solved = batch("plans", "--time-limit", "-1")
    assert (status, printed.out, solved, printed.err.count("--time-limit")) == (2, "", 0, 1)


def test_interrupted_batch_resumes_without_an_output_file(server, folder, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder.parent / "cache"))
    slow = folder / "zzz.json"
    slow.write_text(json.dumps(to_plain(ENDLESS)))
    command = [
        *PARETIME,
        "batch",
        "plans",
        "--json",
        "--time-limit=600",
        "--server",
        server.address,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        first = lines_of("".join(process.stdout.readline() for _ in NAMES))
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    shutil.copy(CASES / "longer-is-sooner.json", slow)
    second = lines_of(subprocess.check_output(command, text=True, timeout=120))
    assert second.pop("plans/zzz.json")["status"] == "STATUS_OPTIMAL"
    assert second == first  # Down to the seconds that each solve took.
    assert not list((folder.parent / "cache").rglob("*.jsonl"))
