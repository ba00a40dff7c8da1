"""How fast the report of a large plan is written, opens and scrolls.

    python -m benchmarks.report_page [--activities 5000] [--keep FILE.html]

Needs Chromium on PATH. It draws without a graphics card.
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles

from playwright.sync_api import sync_playwright

from benchmarks.scale import large_project
from paretime import engine
from paretime.reports import write_report

_SCROLL = """async (view, [across, down]) => {
    const nextFrame = () => new Promise(requestAnimationFrame), times = [await nextFrame()];
    while (times.length <= 300) {
        view.scrollBy(across, down);
        times.push(await nextFrame());
    }
    return times.slice(1).map((time, i) => time - times[i]);
}"""


def write(path: Path, activities: int) -> None:
    """Write the report of a levelled project with a calendar and three levels of groups."""
    project = large_project(activities, demanded=2)
    project.time_unit, project.calendar.start = "day", "2027-03-01"
    for j, activity in enumerate(project.activities):
        activity.name = f"Work item {j}"
        activity.group.extend([f"Site {j // 1000}", f"Block {j // 100}", f"Floor {j // 20}"])
    answer = engine.solve(project, time_limit=3, critical_chain=True)
    began = time.monotonic()
    write_report(path, project, answer)
    print(f"written in {time.monotonic() - began:.2f} s, {path.stat().st_size / 1e6:.1f} MB")


def browse(path: Path) -> None:
    """Print the time to open the page, and between frames while its Gantt chart scrolls."""
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        began = time.monotonic()
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-plan]")
        print(f"opened in {time.monotonic() - began:.2f} s")
        view = page.get_by_role("treegrid")
        view.scroll_into_view_if_needed()
        runs = {
            "2 rows a frame": (0, 0, 48),
            "15 rows a frame": (0, 0, 360),
            "sideways": (5, 30, 0),
        }
        for name, (zooms, across, down) in runs.items():
            for _ in range(zooms):
                view.press("+")
            frames = view.evaluate(_SCROLL, [across, down])
            slow = quantiles(frames, n=20)[-1]
            print(f"{name}: median {median(frames):.1f} ms a frame, 95th percentile {slow:.1f}")


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--activities", type=int, default=5000)
    parser.add_argument("--keep", type=Path, help="where to leave the page")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = (arguments.keep or Path(folder, "report.html")).resolve()
        write(path, arguments.activities)
        browse(path)


if __name__ == "__main__":
    main()
