"""How a server is set up. `paretime serve` has a flag for each setting, and states the defaults."""

import math
from dataclasses import dataclass
from pathlib import Path

from paretime.server.rpc.security import Security
from paretime.v1._transport import Address


@dataclass(frozen=True)
class ClusterSettings:
    """A Dask scheduler, and this server's TLS files for it."""

    address: str
    ca: Path | None = None
    cert: Path | None = None
    key: Path | None = None


@dataclass(frozen=True)
class Settings:
    """`None` stands for a value that depends on the machine, or for a feature that is off."""

    listen: Address
    security: Security
    workers: int
    metrics_listen: Address | None = None
    threads: int | None = None
    default_threads: int = 8
    reserve: int = 0
    worker_memory_bytes: int | None = None
    cluster: ClusterSettings | None = None
    queue: int = 0
    max_time_limit: float = math.inf
    drain_seconds: float = 0.0
    data_dir: Path | None = None
    retention_seconds: float = 0.0
    max_jobs: int = 0
    http_listen: Address | None = None
