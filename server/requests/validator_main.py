"""The main program of an `Inspector`'s process."""

import importlib
from typing import Any

from paretime.server.rpc.errors import Refusal
from paretime.server.telemetry import outline
from paretime.server.workers.ipc import Failed, Parent
from paretime.v1 import InvalidInputError


def _answer(function: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> object:
    try:
        return function(*arguments, **keywords)
    except (InvalidInputError, Refusal) as error:
        return Refusal.of(error)
    except Exception as error:
        return Failed(f"The server failed with {type(error).__name__}.", outline(error))


def main() -> None:
    """Answer the server's questions for as long as it lives."""
    parent = Parent()
    importlib.import_module("paretime.server.requests.envelope")
    parent.leave_the_log()
    parent.send("ready")
    while True:
        parent.send(_answer(*parent.receive()))


if __name__ == "__main__":
    main()
