"""Print the public names, arguments and flags, a line each.

`tests/released/COMMIT/surface.txt` holds this for each release, and `tests/surface.txt` for now.
"""

import dataclasses
import importlib
import inspect
from collections.abc import Iterator
from typing import Any

import typer

from paretime.cli.main import app


def surface() -> list[str]:
    """Return the lines."""
    lines = list(_command("paretime", typer.main.get_command(app)))
    for name in ("client", "engine", "formats", "reports"):
        module = importlib.import_module(f"paretime.{name}")
        lines += [
            line for n in module.__all__ for line in _object(f"{name}.{n}", getattr(module, n))
        ]
    errors = importlib.import_module("paretime.v1")
    for name in ("Fault", "InvalidInputError", "ParetimeError"):
        lines += _object(f"v1.{name}", getattr(errors, name))
    return sorted(set(lines))


def _object(name: str, value: Any) -> Iterator[str]:
    yield name
    if inspect.isclass(value):
        yield from (
            f"{name} is a {base.__name__}"
            for base in value.__mro__[1:-1]
            if base.__name__[0] != "_"
        )
        fields = (
            [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        )
        yield from (f"{name}.{field}" for field in fields)
        for base in (base for base in value.__mro__ if base.__module__.startswith("paretime")):
            for key in vars(base):
                if key[0] != "_" or key in ("__init__", "__enter__", "__aenter__"):
                    yield from _object(f"{name}.{key}", getattr(value, key))
    elif inspect.isfunction(value):
        for place, given in enumerate(inspect.signature(value).parameters.values()):
            is_placed = given.kind in (given.POSITIONAL_ONLY, given.POSITIONAL_OR_KEYWORD)
            default = "" if given.default is given.empty else f" = {given.default!r}"
            kind = given.kind.description + f" {place}" * is_placed
            yield f"{name}({given.name}{default}): {kind}"


def _command(name: str, command: Any) -> Iterator[str]:
    yield name
    for given in command.params:
        for flag in (*given.opts, *given.secondary_opts):
            yield f"{name} {flag}{' (required)' * given.required}"
            kind = given.type_descriptor.annotation
            yield from (
                f"{name} {flag} {choice}" for choice in getattr(kind, "_value2member_map_", ())
            )
        yield from [f"{name} ${given.envvar}"] * bool(given.envvar)
    for key, inner in getattr(command, "commands", {}).items():
        yield from _command(f"{name} {key}", inner)


if __name__ == "__main__":
    print("\n".join(surface()))
