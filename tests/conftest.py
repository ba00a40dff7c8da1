"""Fixtures that several folders of tests share."""

import pytest

from benchmarks.load.server import ServerProcess


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A real server with two workers, two threads, HTTP and jobs. Leave it as you found it."""
    flags = ("--workers", 2, "--threads", 2, "--data-dir", tmp_path_factory.mktemp("jobs"))
    with ServerProcess(*flags, "--http-listen", "127.0.0.1:0") as running:
        running.wait_for_metric("paretime_workers", 2)
        yield running


@pytest.fixture
def client(server):
    """A client of the shared server."""
    with server.client() as connected:
        yield connected


@pytest.fixture(autouse=True)
def no_internal_fault(request, caplog):
    """Fail a test in which a solver is caught out, unless it asks for `lenient`."""
    yield
    logged = [record.getMessage() for record in caplog.get_records("call")]
    if "lenient" not in request.fixturenames:
        assert not [message for message in logged if message.startswith("Internal fault")]


@pytest.fixture
def lenient(monkeypatch):
    """Let internal faults be warnings, as they are for users."""
    monkeypatch.delenv("PARETIME_STRICT")
