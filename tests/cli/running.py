"""Running the command line, in this process or in its own."""

import contextlib
import io
import json
import sys
from typing import NamedTuple

from paretime.cli.main import main
from tests.data import CASES, ROOT

COMMAND = [sys.executable, "-m", "paretime.cli.main"]
BRIDGE = CASES / "bridge.json"
INFEASIBLE = CASES / "infeasible-window.json"
WAREHOUSE = ROOT / "examples" / "warehouse.json"


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def rows(self):
        """Return the lines of standard output with single spaces between their words."""
        return [" ".join(line.split()) for line in self.out.splitlines()]


def paretime(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Ran(status, out.getvalue(), err.getvalue())


def saved(path, data):
    path.write_text(json.dumps(data))
    return path
