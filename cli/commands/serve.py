"""`paretime serve`."""

import typer

from paretime.cli.commands.serve_options import ServeOptions
from paretime.cli.options.connection import quieten_grpc
from paretime.cli.options.groups import grouped


@grouped
def serve(options: ServeOptions) -> None:
    """Run the server: gRPC and, with --http-listen, HTTP too.

    SIGTERM or Ctrl-C lets running solves finish; a second one ends them with their best so far.
    SIGHUP reloads the token file and the certificates.
    """
    quieten_grpc()
    import asyncio
    import gc
    import signal

    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # The files are about to be read anyway.

    from paretime.server.app import Server
    from paretime.server.telemetry import log_as_json

    settings = options.settings()
    log_as_json(options.log_level)

    async def run() -> None:
        server, loop = Server(settings), asyncio.get_running_loop()
        for number in (signal.SIGTERM, signal.SIGINT):
            try:
                loop.add_signal_handler(number, server.stop)
            except NotImplementedError:  # Windows
                signal.signal(number, lambda *_: loop.call_soon_threadsafe(server.stop))
        if hasattr(signal, "SIGHUP"):
            loop.add_signal_handler(signal.SIGHUP, server.reload)

        def announce(address: object) -> None:
            page = f"\nThe page and the calls over HTTP are at {server.http_url}"
            # One write, since a script may close the pipe once it has the first line.
            typer.echo(f"Paretime is serving on {address}{page if server.http_url else ''}")

        await server.run(announce)

    gc.freeze()  # Keeps the server's regular collections short.
    asyncio.run(run())
