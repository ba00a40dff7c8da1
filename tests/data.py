"""Where tests find their projects."""

import json
from pathlib import Path

import pytest

from paretime.v1 import Project
from paretime.v1._plain import from_plain

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def case(name):
    """Return one of the small projects whose proven results are in `EXPECTED`."""
    return from_plain(Project, json.loads((CASES / f"{name}.json").read_text()))


def shared(relative):
    """Return a path in the folder of public data beside the checkout, or skip the test."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"the public data ../shared/{relative} is not here")
    return path
