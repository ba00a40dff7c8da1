"""Start a server, send it two projects through the client, and show what comes back."""

import contextlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from paretime.client import Client
from paretime.formats import read_project
from paretime.reports import write_report

HERE = Path(__file__).resolve().parent
REPORT = HERE.parent / "build" / "demo.html"


@contextlib.contextmanager
def server() -> Iterator[str]:
    """Run `paretime serve` on a free loopback port, and yield its address."""
    with tempfile.TemporaryDirectory() as data:
        command = [sys.executable, "-m", "paretime.cli.main", "serve", "--listen", "127.0.0.1:0"]
        command += ["--workers", "1", "--data-dir", data, "--log-level", "error"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                ready = process.stdout.readline() if process.stdout else ""
                if not ready:
                    sys.exit("The server did not start.")
                yield ready.split()[-1]
            finally:
                process.terminate()


def main(report: Path = REPORT) -> None:
    """Print a paper's curve and one schedule, then a plan on three calendars; write a report."""
    project, site = read_project(HERE / "overtime.json"), read_project(HERE / "slab.csv")
    print("Starting a server. The first run compiles for up to a minute.", flush=True)
    with server() as address, Client(address) as client:
        print(f"Sending {project.name!r} to {address}.", flush=True)
        curve = client.solve_curve(project, critical_chain=True)
        schedule = client.solve(project, objective="cost", deadline=70).schedule
        dated = client.solve(site).schedule

    print("\nThe time-cost curve\n  days   cost  proven")
    for point in curve.points:
        print(f"{point.makespan:6g} {point.cost:6g}  {'yes' if point.proven else 'no'}")

    days, cost = schedule.makespan, schedule.cost.total
    print(f"\nThe cheapest schedule within 70 days takes {days:g} and costs {cost:g}")
    print("  activity  mode  start  finish")
    for placed in sorted(schedule.activities, key=lambda placed: placed.start):
        row = f"  {placed.id:8}  {placed.mode:4}  {placed.start:5g}  {placed.finish:6g}"
        print(f"{row}  overtime" if placed.overtime else row)

    print(f"\n{site.name}: concrete cures through weekends, and the masons work Saturdays")
    for activity, placed in zip(site.activities, dated.activities, strict=True):
        start, finish = map(datetime.fromisoformat, (placed.start_date, placed.finish_date))
        print(f"  {activity.name:16}  {start:%a %d %b %H:%M}  to  {finish:%a %d %b %H:%M}")

    report.parent.mkdir(exist_ok=True)
    write_report(report, project, curve)
    print(f"\nThe server has stopped. Open {report} and click a point of the curve.")


if __name__ == "__main__":
    main()
