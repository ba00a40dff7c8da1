"""TLS, tokens and who may see what."""

import asyncio
import contextlib
import signal
import ssl

import pytest

from benchmarks.load.server import ServerProcess, wait_for
from benchmarks.load.web import Web
from paretime import v1
from paretime.client import AsyncClient, AuthenticationError, JobNotFoundError, UnavailableError
from paretime.server.app import Server
from paretime.server.requests.envelope import read_submission
from paretime.server.rpc.security import Security
from paretime.server.settings import Settings
from paretime.server.storage.store import Store
from paretime.v1._plain import to_plain
from paretime.v1._transport import Address
from tests.server.certificates import Authority
from tests.server.support import ENDLESS, PATIENCE, SMALL


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


def tls_flags(authority, tmp_path):
    cert, key = authority.issue("server")
    flags = "--workers", 1, "--data-dir", tmp_path / "jobs", "--http-listen", "127.0.0.1:0"
    return *flags, "--tls-cert", cert, "--tls-key", key


def over_https(server, authority, token="", certificate=None):
    context = ssl.create_default_context(cafile=authority.file)
    context.verify_flags = ssl.VERIFY_DEFAULT  # The throwaway authority has no key identifiers.
    if certificate:
        context.load_cert_chain(*certificate)
    return contextlib.closing(Web(server.http_address, token, context))


def ids_over_https(*arguments, **keywords):
    with over_https(*arguments, **keywords) as web:
        return [job["id"] for job in web.post("ListJobs", {}).json["jobs"]]


def assert_only_its_caller_stops_a_task(server, authority, owner, other):
    with over_https(server, authority, owner) as web, over_https(server, authority, other) as rival:
        task = {"solve": {"project": to_plain(ENDLESS), "timeLimit": 600}}
        with contextlib.closing(web.stream("RunTask", {"task": task})) as news:
            assert rival.post("StopTask", next(news)).status == 404


def stored_job(folder, owner):
    """Store a job under an owner as the first release wrote it, and return its id."""
    data = v1.SubmitJobRequest(task={"solve": {"project": SMALL}}, request_id="old")
    with contextlib.closing(Store(folder)) as store:
        return store.add([owner], read_submission(data.SerializeToString()), 9)[0].id


def reload(server):
    count = len(server.logs("Reloaded") + server.logs("The credentials were not"))
    server.process.send_signal(signal.SIGHUP)
    wait_for(lambda: len(server.logs("Reloaded") + server.logs("The credentials were not")) > count)


def assert_jobs_are_private(owner, other):
    job = owner.submit_job(SMALL, request_id="monday")
    assert owner.watch_job(job.id, timeout=PATIENCE).status == v1.STATUS_OPTIMAL
    for call in (other.get_job, other.watch_job, other.cancel_job, other.delete_job):
        with pytest.raises(JobNotFoundError):
            call(job.id)
    assert list(other.list_jobs()) == []
    assert other.submit_job(SMALL, request_id="monday").id != job.id
    return job


async def errors_of_long_batches(server, authority):
    """The refusal reaches each of these while it is still writing."""
    errors = set()
    async with AsyncClient(server.address, token="wrong-t0ken", tls_ca=authority.file) as client:
        for _ in range(25):
            with pytest.raises(v1.ParetimeError) as caught:
                await anext(client.solve_many([SMALL] * 3000))
            errors.add(caught.type)
    return errors


def test_tokens_over_tls_keep_callers_apart_and_out_of_the_log(authority, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text("# Planning\r\nada old-t0ken\r\n\r\nada new-t0ken\r\n", "utf-8-sig")
    flags = (*tls_flags(authority, tmp_path), "--token-file", tokens)
    with ServerProcess(*flags, environment={"PARETIME_TOKENS": "other-t0ken"}) as server:

        def client(token):
            return server.client(token=token, tls_ca=authority.file)

        job = assert_jobs_are_private(client("old-t0ken"), client("other-t0ken"))
        assert client("new-t0ken").get_job(job.id).id == job.id
        assert ids_over_https(server, authority, "new-t0ken") == [job.id]
        assert_only_its_caller_stops_a_task(server, authority, "old-t0ken", "other-t0ken")
        for token in ("", "wrong-t0ken", "ada"):
            with pytest.raises(AuthenticationError):
                client(token).solve(SMALL)
            with pytest.raises(AuthenticationError):
                list(client(token).solve_many([SMALL]))
        assert asyncio.run(errors_of_long_batches(server, authority)) == {AuthenticationError}
        with pytest.raises(UnavailableError, match="TLS"):
            server.client(token="old-t0ken").solve(SMALL)
        assert server.logs("Call")[-1]["code"] == "UNAUTHENTICATED"
        callers = {entry.get("caller") for entry in server.logs("Call")}
        assert callers == {"ada", "PARETIME_TOKENS, token 1", None}
        assert len(server.logs("A token is short")) == 3
        assert "t0ken" not in server.log_file.read_text()
    assert not any(b"t0ken" in file.read_bytes() for file in (tmp_path / "jobs").iterdir())


def test_mutual_tls_admits_only_its_authority_and_keeps_callers_apart(authority, tmp_path):
    flags = (*tls_flags(authority, tmp_path), "--tls-client-ca", authority.file)
    old = stored_job(tmp_path / "jobs", "certificate:127.0.0.1,planning")
    with ServerProcess(*flags) as server:

        def client(cert=None, key=None):
            return server.client(tls_ca=authority.file, tls_cert=cert, tls_key=key)

        ada, bob = (client(*authority.issue(name, "planning")) for name in ("ada", "bob"))
        assert ada.submit_job(SMALL, request_id="old").id == old
        bob.watch_job(old, timeout=PATIENCE)
        assert not list(client(*authority.issue("ada", "elsewhere")).list_jobs())
        ada.delete_job(old)
        job = assert_jobs_are_private(ada, bob)
        assert client(*authority.issue("ada", "planning")).get_job(job.id).id == job.id
        same = authority.issue("ada", "planning")
        assert ids_over_https(server, authority, certificate=same) == [job.id]
        for certificate in (None, Authority(tmp_path, "a third").issue("ada")):
            with pytest.raises(OSError):
                ids_over_https(server, authority, certificate=certificate)
        assert {entry["caller"] for entry in server.logs("Call")} == {"ada", "bob"}
        for stranger in (client(), client(*Authority(tmp_path, "another").issue("ada"))):
            with pytest.raises(UnavailableError):
                stranger.solve(SMALL)


def test_a_comment_is_no_token_and_sighup_reloads_credentials(authority, tmp_path):
    secret, tokens, jobs = "9f2c41d07be35a68c1e4", tmp_path / "tokens", tmp_path / "jobs"
    tokens.write_text(f"{secret} #night-run\n")
    old = stored_job(jobs, f"name:{secret}")
    with ServerProcess(*tls_flags(authority, tmp_path), "--token-file", tokens) as server:

        def job_ids(token, trusted=authority):
            with server.client(token=token, tls_ca=trusted.file) as client:
                return [job.id for job in client.list_jobs()]

        assert job_ids(secret) == [old]
        with pytest.raises(AuthenticationError):
            job_ids("#night-run")
        assert not any(secret.encode() in file.read_bytes() for file in jobs.iterdir())

        successor = Authority(tmp_path, "successor")
        successor.issue("server")
        tokens.write_text("night-run \n")
        reload(server)
        assert "line 1: seems to be a name" in server.logs("The credentials were not")[0]["cause"]
        assert job_ids(secret) == [old]

        for text in (f"night-run {secret}\nnight-run next", "night-run next  # since May"):
            tokens.write_text(text)
            reload(server)
            wait_for(lambda: job_ids("next", successor) == [old])
        with pytest.raises(AuthenticationError):
            job_ids(secret, successor)
        with pytest.raises(UnavailableError):
            job_ids("next")
        assert ids_over_https(server, successor, "next") == [old]
        with pytest.raises(ssl.SSLCertVerificationError):
            ids_over_https(server, authority, "next")
        assert secret not in server.log_file.read_text()


def test_listening_beyond_loopback_needs_tls_and_known_callers_or_consent(authority):
    cert, key = authority.issue("server")
    everywhere = Address("0.0.0.0", 50051)
    for lacking in (Security(), Security(["t0ken"]), Security([], cert, key)):
        lacking.check_listening(Address("::1", 50051))
        with pytest.raises(v1.InvalidInputError, match="--insecure"):
            lacking.check_listening(everywhere)
    Security(["t0ken"], cert, key).check_listening(everywhere)
    Security([], cert, key, authority.file).check_listening(everywhere)
    Security(insecure=True).check_listening(everywhere)
    with pytest.raises(v1.InvalidInputError, match="--metrics-listen"):
        Security(["t0ken"], cert, key).check_metrics(everywhere)
    with pytest.raises(v1.InvalidInputError, match=r"--http-listen.*--insecure"):
        Server(Settings(Address("127.0.0.1", 0), Security(), 1, http_listen=everywhere))


def test_unusable_credentials_are_named(authority):
    (cert, _), (_, other_key) = authority.issue("one"), authority.issue("two")
    with pytest.raises(v1.InvalidInputError, match="is not the key of"):
        Security([], cert, other_key)
    with pytest.raises(v1.InvalidInputError, match="both"):
        Security([], client_ca=authority.file)
    with pytest.raises(v1.InvalidInputError, match="token 2") as caught:
        Security(["fine", "three secret words"])
    assert "secret" not in str(caught.value)
