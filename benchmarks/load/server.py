"""A real `paretime serve` on loopback, for the load test and the tests."""

import contextlib
import json
import os
import select
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self, TypeVar

import psutil
from prometheus_client.parser import text_string_to_metric_families

from paretime.client import Client

T = TypeVar("T")

PARETIME = (sys.executable, "-m", "paretime.cli.main")
_PATIENCE_SECONDS = 180.0
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(condition: Callable[[], T | None], seconds: float = _PATIENCE_SECONDS) -> T:
    """Return the first true value of `condition`, or raise `TimeoutError`."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > end:
            raise TimeoutError(f"{condition} did not come true within {seconds} s")
        time.sleep(0.02)
    return value


def workers_of(pid: int) -> list[psutil.Process]:
    """Return the live worker processes that descend from a process."""
    workers = []
    for child in psutil.Process(pid).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if "paretime.server.workers.main" in child.cmdline():
                workers.append(child)
    return workers


def is_gone(process: psutil.Process) -> bool:
    """Return whether a process has ended, even if nobody has reaped it."""
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class ServerProcess:
    """Starts on a free port, and keeps that port when it is started again."""

    def __init__(self, *flags: object, environment: Mapping[str, str] | None = None) -> None:
        self._flags = ["--metrics-listen", "127.0.0.1:0", *map(str, flags)]
        self.http_address = ""
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("PARETIME_") or name in ("PARETIME_CACHE_DIR", "PARETIME_STRICT")
        }
        self._environment = inherited | dict(environment or {})
        self._folder = tempfile.TemporaryDirectory(prefix="paretime-server-")
        self.log_file = Path(self._folder.name, "log")
        self.address = "127.0.0.1:0"

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        self._folder.cleanup()

    def start(self) -> None:
        """Start the server, and wait until a worker is warm."""
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                [*PARETIME, "serve", "--listen", self.address, *self._flags],
                stdout=subprocess.PIPE,
                stderr=log,
                env=self._environment,
                text=True,
            )
        assert self.process.stdout is not None
        with self.process.stdout as output:
            is_ready = select.select([output], [], [], _PATIENCE_SECONDS)[0]
            if not (is_ready and (line := output.readline())):
                raise RuntimeError(f"The server did not start:\n{self.log_file.read_text()}")
        self.address = line.split()[-1]
        self._metrics_address = self.logs("Showing metrics")[-1]["address"]
        for entry in self.logs("Serving HTTP"):
            self.http_address = entry["url"].partition("://")[2]

    def kill(self) -> None:
        """End the server as `kill -9` does."""
        self.process.kill()
        self.process.wait()

    def client(self, **options: Any) -> Client:
        """Return a new client of this server."""
        return Client(self.address, **options)

    def workers(self) -> list[psutil.Process]:
        """Return the worker processes, warm or not."""
        return workers_of(self.process.pid)

    def resident_bytes(self) -> int:
        """Return the memory of the serving process."""
        return psutil.Process(self.process.pid).memory_info().rss

    def harm_workers(self, harm: Callable[[psutil.Process], object]) -> None:
        """Harm every worker, and wait until as many others are warm."""
        workers, count = self.workers(), len(self.logs("Worker ready"))
        for worker in workers:
            harm(worker)
        wait_for(lambda: len(self.logs("Worker ready")) >= count + len(workers))

    def logs(self, message: str = "") -> list[dict[str, Any]]:
        """Return the log's entries whose message begins so. Every line must be JSON."""
        lines = self.log_file.read_text().split("\n")[:-1]
        return [entry for entry in map(json.loads, lines) if entry["message"].startswith(message)]

    def metric(self, name: str, **labels: str) -> float:
        """Return the sum of a metric's samples that have these labels."""
        with _DIRECT.open(f"http://{self._metrics_address}/metrics", timeout=30) as page:
            families = text_string_to_metric_families(page.read().decode())
        samples = (sample for family in families for sample in family.samples)
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )

    def wait_for_metric(self, name: str, value: float) -> None:
        """Wait until a gauge has this value."""
        wait_for(lambda: self.metric(name) == value)
