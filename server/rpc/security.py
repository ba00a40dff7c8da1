"""TLS, bearer tokens, and who a caller is."""

import hashlib
import ssl
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import grpc

from paretime.server.rpc.errors import Refusal
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._transport import TOKEN, Address, read_pem


class Security:
    """The server's credentials. Only hashes of the tokens are kept."""

    def __init__(
        self,
        tokens: Sequence[str] = (),
        cert: Path | None = None,
        key: Path | None = None,
        client_ca: Path | None = None,
        insecure: bool = False,
    ) -> None:
        """Each of `tokens` is `TOKEN` or `NAME TOKEN`."""
        self._owners = _owners(tokens)
        self._is_mutual, self._insecure = client_ca is not None, insecure
        self.credentials = _credentials(cert, key, client_ca)

    def check_listening(self, address: Address) -> None:
        """Refuse to serve strangers, or to take tokens in the clear, unless that is meant."""
        lacks = []
        if self.credentials is None:
            lacks.append("TLS (--tls-cert and --tls-key)")
        if not (self._owners or self._is_mutual):
            lacks.append("a way to know callers (--token-file or --tls-client-ca)")
        if lacks:
            self._check_exposure("--listen", address, f"Add {' and '.join(lacks)}")

    def check_metrics(self, address: Address) -> None:
        """Refuse to show the metrics to other machines, unless that is meant."""
        self._check_exposure(
            "--metrics-listen", address, "Metrics have no credentials. Use 127.0.0.1"
        )

    def identify(self, metadata: Mapping[str, Any], context: Any) -> str:
        """Return who owns the caller's jobs, or refuse the call. This text is stored with jobs."""
        if self._owners:
            scheme, _, token = metadata.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer":
                message = "This server needs a token, in the header `authorization: Bearer TOKEN`."
                raise Refusal(grpc.StatusCode.UNAUTHENTICATED, message)
            # Looking up a hash takes a time that says nothing about the tokens.
            if owner := self._owners.get(_hashed(token.strip())):
                return owner
            raise Refusal(grpc.StatusCode.UNAUTHENTICATED, "This server does not know the token.")
        if self._is_mutual:
            names = sorted(context.peer_identities() or context.auth_context()["x509_pem_cert"])
            return "certificate:" + b",".join(names).decode(errors="replace")
        return ""

    def _check_exposure(self, flag: str, address: Address, advice: str) -> None:
        if not (address.is_loopback or self._insecure):
            reason = f"{address} can be reached from other machines. {advice}, or pass --insecure."
            raise InvalidInputError([Fault(flag, reason)])


def _owners(tokens: Sequence[str]) -> dict[str, str]:
    owners: dict[str, str] = {}
    for number, entry in enumerate(tokens, start=1):
        *name, token = entry.split()
        if len(name) > 1 or not TOKEN.fullmatch(token):
            reason = "must be TOKEN or NAME TOKEN, where TOKEN is one word of printable ASCII."
            raise InvalidInputError([Fault(f"token {number}", reason)])
        owner = f"name:{name[0]}" if name else f"token:{_hashed(token)}"
        if owners.setdefault(_hashed(token), owner) != owner:
            raise InvalidInputError([Fault(f"token {number}", "is given under two names.")])
    return owners


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _credentials(
    cert: Path | None, key: Path | None, client_ca: Path | None
) -> grpc.ServerCredentials | None:
    if not (cert or key or client_ca):
        return None
    chain, private, authorities = read_pem(cert), read_pem(key), read_pem(client_ca)
    if not (cert and chain and private):
        raise InvalidInputError([Fault("", "TLS needs both --tls-cert and --tls-key.")])
    # gRPC reports unusable credentials only as a port that it cannot bind.
    trial = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    fault = Fault(str(key), f"is not the key of the certificate in {cert}.")
    try:
        trial.load_cert_chain(cert, key)
        if client_ca:
            fault = Fault(str(client_ca), "holds no certificate.")
            trial.load_verify_locations(client_ca)
    except ssl.SSLError:
        raise InvalidInputError([fault]) from None
    return grpc.ssl_server_credentials([(private, chain)], authorities, authorities is not None)
