"""The load test: bounded runs against real servers on loopback. Exits 1 if one misses."""

import argparse
import itertools
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import grpc

from benchmarks.load import faults, floods, speed, web
from benchmarks.load.deadlines import lateness_when_stuck, seconds_to_free
from benchmarks.load.losses import repeated_losses
from benchmarks.load.refusals import refusals as send_bad_requests
from benchmarks.load.server import ServerProcess
from paretime import v1
from paretime.formats import read_project
from paretime.model.hardware import cores

ROOT = Path(__file__).resolve().parents[2]
TEN_ACTIVITIES = ROOT / "tests" / "cases" / "overtime-table4.json"
MOST_MEMORY_GROWTH = 1.05
TOKEN = secrets.token_hex()

Findings = Iterator[tuple[str, str, bool]]
"""What was measured, its target, and whether that is met."""
Projects = Sequence[v1.Project]


def latency(server: ServerProcess, _: Projects, scale: float) -> Findings:
    """A ten-activity solve, over gRPC against in process."""
    direct, remote = speed.latency(server, read_project(TEN_ACTIVITIES), round(500 * scale))
    for name, here, there, most in zip(direct._fields, direct, remote, (5, 25), strict=True):
        measured = f"{name} {there:.1f} ms against {here:.1f} ms: {there - here:+.1f} ms"
        yield measured, f"at most +{most} ms", there - here <= most


def http(server: ServerProcess, projects: Projects, scale: float) -> Findings:
    """JSON over HTTP: a ten-activity solve against gRPC, and bad requests among good ones."""
    binary, text = web.latency(server, TOKEN, read_project(TEN_ACTIVITIES), round(500 * scale))
    extra = text.median - binary.median
    measured = f"median {text.median:.1f} ms against {binary.median:.1f} ms: {extra:+.1f} ms"
    yield measured, "at most +5 ms", extra <= 5
    run = web.refusals(server.http_address, TOKEN, projects, rounds=max(1, round(20 * scale)))
    measured = f"{run.refused_with_cause} oversized, malformed, slow or unauthorised ones refused"
    yield measured, f"all {run.bad_sent}, with their cause", run.refused_with_cause == run.bad_sent
    measured = f"{run.good_checked:,} of {run.good_sent:,} good ones answered and checked"
    yield measured, "all", run.good_checked == run.good_sent


def batch(server: ServerProcess, projects: Projects, scale: float) -> Findings:
    """A batch of 2,000 projects, against a bare process pool."""
    many = list(itertools.islice(itertools.cycle(projects), round(2000 * scale)))
    rate = speed.batch_rate(server, many)
    for name, solve, least in (
        ("the engine", speed.with_engine, 0.85),
        ("PyJobShop", speed.with_pyjobshop, 1.5),
    ):
        bare = speed.pool_rate(solve, many, cores())
        measured = f"{rate:.0f} a second against {bare:.0f} with {name}: {rate / bare:.2f} times"
        yield measured, f"at least {least}", rate >= least * bare


def flood(server: ServerProcess, projects: Projects, scale: float) -> Findings:
    """64 clients, 10,000 requests, a worker killed every 5 s."""
    count = round(10_000 * scale)
    run = faults.flood(server, projects, clients=64, requests=count, kill_every=5)
    measured = (
        f"{run.answers_sent:,} answers sent and {run.checked:,} checked, in {run.seconds:.0f} s "
        f"with {run.workers_killed} workers killed"
    )
    yield measured, f"exactly {count:,}", run.answers_sent == run.checked == count
    measured = f"server memory {run.early_memory:.1f} MiB early and {run.late_memory:.1f} MiB late"
    yield measured, "flat, within 5%", run.late_memory <= MOST_MEMORY_GROWTH * run.early_memory


def restarts(server: ServerProcess, projects: Projects, scale: float) -> Findings:
    """500 jobs, the server killed and restarted 10 times."""
    jobs, kills = round(500 * scale), max(1, round(10 * scale))
    run = faults.restarts(server, projects, jobs=jobs, kills=kills)
    measured = (
        f"{run.stored} stored and {run.checked} checked, after {kills} kills "
        f"({run.kills_amid_work} with jobs unfinished)"
    )
    yield measured, f"exactly {jobs}", run.stored == run.checked == jobs
    yield f"{run.answered_twice} answered twice", "none", not run.answered_twice


def refusals(server: ServerProcess, projects: Projects, scale: float) -> Findings:
    """2,000 malformed or oversized requests among good ones."""
    bad = round(2000 * scale)
    run = send_bad_requests(server, projects, bad=bad)
    count = run.refused_with_cause
    yield f"{count:,} refused with their cause", f"all {bad:,}", count == bad
    yield f"the slowest in {run.slowest_seconds:.2f} s", "within 1 s", run.slowest_seconds <= 1
    measured = f"{run.good_checked:,} of {run.good_sent:,} good ones answered and checked"
    yield measured, "all", run.good_checked == run.good_sent


def losses(server: ServerProcess, _: Projects, scale: float) -> Findings:
    """10 rounds of jobs whose workers are restarted three times and then killed three times."""
    runs = [repeated_losses(server, restarts=3) for _ in range(max(1, round(10 * scale)))]
    jobs, survived, kept = map(sum, zip(*runs, strict=True))
    yield f"{survived} of {jobs} still running after the restarts", "all", survived == jobs
    measured = f"{kept} of {jobs} answered with a warning, and no worse than their best so far"
    yield measured, "all", kept == jobs


def fault_floods(server: ServerProcess, _: Projects, scale: float) -> Findings:
    """Requests that are nothing but faults, against valid ones of the same size."""
    for mebibytes in sorted({1, max(1, round(8 * scale)), max(1, round(42 * scale))}):
        valid = floods.cost_of_valid(server, mebibytes << 20)
        costs = [floods.cost_of_flood(server, kind, mebibytes << 20) for kind in floods.KINDS]
        count = sum(cost.code == grpc.StatusCode.INVALID_ARGUMENT for cost in costs)
        yield (
            f"{mebibytes} MiB: {count} refused as invalid",
            f"all {len(costs)}",
            count == len(costs),
        )
        slowest = max(cost.seconds for cost in costs)
        if mebibytes == 1:
            yield f"1 MiB: the slowest in {slowest:.2f} s", "within 1 s", slowest <= 1
        for unit, worst, usual in (
            ("s", slowest, valid.seconds),
            ("MiB", max(cost.mebibytes for cost in costs), valid.mebibytes),
        ):
            measured = f"{mebibytes} MiB: at most {worst:,.2f} {unit} against {usual:,.2f} {unit}"
            yield measured, "at most 3 times", worst <= 3 * usual


def deadlines(server: ServerProcess, _: Projects, __: float) -> Findings:
    """A cancelled call, and a worker that freezes."""
    freed = max(seconds_to_free(server) for _ in range(5))
    yield f"the worker is free after {freed:.2f} s", "within 1 s", freed <= 1
    late = lateness_when_stuck(server)
    yield f"the answer comes {late:.2f} s after the time limit", "within 0.5 s", late <= 0.5


RUNS: dict[str, Callable[[ServerProcess, Projects, float], Findings]] = {
    run.__name__: run
    for run in (latency, http, batch, flood, restarts, losses, refusals, fault_floods, deadlines)
}


def main() -> None:
    """Run and print."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=ROOT.parent / "shared" / "benchmarks" / "j10-mm",
        help="PSPLIB's multi-mode j10 files (*.mm), which are used over and over",
    )
    parser.add_argument("--only", action="append", choices=RUNS, help="one run; repeatable")
    parser.add_argument("--scale", type=float, default=1.0, help="0.01 to 1: shrinks every count")
    arguments = parser.parse_args()
    projects = [read_project(path) for path in sorted(arguments.folder.glob("*.mm"))]
    if not projects:
        parser.error(f"{arguments.folder} holds no .mm file")
    if not 0.01 <= arguments.scale <= 1:
        parser.error("--scale must be from 0.01 to 1")
    if arguments.scale < 1:
        print(f"Every count is scaled by {arguments.scale}.")
    has_missed = False
    for name in arguments.only or RUNS:
        print(RUNS[name].__doc__, flush=True)
        settings = {"PARETIME_HTTP_LISTEN": "127.0.0.1:0", "PARETIME_TOKENS": TOKEN}
        with (
            tempfile.TemporaryDirectory() as data,
            ServerProcess(
                "--data-dir", data, environment=settings if name == "http" else {}
            ) as server,
        ):
            server.wait_for_metric("paretime_workers", cores())
            for measured, target, is_met in RUNS[name](server, projects, arguments.scale):
                print(f"  {'met   ' if is_met else 'MISSED'}  {measured} ({target})", flush=True)
                has_missed |= not is_met
    sys.exit(has_missed)


if __name__ == "__main__":
    main()
