"""Regenerate the protobuf stubs, or with --check fail if the committed ones are stale."""

import subprocess
import sys
import tempfile
from pathlib import Path

PROTO = Path(__file__).resolve().parent.parent / "proto"
PLUGINS = Path(sys.executable).parent


def generate(out: Path) -> None:
    """Write every stub under `out`."""
    sources = sorted(PROTO.rglob("*.proto"))
    services = [source for source in sources if "\nservice " in source.read_text()]
    protoc = [
        *(sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTO}"),
        f"--plugin=protoc-gen-mypy={PLUGINS / 'protoc-gen-mypy'}",
        f"--plugin=protoc-gen-mypy_grpc={PLUGINS / 'protoc-gen-mypy_grpc'}",
    ]
    for files, outputs in (
        (sources, [f"--python_out={out}", f"--mypy_out=quiet:{out}"]),
        (services, [f"--grpc_python_out={out}", f"--mypy_grpc_out=quiet:{out}"]),
    ):
        subprocess.run([*protoc, *outputs, *map(str, files)], check=True)


def stubs(root: Path) -> dict[Path, bytes]:
    """Return the content of each stub under `root`."""
    found = (path for path in root.rglob("*_pb2*") if path.suffix in {".py", ".pyi"})
    return {path.relative_to(root): path.read_bytes() for path in found}


def main() -> None:
    """Compare fresh stubs with the committed ones, and replace or report those that differ."""
    with tempfile.TemporaryDirectory() as folder:
        generate(Path(folder))
        fresh = stubs(Path(folder))
    committed = stubs(PROTO)
    stale = sorted(p for p in fresh.keys() | committed.keys() if fresh.get(p) != committed.get(p))
    if stale and "--check" in sys.argv:
        sys.exit(f"Stale stubs: {', '.join(map(str, stale))}. Run `make stubs`.")
    for path in stale:
        if path in fresh:
            (PROTO / path).write_bytes(fresh[path])
        else:
            (PROTO / path).unlink()


if __name__ == "__main__":
    main()
