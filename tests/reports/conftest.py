import pytest

from paretime import engine
from paretime.formats import read_project
from tests.data import ROOT


@pytest.fixture(scope="session")
def warehouse():
    """Return the example with a calendar and a hired crane, and its curve. Do not change them."""
    project = read_project(ROOT / "examples" / "warehouse.json")
    return project, engine.solve_curve(project, critical_chain=True, time_limit=120)
