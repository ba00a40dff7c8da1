"""TLS, bearer tokens, and who a caller is."""

import hashlib
import json
import ssl
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import grpc

from paretime.server.rpc.call import Call, Certificate
from paretime.server.rpc.errors import Refusal
from paretime.server.rpc.tokens import Caller, Tokens
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._transport import Address, read_pem


class _Tls(NamedTuple):
    """The same certificates, as each listener takes them."""

    for_grpc: grpc.ServerCertificateConfiguration
    for_http: ssl.SSLContext


class Security:
    """The server's credentials."""

    def __init__(
        self,
        tokens: Sequence[str] = (),
        cert: Path | None = None,
        key: Path | None = None,
        client_ca: Path | None = None,
        insecure: bool = False,
        token_file: Path | None = None,
    ) -> None:
        """Each of `tokens` is `TOKEN` or `NAME TOKEN`, as is each line of `token_file`."""
        self._listed, self._token_file, self._pem_files = tokens, token_file, (cert, key, client_ca)
        self._is_mutual, self._insecure = client_ca is not None, insecure
        self.reload()
        self._in_use = self._certificates
        self.credentials: grpc.ServerCredentials | None = None
        if self._in_use is not None:
            fetch: Any = self._new_certificates  # The type stubs do not allow for `None`.
            self.credentials = grpc.dynamic_ssl_server_credentials(
                self._in_use.for_grpc, fetch, self._is_mutual
            )

    def reload(self) -> None:
        """Read the files, or raise `InvalidInputError` and change nothing."""
        self.tokens, self._certificates = (
            Tokens(self._listed, self._token_file),
            _certificates(*self._pem_files),
        )

    def _new_certificates(self) -> grpc.ServerCertificateConfiguration | None:
        """gRPC asks this before each handshake."""
        used, self._in_use = self._in_use, self._certificates
        return None if self._in_use is None or used is self._in_use else self._in_use.for_grpc

    def http_context(self) -> ssl.SSLContext | None:
        """Return the TLS context of an HTTP listener. Each handshake takes the latest files."""
        if self._certificates is None:
            return None

        def take_latest(connection: ssl.SSLObject | ssl.SSLSocket, *_: object) -> None:
            assert self._certificates is not None
            connection.context = self._certificates.for_http

        self._certificates.for_http.sni_callback = take_latest
        return self._certificates.for_http

    def check_listening(self, address: Address, flag: str = "--listen") -> None:
        """Refuse to serve strangers, or to take tokens in the clear, unless that is meant."""
        lacks = []
        if self.credentials is None:
            lacks.append("TLS (--tls-cert and --tls-key)")
        if not (self.tokens or self._is_mutual):
            lacks.append("a way to know callers (--token-file or --tls-client-ca)")
        if lacks:
            self._check_exposure(flag, address, f"Add {' and '.join(lacks)}")

    def check_metrics(self, address: Address) -> None:
        """Refuse to show the metrics to other machines, unless that is meant."""
        self._check_exposure(
            "--metrics-listen", address, "Metrics have no credentials. Use 127.0.0.1"
        )

    def identify(self, call: Call) -> Caller:
        """Return who is calling, or refuse the call."""
        if self.tokens:
            scheme, _, token = call.metadata.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer":
                message = "This server needs a token, in the header `authorization: Bearer TOKEN`."
                raise Refusal(grpc.StatusCode.UNAUTHENTICATED, message)
            if caller := self.tokens.holder(token.strip()):
                return caller
            raise Refusal(grpc.StatusCode.UNAUTHENTICATED, "This server does not know the token.")
        return _certified(call.certificate()) if self._is_mutual else Caller()

    def _check_exposure(self, flag: str, address: Address, advice: str) -> None:
        if not (address.is_loopback or self._insecure):
            reason = f"{address} can be reached from other machines. {advice}, or pass --insecure."
            raise InvalidInputError([Fault(flag, reason)])


def _certified(certificate: Certificate) -> Caller:
    """Know a client by its common name and its alternative names together."""
    common, others = certificate.common_names, sorted(certificate.other_names)
    # Older jobs lack the common name, so they stay with all who could see them.
    earlier = others or common or [certificate.pem]
    if not (common or others):
        others = [hashlib.sha256(certificate.pem.encode()).hexdigest()]
    owners = f"client:{json.dumps([common, others])}", f"certificate:{','.join(earlier)}"
    return Caller((common or others)[0], owners)


def _certificates(cert: Path | None, key: Path | None, client_ca: Path | None) -> _Tls | None:
    if not (cert or key or client_ca):
        return None
    chain, private, authorities = read_pem(cert), read_pem(key), read_pem(client_ca)
    if not (cert and chain and private):
        raise InvalidInputError([Fault("", "TLS needs both --tls-cert and --tls-key.")])
    # This comes first, as gRPC reports unusable credentials only as a port that it cannot bind.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    # A resumed session would outlive the authority that had vouched for its client.
    context.num_tickets = 0
    context.options |= ssl.OP_NO_TICKET
    fault = Fault(str(key), f"is not the key of the certificate in {cert}.")
    try:
        context.load_cert_chain(cert, key)
        if client_ca:
            fault = Fault(str(client_ca), "holds no certificate.")
            context.load_verify_locations(client_ca)
            context.verify_mode = ssl.CERT_REQUIRED
    except OSError:
        raise InvalidInputError([fault]) from None
    return _Tls(grpc.ssl_server_certificate_configuration([(private, chain)], authorities), context)
