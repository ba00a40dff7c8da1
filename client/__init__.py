"""The Python client of a Paretime server. Importing it loads neither OR-Tools nor numba."""

import importlib
from typing import TYPE_CHECKING

from paretime.client._asyncio import AsyncClient
from paretime.client._batch import Outcome
from paretime.client._blocking import Client
from paretime.client._errors import (
    AuthenticationError,
    BusyError,
    DeadlineError,
    JobNotFoundError,
    RequestIdError,
    ServiceError,
    SolverError,
    UnavailableError,
)
from paretime.v1 import InvalidInputError, ParetimeError

if TYPE_CHECKING:
    from paretime.reports import cost_figure as cost_figure
    from paretime.reports import curve_figure as curve_figure
    from paretime.reports import gantt_figure as gantt_figure
    from paretime.reports import resource_figure as resource_figure
else:

    def __getattr__(name: str) -> object:
        """Offer the figures for notebooks, and load them only for those who ask."""
        if name not in ("cost_figure", "curve_figure", "gantt_figure", "resource_figure"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module("paretime.reports"), name)


__all__ = [
    "AsyncClient",
    "AuthenticationError",
    "BusyError",
    "Client",
    "DeadlineError",
    "InvalidInputError",
    "JobNotFoundError",
    "Outcome",
    "ParetimeError",
    "RequestIdError",
    "ServiceError",
    "SolverError",
    "UnavailableError",
]
