"""TLS, bearer tokens, and who a caller is."""

import hashlib
import json
import ssl
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import grpc

from paretime.server.rpc.errors import Refusal
from paretime.server.rpc.tokens import Caller, Tokens
from paretime.v1 import Fault, InvalidInputError
from paretime.v1._transport import Address, read_pem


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
                self._in_use, fetch, self._is_mutual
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
        return None if used is self._in_use else self._in_use

    def check_listening(self, address: Address) -> None:
        """Refuse to serve strangers, or to take tokens in the clear, unless that is meant."""
        lacks = []
        if self.credentials is None:
            lacks.append("TLS (--tls-cert and --tls-key)")
        if not (self.tokens or self._is_mutual):
            lacks.append("a way to know callers (--token-file or --tls-client-ca)")
        if lacks:
            self._check_exposure("--listen", address, f"Add {' and '.join(lacks)}")

    def check_metrics(self, address: Address) -> None:
        """Refuse to show the metrics to other machines, unless that is meant."""
        self._check_exposure(
            "--metrics-listen", address, "Metrics have no credentials. Use 127.0.0.1"
        )

    def identify(self, metadata: Mapping[str, Any], context: Any) -> Caller:
        """Return who is calling, or refuse the call."""
        if self.tokens:
            scheme, _, token = metadata.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer":
                message = "This server needs a token, in the header `authorization: Bearer TOKEN`."
                raise Refusal(grpc.StatusCode.UNAUTHENTICATED, message)
            if caller := self.tokens.holder(token.strip()):
                return caller
            raise Refusal(grpc.StatusCode.UNAUTHENTICATED, "This server does not know the token.")
        return _certified(context) if self._is_mutual else Caller()

    def _check_exposure(self, flag: str, address: Address, advice: str) -> None:
        if not (address.is_loopback or self._insecure):
            reason = f"{address} can be reached from other machines. {advice}, or pass --insecure."
            raise InvalidInputError([Fault(flag, reason)])


def _certified(context: Any) -> Caller:
    """Know a client by its common name and its alternative names together."""
    facts = context.auth_context()

    def texts(values: Any) -> list[str]:
        return [value.decode(errors="replace") for value in sorted(values or ())]

    common = texts(facts.get("x509_common_name"))
    others = texts(facts.get("x509_subject_alternative_name"))
    if not (common or others):
        others = [hashlib.sha256(b"".join(facts["x509_pem_cert"])).hexdigest()]
    # Older jobs lack the common name, so they stay with all who could see them.
    earlier = texts(context.peer_identities() or facts["x509_pem_cert"])
    owners = f"client:{json.dumps([common, others])}", f"certificate:{','.join(earlier)}"
    return Caller((common or others)[0], owners)


def _certificates(
    cert: Path | None, key: Path | None, client_ca: Path | None
) -> grpc.ServerCertificateConfiguration | None:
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
    except OSError:
        raise InvalidInputError([fault]) from None
    return grpc.ssl_server_certificate_configuration([(private, chain)], authorities)
