"""`paretime serve`."""

from paretime.cli.commands.serve_options import ServeOptions
from paretime.cli.options.connection import quieten_grpc
from paretime.cli.options.groups import grouped
from paretime.cli.output.terminal import say


@grouped
def serve(options: ServeOptions) -> None:
    """Run the gRPC server.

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
        await server.run(lambda address: say(f"Paretime is serving on {address}"))

    gc.freeze()  # Keeps the server's regular collections short.
    asyncio.run(run())
