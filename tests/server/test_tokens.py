"""Token lists as people write them, slips included."""

import hashlib

import pytest

from paretime import v1
from paretime.cli.options.connection import ConnectionOptions
from paretime.server.rpc.tokens import Tokens

SECRET = "9f2c41d07be35a68c1e4"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "tokens"


def unnamed(token):
    return f"token:{hashlib.sha256(token.encode()).hexdigest()}"


@pytest.mark.parametrize(
    ("line", "token", "owner"),
    [
        (f"{SECRET} #night-run", SECRET, unnamed(SECRET)),
        (f"{SECRET}\t# for the night run", SECRET, unnamed(SECRET)),
        (f"  {SECRET}  ", SECRET, unnamed(SECRET)),
        (f"ada {SECRET} # until May", SECRET, "name:ada"),
        (f"ada {SECRET}#1", f"{SECRET}#1", "name:ada"),
        ("SECRET #night-run", "SECRET", unnamed("SECRET")),
    ],
)
def test_server_and_command_line_read_the_same_token(file, line, token, owner):
    file.write_text(f"# Tokens\n{line}\n")
    tokens = Tokens([], file)
    assert tokens.holder(token).owners == (owner,)
    assert tokens.holder("#night-run") is None
    assert len(tokens.warnings) == (token == "SECRET")
    sent = ConnectionOptions(token_file=file).client()._metadata
    assert ("authorization", f"Bearer {token}") in sent


@pytest.mark.parametrize(
    "lines",
    [
        ["night-run "],
        ["nightly-planning-run-2027\t"],
        ["night-run="],
        ['night-run ""'],
        ["night-run ${SECRET}"],
        [f"night-run #{SECRET}"],
        [f"{SECRET} night-run"],
        [f"ada {SECRET}", "night-run"],
        [f"the-long-night-run {SECRET}", "the-long-night-run"],
    ],
)
def test_a_name_never_becomes_a_token(file, lines):
    file.write_text("\n".join(["", *lines, ""]))
    for source, where in (
        (([], file), f"line {len(lines) + 1}"),
        ((lines, None), f"token {len(lines)}"),
    ):
        with pytest.raises(v1.InvalidInputError, match=where) as caught:
            Tokens(*source)
        assert SECRET not in str(caught.value)


@pytest.mark.parametrize(
    ("entry", "stored", "rightful"),
    [
        ("SECRET #night-run", "name:SECRET", unnamed("SECRET")),
        ("night-run SECRET", "name:SECRET", "name:night-run"),
        ("night-run SECRET", unnamed("night-run"), "name:night-run"),
        ("night-run SECRET", unnamed("SECRET"), "name:night-run"),
        ("night-run SECRET", "name:ada", "name:ada"),
        ("night-run", "name:night-run", "name:night-run"),
        ("night-run # revoked", "name:night-run", "name:night-run"),
    ],
)
def test_jobs_follow_their_token_and_never_a_guess(entry, stored, rightful):
    assert Tokens([entry], None).rightful_owner(stored) == rightful
