"""A program written against a release keeps working, and nothing becomes public by accident."""

import pytest

from scripts.surface import surface
from tests.data import ROOT


@pytest.mark.parametrize("snapshot", sorted(ROOT.glob("tests/released/*/surface.txt")))
def test_every_released_name_argument_and_flag_is_still_there(snapshot):
    now = set(surface())
    now |= {f"{line} (required)" for line in now}  # What was required may become optional.
    assert set(snapshot.read_text().splitlines()) - now == set()


def test_what_is_public_now_is_what_was_meant_to_be():
    """After a deliberate addition: python scripts/surface.py > tests/surface.txt"""
    assert surface() == (ROOT / "tests/surface.txt").read_text().splitlines()
