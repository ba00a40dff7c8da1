"""The Python client of a Paretime server. Importing it loads neither OR-Tools nor numba."""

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
