"""Fail if the schema in this checkout would break a client of an earlier one.

The earlier one is that of the newest `v*` tag. Until there is a tag, it is main's or, where the
checkout has not changed that, the one before main's last change to it. An argument names any
other revision.
"""

import subprocess
import sys
from pathlib import Path

BUF = Path(sys.executable).parent / "buf"
SCHEMA = "proto/*.proto"


def git(*arguments: str) -> str:
    """Return a git command's output, or nothing if it fails."""
    result = subprocess.run(["git", *arguments], capture_output=True, text=True, check=False)
    return result.stdout.strip() if result.returncode == 0 else ""


def baseline() -> str:
    """Return the revision to compare with, or nothing if there is no earlier schema."""
    if tags := git("tag", "--list", "v[0-9]*", "--merged", "HEAD", "--sort=-version:refname"):
        return tags.splitlines()[0]
    main = git("merge-base", "HEAD", "main") or git("merge-base", "HEAD", "origin/main") or "HEAD"
    if git("diff", "--name-only", main, "--", SCHEMA):
        return main
    changes = git("log", "-2", "--first-parent", "--format=%h", main, "--", SCHEMA).split()
    return changes[1] if len(changes) == 2 else ""


def main() -> None:
    """Run `buf breaking` from the root of the checkout."""
    if not git("ls-files", SCHEMA):
        sys.exit("Run this from the root of a git checkout.")
    revision = sys.argv[1] if len(sys.argv) > 1 else baseline()
    if not revision:
        print("The history holds no earlier schema to compare with.")
        return
    print(f"Comparing the schema with that of {revision}.", flush=True)
    earlier = subprocess.run(
        ["git", "archive", revision, "proto"], stdout=subprocess.PIPE, check=False
    )
    command = [str(BUF), "breaking", "proto", "--against=-#format=tar,subdir=proto"]
    sys.exit(
        earlier.returncode or subprocess.run(command, input=earlier.stdout, check=False).returncode
    )


if __name__ == "__main__":
    main()
