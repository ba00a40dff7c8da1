"""The options on how to reach a server, shared by every command that can call one."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from paretime.cli.exits import refusal

if TYPE_CHECKING:
    from paretime.client import Client


def _option(flag: str, metavar: str | None, variable: str, text: str) -> Any:
    return typer.Option(
        flag, metavar=metavar, envvar=f"PARETIME_{variable}", help=text, rich_help_panel="Server"
    )


def quieten_grpc() -> None:
    """Call before gRPC is imported. Its core prints what our own errors say anyway."""
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")


@dataclass(frozen=True)
class ConnectionOptions:
    """Which server to call, and as whom."""

    server: Annotated[
        str | None, _option("--server", "HOST:PORT", "SERVER", "The Paretime server to call.")
    ] = None
    # The variables differ from those of `serve`, so that one shell can hold both sides' files.
    token_file: Annotated[
        Path | None,
        _option(
            "--token-file",
            "FILE",
            "CLIENT_TOKEN_FILE",
            "Holds the bearer token. PARETIME_TOKEN may hold the token itself.",
        ),
    ] = None
    tls: Annotated[
        bool | None,
        _option(
            "--tls/--no-tls",
            None,
            "CLIENT_TLS",
            "Encrypt. On by itself with a certificate, or with a token for another machine.",
        ),
    ] = None
    tls_ca: Annotated[
        Path | None,
        _option("--tls-ca", "FILE", "CLIENT_TLS_CA", "Trust this authority, not the public ones."),
    ] = None
    tls_cert: Annotated[
        Path | None,
        _option("--tls-cert", "FILE", "CLIENT_TLS_CERT", "Your certificate, for mutual TLS."),
    ] = None
    tls_key: Annotated[
        Path | None, _option("--tls-key", "FILE", "CLIENT_TLS_KEY", "The key of --tls-cert.")
    ] = None

    def client(self) -> "Client":
        """Return a client of the named server, or else of the one at the default address."""
        quieten_grpc()
        from paretime.client import Client
        from paretime.v1._transport import DEFAULT_ADDRESS, Address, read_tokens, split_entry

        token = None
        if self.token_file is not None:
            line, *others = read_tokens(self.token_file).values()
            if others:
                raise refusal(self.token_file, "holds several tokens. Keep only your own.")
            token = split_entry(line)[0][-1]
        return Client(
            str(Address.parse(self.server or DEFAULT_ADDRESS, "--server")),
            token=token,
            tls=self.tls,
            tls_ca=self.tls_ca,
            tls_cert=self.tls_cert,
            tls_key=self.tls_key,
        )
