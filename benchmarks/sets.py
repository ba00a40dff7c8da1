"""The public benchmark sets, which live beside the checkout."""

import csv
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent.parent / "shared" / "benchmarks"


def references(name: str) -> list[tuple[Path, dict[str, str]]]:
    """Return each row of a set's `reference.csv` with its file. `name` may also be a folder."""
    folder = Path(name) if Path(name, "reference.csv").exists() else FOLDER / name
    if not (folder / "reference.csv").exists():
        raise SystemExit(f"{folder} has no reference.csv. Give a set's name or its folder.")
    with (folder / "reference.csv").open(newline="") as table:
        return [(folder / row["instance"], row) for row in csv.DictReader(table)]
