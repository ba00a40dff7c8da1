"""The fenced blocks of the manual, and the commands in them."""

import re
import shlex
import textwrap
from typing import NamedTuple

from tests.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)

NOT_RUN = {
    r"make |pip |apt |\. \.venv/": "installs, or runs these tests",
    r"(cd \S+ && )?(npm|node) ": "needs Node, and has a test of its own",
    r"dask ": "starts a cluster, which has tests of its own",
    r"(\S*/)?python -m benchmarks\.": "is a benchmark",
    r"paretime (serve|ui)\b": "runs until it is stopped; the tests' own server stands in",
}
"""Commands that are left out wherever they stand. A whole block is left out by `skip="why"`."""


class Command(NamedTuple):
    text: str
    shown: list[str]
    """The lines that the page shows it printing."""

    @property
    def words(self):
        return shlex.split(self.text, comments=True)

    @property
    def why_not_run(self):
        return next((why for start, why in NOT_RUN.items() if re.match(start, self.text)), None)


class Block(NamedTuple):
    where: str
    language: str
    settings: dict[str, str]
    """What follows the language: `skip="why"`, or `file=NAME` to save the block for later ones."""
    text: str

    def commands(self):
        """Return the commands of a `sh` block, or of a `console` block with their output."""
        commands, lines = [], iter(self.text.replace("\\\n", " ").splitlines())
        for line in lines:
            if self.language == "console" and not line.startswith("$ "):
                commands[-1].shown.append(line)
            elif line.strip() and not line.lstrip().startswith("#"):
                text = line.removeprefix("$ ")
                while _has_open_quote(text):
                    text += "\n" + next(lines)
                commands.append(Command(text, []))
        return commands


def blocks(page):
    text = page.read_text(encoding="utf-8")
    for found in FENCE.finditer(text):
        language, *settings = shlex.split(found[2]) or [""]
        where = f"{page.relative_to(ROOT)}:{text.count(chr(10), 0, found.start()) + 1}"
        pairs = dict(setting.split("=", 1) for setting in settings)
        yield Block(where, language, pairs, textwrap.dedent(found[3]))


def _has_open_quote(text):
    try:
        shlex.split(text, comments=True)
    except ValueError:
        return True
    return False
