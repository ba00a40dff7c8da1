"""A server inside this process for one command's own use, so that a local batch has workers too."""

import asyncio
import concurrent.futures
import contextlib
import secrets
import threading
from collections.abc import Callable, Iterator

from paretime.server.app import Server
from paretime.server.rpc.security import Security
from paretime.server.settings import Settings
from paretime.v1._transport import Address


@contextlib.contextmanager
def private_server(workers: int) -> Iterator[tuple[str, str]]:
    """Yield the address on loopback and the only token, once a worker is warm."""
    token = secrets.token_hex()
    settings = Settings(Address("127.0.0.1", 0), Security([token]), workers=workers)
    stop = concurrent.futures.Future[Callable[[], object]]()
    address = concurrent.futures.Future[Address]()

    async def serve() -> None:
        server, loop = Server(settings), asyncio.get_running_loop()
        stop.set_result(lambda: loop.call_soon_threadsafe(server.stop))
        try:
            await server.run(address.set_result)
        except Exception as error:
            if address.done():
                raise
            address.set_exception(error)

    thread = threading.Thread(target=lambda: asyncio.run(serve()), daemon=True)
    thread.start()
    try:
        yield str(address.result()), token
    finally:
        with contextlib.suppress(RuntimeError):  # The loop has ended by itself.
            stop.result()()
        thread.join()
