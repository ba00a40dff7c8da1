"""`paretime serve` refusing to start."""

import json
import os
import subprocess
import sys

import pytest
import typer

from benchmarks.load.server import PARETIME
from paretime.cli.main import app
from tests.data import ROOT


def serve(*flags, **environment):
    command = [*PARETIME, "serve", *map(str, flags)]
    environment = os.environ | {"PARETIME_LISTEN": "127.0.0.1:0"} | environment
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, env=environment)
    assert "Traceback" not in result.stderr
    return result.returncode, result.stderr


def test_every_flag_is_an_environment_variable_and_is_documented():
    manual = (ROOT / "docs" / "operating.md").read_text()
    for option in typer.main.get_command(app).commands["serve"].params:
        assert option.envvar == f"PARETIME_{option.name.upper()}"
        assert f"`{option.opts[0]}" in manual


@pytest.mark.parametrize(
    ("flags", "environment", "cause"),
    [
        ((), {"PARETIME_LISTEN": "50051"}, "HOST:PORT"),
        ((), {"PARETIME_TOKENS": " "}, "holds no token"),
        ((), {"PARETIME_TOKENS": "night-run "}, "token is empty"),
        (("--max-time-limit", "nan"), {}, "above 0"),
        (("--token-file", "absent"), {}, "cannot be read"),
        (("--workers", 2, "--reserve", 2), {}, "--reserve"),
        (("--cluster", "inproc://127.0.0.1:1"), {}, "tcp://HOST:PORT"),
    ],
)
def test_unusable_setting_is_named(flags, environment, cause):
    status, errors = serve(*flags, **environment)
    assert status == 2
    assert cause in errors


def test_log_that_nobody_reads_does_not_stall_the_server():
    code = (
        "from paretime.server.telemetry import log, log_as_json; log_as_json('info')\n"
        "for number in range(5000): log('Call', number=number)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as process:
        assert process.wait(60) == 0
        assert json.loads(process.stderr.readlines()[-1])["number"] > 0


def test_second_server_cannot_take_the_port(server):
    status, errors = serve("--listen", server.address)
    assert status == 2
    assert "the port is taken" in errors


def test_worker_that_passes_its_memory_cap_is_killed():
    status, errors = serve("--workers", 1, "--worker-memory", 5)
    assert status == 1
    assert "No worker can start: the last one passed its memory cap of 5 MiB" in errors


def test_ui_names_its_own_flag_when_the_port_is_taken(server):
    command = [*PARETIME, "ui", "--no-browser", "--port", server.address.rpartition(":")[2]]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (ran.returncode, "error: --port" in ran.stderr) == (2, True)
