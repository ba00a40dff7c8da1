"""Fail if the schema in this checkout would break a client of a release, or of a given revision."""

import subprocess
import sys
from pathlib import Path

BUF = Path(sys.executable).parent / "buf"
RELEASES = ("13473d1",)


def breaks(revision: str) -> int:
    """Run `buf breaking` from the root of the checkout, and return its exit status."""
    print(f"Comparing the schema with that of {revision}.", flush=True)
    earlier = subprocess.run(["git", "archive", revision, "proto"], stdout=subprocess.PIPE)
    command = [str(BUF), "breaking", "proto", "--against=-#format=tar,subdir=proto"]
    return earlier.returncode or subprocess.run(command, input=earlier.stdout).returncode


if __name__ == "__main__":
    sys.exit(max(map(breaks, sys.argv[1:] or RELEASES)))
