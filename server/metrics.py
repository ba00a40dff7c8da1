"""Prometheus metrics. Their names are listed in docs/operating.md."""

from prometheus_client import Counter, Gauge, Histogram

_SECONDS = (0.005, 0.025, 0.1, 0.5, 1, 2.5, 5, 11, 30, 61, 300, 1800)

CALLS = Counter("paretime_calls", "Finished calls.", ["method", "code"])
CALL_SECONDS = Histogram("paretime_call_seconds", "Length of calls.", ["method"], buckets=_SECONDS)
SOLVES = Counter("paretime_solves", "Finished solves, by status or error code.", ["outcome"])
OVERRUNS = Counter("paretime_overruns", "Solves that the server answered in the solver's place.")
WORKERS_LOST = Counter("paretime_workers_lost", "Workers that died, hung or passed their cap.")
WORKERS = Gauge("paretime_workers", "Warm workers, busy or idle.")
RUNNING = Gauge("paretime_solves_running", "Solves that have a worker.")
WAITING = Gauge("paretime_calls_waiting", "Single calls in the queue.")
THREADS = Gauge("paretime_threads", "Threads that solves may hold.")
THREADS_HELD = Gauge("paretime_threads_held", "Threads that solves hold.")
JOBS_UNFINISHED = Gauge("paretime_jobs_unfinished", "Jobs that are queued or running.")
