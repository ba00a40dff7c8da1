"""A caller of the shared server over HTTP."""

import contextlib

import pytest

from benchmarks.load.web import Web


@pytest.fixture
def web(server):
    with contextlib.closing(Web(server.http_address)) as connected:
        yield connected
