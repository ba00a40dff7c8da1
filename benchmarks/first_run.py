"""What a new user waits for: installs outside the checkout, then times the first and later runs.

    python -m benchmarks.first_run [--from wheel|git] [--beside COMMIT]

The installed package is made read-only, and must be unchanged afterwards.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"


def install(folder: Path, source: str, commit: str) -> Path:
    """Install the committed code into a new environment, and return its `paretime`."""
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    pip, package = [folder / "venv/bin/pip", "--quiet"], f"git+{ROOT.as_uri()}@{commit}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", folder, package], check=True)
        package = str(next(folder.glob("paretime-*.whl")))
    subprocess.run([*pip, "install", package], check=True)
    return folder / "venv/bin/paretime"


def measure(command: Path, folder: Path) -> None:
    """Print the times of an installed command, with an empty cache to begin with."""
    package = next(command.parent.parent.glob("lib/*/site-packages/paretime"))
    subprocess.run(["chmod", "-R", "a-w", package], check=True)
    before = sorted(package.rglob("*"))

    def timed(*arguments: str | Path) -> tuple[float, bool]:
        environment = {**os.environ, "PARETIME_CACHE_DIR": str(folder / "cache")}
        began = time.monotonic()
        run = subprocess.run(
            [command, *arguments], cwd=folder, env=environment, capture_output=True, check=True
        )
        return time.monotonic() - began, b"Compiling" in run.stderr

    for name in ("overtime-table4", "bridge", "mixed-linear-lags"):
        first, compiled = timed("solve", CASES / f"{name}.json")
        later = median(timed("solve", CASES / f"{name}.json")[0] for _ in range(3))
        print(
            f"{name}: first {first:.1f} s{' (compiled)' * compiled}, then {later:.2f} s", flush=True
        )
    print(f"--help: {median(timed('--help')[0] for _ in range(5)):.2f} s")
    subprocess.run(["chmod", "-R", "u+w", package], check=True)
    if sorted(package.rglob("*")) != before:
        raise SystemExit("A run wrote into the installed package.")


def main() -> None:
    """Install and measure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--from", dest="source", choices=("wheel", "git"), default="wheel")
    parser.add_argument("--beside", metavar="COMMIT", help="measure this commit too")
    given = parser.parse_args()
    head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    for commit in filter(None, (head, given.beside)):
        with tempfile.TemporaryDirectory() as folder:
            print(commit[:7])
            measure(install(Path(folder), given.source, commit), Path(folder))


if __name__ == "__main__":
    main()
