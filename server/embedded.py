"""A server inside this process for one command's own use: a local batch, or the web page."""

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

_LOOPBACK = "127.0.0.1"
_PAGE_QUEUE = 16


@contextlib.contextmanager
def private_server(workers: int) -> Iterator[tuple[str, str]]:
    """Yield the address on loopback and the only token, once a worker is warm."""
    token = secrets.token_hex()
    with _serving(Settings(Address(_LOOPBACK, 0), Security([token]), workers)) as (address, _):
        yield str(address), token


@contextlib.contextmanager
def private_page(workers: int, port: int = 0) -> Iterator[str]:
    """Yield the page's URL on loopback, once a worker is warm. Its fragment, which browsers send
    to nobody, holds the only token."""
    token, http = secrets.token_hex(), Address(_LOOPBACK, port)
    settings = Settings(
        Address(_LOOPBACK, 0), Security([token]), workers, queue=_PAGE_QUEUE, http_listen=http
    )
    with _serving(settings) as (_, url):
        yield f"{url}/#token={token}"


@contextlib.contextmanager
def _serving(settings: Settings) -> Iterator[tuple[Address, str | None]]:
    stop = concurrent.futures.Future[Callable[[], object]]()
    address = concurrent.futures.Future[tuple[Address, str | None]]()

    async def serve() -> None:
        server, loop = Server(settings), asyncio.get_running_loop()
        stop.set_result(lambda: loop.call_soon_threadsafe(server.stop))
        try:
            await server.run(lambda bound: address.set_result((bound, server.http_url)))
        except Exception as error:
            if address.done():
                raise
            address.set_exception(error)

    thread = threading.Thread(target=lambda: asyncio.run(serve()), daemon=True)
    thread.start()
    try:
        yield address.result()
    finally:
        with contextlib.suppress(RuntimeError):  # The loop has ended by itself.
            stop.result()()
        thread.join()
