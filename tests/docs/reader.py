"""Does what a page says, block by block, as its reader would in one terminal and one notebook."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import typer

from paretime.cli.main import app
from paretime.formats import read_project
from tests.cli.running import COMMAND, paretime

_MOST_SECONDS = 1
_ADDRESS = re.compile(r"(?:https?|tcp|tls)://[^\s/'\"]+|\b(?:localhost|\d+(?:\.\d+){3}):\d+")
_SHELL_SYNTAX = re.compile(r"[$|<>&;*]")
_ONLY_READ = ("text", "mermaid", "ini", "proto")


def subcommand(words):
    """Return the command that `paretime ...` names, and its flags."""
    command = typer.main.get_command(app)
    for word in words[1:]:
        if not hasattr(command, "commands") or word.startswith("-"):
            break
        command = command.commands[word]
    return command, {flag for p in command.params for flag in (*p.opts, *p.secondary_opts)}


class Reader:
    def __init__(self, addresses):
        """`addresses` returns where the tests' own server listens, by the manual's address."""
        self._addresses = addresses
        self._names = {"__name__": "__main__"}

    def follow(self, block):
        if "file" in block.settings:
            Path(block.settings["file"]).write_text(block.text, encoding="utf-8")
        if "skip" in block.settings or block.language in _ONLY_READ:
            return
        if block.language in ("sh", "console"):
            self._shell(block)
        elif block.language == "python":
            self._python(block)
        elif block.language == "json":
            is_member = block.text.startswith('"')
            json.loads(f"{{{block.text}}}" if is_member else block.text)
        else:
            assert block.language == "csv", "The fence needs a language that this test knows."
            if "file" not in block.settings:
                Path("block.csv").write_text(block.text, encoding="utf-8")
                assert read_project("block.csv").activities

    def _python(self, block):
        code = re.sub(r"time_limit=\d+\b(?!\.)", f"time_limit={_MOST_SECONDS}", block.text)
        code = code.replace("Client()", 'Client("127.0.0.1:50051")')
        exec(compile(self._redirected(code), block.where, "exec"), self._names)

    def _shell(self, block):
        commands = [command for command in block.commands() if not command.why_not_run]
        if all(map(_is_plain, commands)):
            for command in commands:
                self._in_process(command)
        elif block.language == "console":
            for command in commands:
                _compare(command.shown, self._bash(command.text).stdout)
        else:
            ran = self._bash("\n".join(command.text for command in commands))
            assert ran.returncode == 0, ran.stdout

    def _in_process(self, command):
        words = [self._redirected(word) for word in command.words]
        # A command whose output is shown needs its proofs, and so its time. `diff` refuses a
        # limit when it has nothing to solve.
        if "--time-limit" in subcommand(words)[1] and not command.shown and words[1] != "diff":
            words += ["--time-limit", _MOST_SECONDS]
        if words[1] in ("jobs", "batch") and not {"--server", "--workers"} & set(words):
            words += ["--server", self._redirected("127.0.0.1:50051")]
        ran = paretime(*words[1:])
        assert ran.status in ((0, 2, 3) if command.shown else (0,)), f"{command.text}\n{ran.err}"
        _compare(command.shown, ran.err + ran.out)

    def _bash(self, script):
        script = re.sub(r"--time-limit \d+\b(?!\.)", f"--time-limit {_MOST_SECONDS}", script)
        prelude = f'paretime() {{ {shlex.join(COMMAND)} "$@"; }}\n'
        environment = {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PARETIME_SERVER": self._redirected("127.0.0.1:50051"),
            "no_proxy": "127.0.0.1",
        }
        return subprocess.run(
            ["bash", "-e", "-o", "pipefail", "-c", prelude + self._redirected(script)],
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=120,
        )

    def _redirected(self, text):
        """Return the text with the tests' own server in it. No other address is ever called."""

        def own(found):
            scheme, mark, place = found[0].replace("localhost", "127.0.0.1").rpartition("://")
            addresses = self._addresses()
            assert place in addresses, f'{found[0]} is not the tests\' server. Add skip="why".'
            return scheme + mark + addresses[place]

        return _ADDRESS.sub(own, text)


def _is_plain(command):
    return command.words[0] == "paretime" and not _SHELL_SYNTAX.search(" ".join(command.words))


def _compare(shown, printed):
    """Every line shown is printed, however it is wrapped or aligned. `...` stands for anything."""
    flat = " ".join(printed.split())
    for line in shown:
        pattern = ".*?".join(re.escape(" ".join(part.split())) for part in line.split("..."))
        whole_numbers = r"(?<!\d)" * line.strip()[:1].isdigit() + pattern
        whole_numbers += r"(?![.,]?\d)" * line.strip()[-1:].isdigit()
        assert re.search(whole_numbers, flat), f"{line.strip()!r} is not in:\n{printed}"
