"""`paretime ui`."""

from typing import Annotated

import typer

from paretime.cli.exits import refusal
from paretime.cli.options.connection import quieten_grpc
from paretime.cli.output.terminal import note, say


def ui(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65_535, help="The port; 0 takes a free one.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Open Paretime in your browser.

    It runs on a server that only you can use, and your files stay on this machine. Ctrl-C stops it.
    """
    quieten_grpc()
    import contextlib
    import signal
    import threading
    import time
    import webbrowser

    from paretime.model.hardware import cores
    from paretime.server.embedded import private_page
    from paretime.v1 import InvalidInputError

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    note("Starting. The first time, this compiles for up to a minute.")
    # A second worker reads and writes files while the first one solves.
    page = private_page(min(cores(), 2), port)
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as running:
        try:
            address = running.enter_context(page)
        except InvalidInputError as error:
            if error.faults[0].where != "--http-listen":
                raise
            raise refusal(
                "--port", f"{port} cannot be used. Leave it out for a free one."
            ) from None
        say(f"Paretime is at {address}")
        note("Keep this window open. Ctrl-C stops it.")
        if not no_browser:
            # Some browsers hold their caller until they close.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        while True:
            time.sleep(3600)
