"""Fixtures that several folders of tests share."""

import pytest

from benchmarks.load.server import ServerProcess


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real server with two workers, two threads and a data folder. Leave it as you found it."""
    flags = ("--workers", 2, "--threads", 2, "--data-dir", tmp_path_factory.mktemp("jobs"))
    with ServerProcess(*flags) as running:
        running.wait_for_metric("paretime_workers", 2)
        yield running


@pytest.fixture
def client(server):
    """A client of the shared server."""
    with server.client() as connected:
        yield connected
