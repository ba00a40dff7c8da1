"""The names that programs may rely on. One that is listed here is never removed."""

import importlib

import pytest

PUBLIC = {
    "client": "AsyncClient AuthenticationError BusyError Client DeadlineError InvalidInputError "
    "JobNotFoundError Outcome ParetimeError RequestIdError ServiceError SolverError "
    "UnavailableError",
    "formats": "ReadWarning read_project write_project",
    "reports": "cost_figure curve_figure gantt_figure resource_figure write_report",
    "engine": "solve solve_curve warm_up",
}


@pytest.mark.parametrize("module", sorted(PUBLIC))
def test_the_public_names_are_exactly_the_listed_ones(module):
    package = importlib.import_module(f"paretime.{module}")
    assert sorted(package.__all__) == sorted(PUBLIC[module].split())
    assert all(hasattr(package, name) for name in package.__all__)
