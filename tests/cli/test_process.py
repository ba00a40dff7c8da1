"""What shows only in a process of its own."""

import json
import os
import random
import runpy
import signal
import subprocess
import sys
import time
import urllib.request

import pytest

from tests.cli.running import BRIDGE, COMMAND, saved
from tests.data import EXPECTED, ROOT

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


def hard_project():
    """Return a project that no solver proves optimal in minutes."""
    draw = random.Random(5)
    modes = [
        {"duration": draw.randint(1, 19), "demands": {name: draw.randint(1, 9) for name in "wxyz"}}
        for _ in range(100)
    ]
    return {
        "resources": [{"id": name, "capacity": 20} for name in "wxyz"],
        "activities": [{"id": index, "modes": [mode]} for index, mode in enumerate(modes)],
    }


def test_help_loads_nothing_heavy():
    code = (
        "import sys; from paretime.cli.main import main; main(['solve', '-h']); print(*sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "--objective" in printed
    heavy = {"numpy", "numba", "ortools", "grpc", "rich", "plotly", "pydantic", "google.protobuf"}
    assert not heavy & set(printed.splitlines()[-1].split())


@posix_only
@pytest.mark.parametrize("remote", [False, True], ids=["in process", "on a server"])
def test_ctrl_c_prints_the_best_so_far(tmp_path, request, remote):
    command = [*COMMAND, "solve", saved(tmp_path / "hard.json", hard_project()), "--json"]
    command += ["--time-limit", "600", "--threads", "1"]
    if remote:
        command += ["--server", request.getfixturevalue("server").address]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            assert any("makespan" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    answer = json.loads(out)
    assert (process.returncode, answer["status"]) == (0, "STATUS_FEASIBLE")
    assert len(answer["schedule"]["activities"]) == 100
    assert "Traceback" not in err


@posix_only
def test_a_second_ctrl_c_quits_a_solver_that_does_not_stop():
    code = """
import logging, sys, time
from paretime import engine
from paretime.cli.main import main
def stuck(*_, **__):
    logging.getLogger("paretime").warning("Compiling [now].")
    time.sleep(100)
engine.solve = stuck
sys.exit(main())
"""
    screen, terminal = os.openpty()
    command = [sys.executable, "-c", code, "solve", BRIDGE]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stderr=terminal, env=environment) as process:
        os.close(terminal)
        try:
            shown = b""
            for awaited in (b"warning: Compiling [now].", b"again to quit"):
                while awaited not in shown:
                    shown += os.read(screen, 4096)
                time.sleep(0.6)
                process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()
            os.close(screen)
    assert b"searching" in shown


@posix_only
def test_a_closed_pipe_and_an_ascii_terminal_lose_no_report(tmp_path):
    project = saved(tmp_path / "p.json", json.loads(BRIDGE.read_text()) | {"name": "Żuraw"})
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run(
        [*COMMAND, "curve", project, "--output", tmp_path / "curve.csv"],
        stdout=writer,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    os.close(writer)
    assert ran.stderr.endswith("curve.csv\n")
    assert len((tmp_path / "curve.csv").read_text().splitlines()) == 24


@posix_only
def test_ui_opens_the_page_in_a_browser_and_stops_cleanly():
    environment = os.environ | {"BROWSER": "echo Opened %s"}
    with subprocess.Popen([*COMMAND, "ui"], stdout=subprocess.PIPE, env=environment) as process:
        try:
            printed, opened = (process.stdout.readline().decode().split()[-1] for _ in range(2))
            assert (printed, printed.startswith("http://127.0.0.1:")) == (opened, True)
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(opened, timeout=60) as page:
                assert b"<title>Paretime" in page.read()
            process.terminate()
            assert process.wait(timeout=60) == 0
        finally:
            process.kill()


def test_the_demo_prints_the_papers_curve_and_writes_a_report(tmp_path, capsys):
    runpy.run_path(str(ROOT / "examples" / "demo.py"))["main"](tmp_path / "demo.html")
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    proven = [[int(row[0]), int(row[1])] for row in rows if row[-1:] == ["yes"]]
    assert proven == EXPECTED["overtime-table4"]["curve"]
    assert "Wuliang" in (tmp_path / "demo.html").read_text(encoding="utf-8")
