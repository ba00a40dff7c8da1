"""How to reach a server, and when to try again. Both clients are built on this."""

import os
import random
import time
from pathlib import Path
from typing import Any

import grpc

from paretime.client._errors import BusyError, UnavailableError, from_rpc
from paretime.v1 import Fault, InvalidInputError, _transport

_OPTIONS = [
    ("grpc.max_receive_message_length", _transport.MAX_MESSAGE_BYTES),
    ("grpc.max_metadata_size", 2 * _transport.MAX_ERROR_BYTES),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    # A solve can be silent for an hour; only pings tell that from a machine that is gone.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.max_pings_without_data", 0),
    # Otherwise a new client inherits the backoff of another one's failed connection.
    ("grpc.use_local_subchannel_pool", 1),
]
_RECONNECT_PAUSE = 0.25


class Connection:
    """The settings that `Client` and `AsyncClient` share."""

    def __init__(
        self,
        address: str = _transport.DEFAULT_ADDRESS,
        *,
        token: str | None = None,
        tls: bool | None = None,
        tls_ca: str | Path | None = None,
        tls_cert: str | Path | None = None,
        tls_key: str | Path | None = None,
        wait_if_busy: bool = True,
        reconnect_for: float = 30.0,
    ) -> None:
        """Prepare to call the server at HOST:PORT. Nothing is sent until the first call.

        Args:
            token: a bearer token. Default: the environment's PARETIME_TOKEN, if any.
            tls: whether to encrypt. Default: only if a certificate file is given, or a token
                would otherwise leave this machine in the clear.
            tls_ca: a PEM file of the authorities to trust. Default: the public ones.
            tls_cert: this client's PEM certificate, for mutual TLS.
            tls_key: the PEM key of `tls_cert`.
            wait_if_busy: when the server's queue is full, wait as long as it asks and try
                again. False raises `BusyError`.
            reconnect_for: seconds for which to keep trying when a server that has answered
                before goes away. One that never answered raises `UnavailableError` at once.
        """
        target = _transport.Address.parse(address, "address")
        token = (os.environ.get("PARETIME_TOKEN", "") if token is None else token).strip()
        if token and not _transport.TOKEN.fullmatch(token):
            raise InvalidInputError([Fault("token", "must be one word of printable ASCII.")])
        if (tls_cert is None) != (tls_key is None):
            reason = "Mutual TLS needs both a certificate and its key."
            raise InvalidInputError([Fault("", reason)])
        if tls is None:
            tls = bool(tls_ca or tls_cert or (token and not target.is_loopback))

        self._address = str(target)
        self._options = [*_OPTIONS, ("grpc.enable_http_proxy", int(not target.is_loopback))]
        self._credentials: grpc.ChannelCredentials | None = None
        if tls:
            files = map(_transport.read_pem, (tls_ca, tls_key, tls_cert))
            self._credentials = grpc.ssl_channel_credentials(*files)
        self._metadata = [(_transport.ERROR_ROOM_HEADER, str(_transport.MAX_ERROR_BYTES))]
        if token:
            self._metadata.append(("authorization", f"Bearer {token}"))
        self._wait_if_busy = wait_if_busy
        self._reconnect_for = reconnect_for
        self._has_answered = False

    def _open(self, api: Any) -> Any:
        """Return a channel of `grpc` or of `grpc.aio`."""
        if self._credentials is None:
            return api.insecure_channel(self._address, self._options)
        return api.secure_channel(self._address, self._credentials, self._options)


class Attempts:
    """The tries at one call. Every call of the service is safe to repeat."""

    def __init__(self, connection: Connection, timeout: float | None) -> None:
        self._connection = connection
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._lost_at: float | None = None

    def arguments(self) -> dict[str, Any]:
        """Return the stub's arguments for the next try."""
        left = None if self._deadline is None else self._deadline - time.monotonic()
        return {"timeout": left, "metadata": self._connection._metadata}

    def answered(self) -> None:
        """Note that the server has sent something."""
        self._connection._has_answered = True
        self._lost_at = None

    def pause_after(self, failed: grpc.RpcError) -> float:
        """Return the seconds to wait before the next try, or raise the failure's typed error."""
        connection, now = self._connection, time.monotonic()
        error = from_rpc(failed, connection._address)
        if isinstance(error, BusyError) and connection._wait_if_busy:
            self.answered()
            pause = error.retry_after
        elif isinstance(error, UnavailableError) and connection._has_answered:
            self._lost_at = self._lost_at or now
            if now - self._lost_at >= connection._reconnect_for:
                raise error from None
            pause = _RECONNECT_PAUSE
        else:
            raise error from None
        # Callers who were refused together must not all return together.
        pause *= random.uniform(1.0, 1.5)
        if self._deadline is not None and now + pause >= self._deadline:
            raise error from None
        return pause
