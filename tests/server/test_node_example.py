"""The Node example against a real server."""

import json
import os
import shutil
import subprocess

import pytest

from tests.data import CASES, EXPECTED, ROOT

EXAMPLE = ROOT / "examples" / "node"


def install():
    """CI must run the example. Elsewhere, a machine without Node or a registry skips it."""
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    if not (shutil.which("node") and shutil.which("npm")):
        give_up("Node.js is not installed")
    if not (EXAMPLE / "node_modules" / "@grpc" / "grpc-js").exists():
        command = ["npm", "install", "--no-audit", "--no-fund", "--ignore-scripts"]
        if subprocess.run(command, cwd=EXAMPLE, timeout=300).returncode:
            give_up("npm install failed")


def test_node_client_solves_traces_the_curve_and_reports_bad_input(server, tmp_path):
    install()

    def node(file, goal):
        command = ["node", EXAMPLE / "solve.js", file, server.address, goal]
        environment = os.environ | {"no_grpc_proxy": "127.0.0.1"}
        return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=120)

    name = "mixed-linear-lags"
    cheapest = json.loads(node(CASES / f"{name}.json", "cost").stdout)
    assert cheapest["status"] == "STATUS_OPTIMAL"
    assert cheapest["schedule"]["cost"]["total"] == EXPECTED[name]["least_cost"]

    traced = node(CASES / "bridge.json", "curve")
    points = json.loads(traced.stdout)["points"]
    assert [[point["makespan"], point["cost"]] for point in points] == EXPECTED["bridge"]["curve"]

    (tmp_path / "bad.json").write_text('{"activities": [{"id": "roof"}]}')
    refused = node(tmp_path / "bad.json", "makespan")
    assert refused.returncode == 2
    assert "project.activities[0].modes" in refused.stderr
