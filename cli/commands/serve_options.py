"""The flags of `paretime serve`. Each is also an environment variable."""

import math
import os
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from paretime.cli.exits import refusal

if TYPE_CHECKING:
    from paretime.server.settings import ClusterSettings, Settings

_SERVING, _WORKERS, _JOBS = "Serving", "Workers", "Jobs"
_SECURITY, _CLUSTER = "Security", "Cluster"
_SECONDS_A_DAY = 86_400
_MOST_DAYS = 36_500


class LogLevel(StrEnum):
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


def _option(panel: str, flag: str, metavar: str | None, text: str, **limits: Any) -> Any:
    variable = "PARETIME_" + flag.removeprefix("--").replace("-", "_").upper()
    return typer.Option(
        flag, metavar=metavar, envvar=variable, help=text, rich_help_panel=panel, **limits
    )


@dataclass(frozen=True)
class ServeOptions:
    """How to serve."""

    listen: Annotated[
        str, _option(_SERVING, "--listen", "HOST:PORT", "Where to listen. Port 0 takes a free one.")
    ] = "127.0.0.1:50051"
    http_listen: Annotated[
        str | None,
        _option(_SERVING, "--http-listen", "HOST:PORT", "Serve JSON over HTTP, and the web page."),
    ] = None
    metrics_listen: Annotated[
        str | None,
        _option(_SERVING, "--metrics-listen", "HOST:PORT", "Show Prometheus metrics here."),
    ] = None
    queue: Annotated[
        int, _option(_SERVING, "--queue", "N", "How many calls may wait for a worker.", min=0)
    ] = 256
    max_time_limit: Annotated[
        float | None,
        _option(_SERVING, "--max-time-limit", "S", "Shorten any longer time limit to this."),
    ] = None
    drain_seconds: Annotated[
        float,
        _option(
            _SERVING, "--drain-seconds", "S", "How long solves may go on after SIGTERM.", min=0
        ),
    ] = 30
    log_level: Annotated[
        LogLevel,
        _option(_SERVING, "--log-level", "LEVEL", "info, warning or error.", case_sensitive=False),
    ] = LogLevel.INFO

    workers: Annotated[
        int | None,
        _option(_WORKERS, "--workers", "N", "How many solves run at once (one a core).", min=1),
    ] = None
    threads: Annotated[
        int | None,
        _option(
            _WORKERS,
            "--threads",
            "N",
            "How many threads all solves together may hold (the cores, or the workers if more).",
            min=1,
        ),
    ] = None
    default_threads: Annotated[
        int,
        _option(
            _WORKERS,
            "--default-threads",
            "N",
            "The most threads for a request that names none.",
            min=1,
            max=256,
        ),
    ] = 8
    reserve: Annotated[
        int,
        _option(_WORKERS, "--reserve", "N", "Workers that batches and jobs leave to calls.", min=0),
    ] = 0
    worker_memory: Annotated[
        int | None,
        _option(
            _WORKERS,
            "--worker-memory",
            "MIB",
            "Replace a worker that uses more (its share of 3/4 of the memory, at least 1024).",
            min=1,
        ),
    ] = None

    data_dir: Annotated[
        Path | None,
        _option(_JOBS, "--data-dir", "DIR", "Keep jobs here. Without it there are no jobs."),
    ] = None
    retention_days: Annotated[
        float,
        _option(
            _JOBS,
            "--retention-days",
            "D",
            "How long a finished job is kept.",
            min=0,
            max=_MOST_DAYS,
        ),
    ] = 7
    max_jobs: Annotated[
        int, _option(_JOBS, "--max-jobs", "N", "How many jobs may be unfinished.", min=1)
    ] = 100_000

    token_file: Annotated[
        Path | None,
        _option(
            _SECURITY,
            "--token-file",
            "FILE",
            "Bearer tokens, one a line: TOKEN or NAME TOKEN. PARETIME_TOKENS may list more, "
            "with commas between.",
        ),
    ] = None
    tls_cert: Annotated[
        Path | None,
        _option(_SECURITY, "--tls-cert", "FILE", "This server's PEM certificate chain."),
    ] = None
    tls_key: Annotated[Path | None, _option(_SECURITY, "--tls-key", "FILE", "Its PEM key.")] = None
    tls_client_ca: Annotated[
        Path | None,
        _option(_SECURITY, "--tls-client-ca", "FILE", "Demand certificates from this authority."),
    ] = None
    insecure: Annotated[
        bool, _option(_SECURITY, "--insecure", None, "Listen beyond loopback without credentials.")
    ] = False

    cluster: Annotated[
        str | None,
        _option(_CLUSTER, "--cluster", "ADDRESS", "Solve on this Dask scheduler's workers."),
    ] = None
    cluster_tls_ca: Annotated[
        Path | None, _option(_CLUSTER, "--cluster-tls-ca", "FILE", "The cluster's authority.")
    ] = None
    cluster_tls_cert: Annotated[
        Path | None,
        _option(
            _CLUSTER, "--cluster-tls-cert", "FILE", "This server's certificate for the cluster."
        ),
    ] = None
    cluster_tls_key: Annotated[
        Path | None, _option(_CLUSTER, "--cluster-tls-key", "FILE", "Its key.")
    ] = None

    def settings(self) -> "Settings":
        """Return the server's settings, or refuse flags that contradict each other."""
        from paretime.model.hardware import cores
        from paretime.server.rpc.security import Security
        from paretime.server.settings import Settings
        from paretime.v1._transport import Address

        if math.isnan(self.drain_seconds + self.retention_days):
            flag = "--drain-seconds" if math.isnan(self.drain_seconds) else "--retention-days"
            raise refusal(flag, "must be a number.")
        if self.max_time_limit is not None and not self.max_time_limit > 0:
            raise refusal("--max-time-limit", "must be above 0.")
        workers = self.workers or self.threads or cores()
        if self.cluster is None and self.reserve >= min(workers, self.threads or workers):
            raise refusal("--reserve", "must leave batches and jobs a worker and a thread.")
        metrics, http = self.metrics_listen, self.http_listen
        return Settings(
            listen=Address.parse(self.listen, "--listen"),
            security=Security(
                self._tokens(),
                self.tls_cert,
                self.tls_key,
                self.tls_client_ca,
                self.insecure,
                self.token_file,
            ),
            metrics_listen=Address.parse(metrics, "--metrics-listen") if metrics else None,
            http_listen=Address.parse(http, "--http-listen") if http else None,
            workers=workers,
            threads=self.threads,
            default_threads=self.default_threads,
            reserve=self.reserve,
            worker_memory_bytes=self.worker_memory and self.worker_memory << 20,
            cluster=self._cluster(),
            queue=self.queue,
            max_time_limit=self.max_time_limit or math.inf,
            drain_seconds=self.drain_seconds,
            data_dir=self.data_dir,
            retention_seconds=self.retention_days * _SECONDS_A_DAY,
            max_jobs=self.max_jobs,
        )

    def _tokens(self) -> list[str]:
        listed = os.environ.get("PARETIME_TOKENS")
        tokens = [entry for entry in (listed or "").split(",") if entry.strip()]
        # An unset secret that was pasted into the variable must not leave the server open.
        if listed is not None and not tokens and self.token_file is None:
            raise refusal("PARETIME_TOKENS", "is set but holds no token. Fill it, or unset it.")
        return tokens

    def _cluster(self) -> "ClusterSettings | None":
        from paretime.server.settings import ClusterSettings
        from paretime.v1._transport import Address

        files = (self.cluster_tls_ca, self.cluster_tls_cert, self.cluster_tls_key)
        if self.cluster is None:
            if any(files):
                raise refusal("--cluster", "is missing, but its TLS files are given.")
            return None
        if self.workers or self.threads:
            flag = "--workers" if self.workers else "--threads"
            raise refusal(flag, "does not apply to a cluster. Use `dask worker --nthreads`.")
        scheme, _, place = self.cluster.rpartition("://")
        scheme = scheme or ("tls" if any(files) else "tcp")
        if (scheme, any(files), all(files)) not in (("tcp", False, False), ("tls", True, True)):
            forms = "tcp://HOST:PORT, or tls://HOST:PORT with all three --cluster-tls files"
            raise refusal("--cluster", f"must be {forms}.")
        return ClusterSettings(f"{scheme}://{Address.parse(place, '--cluster')}", *files)
