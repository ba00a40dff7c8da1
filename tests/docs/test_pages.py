"""The manual's commands and code work, print what it shows, and its links lead somewhere."""

import importlib.util
import re
import shutil

import pytest
from plotly.basedatatypes import BaseFigure

from tests.data import ROOT
from tests.docs.blocks import FENCE, PAGES, Block, blocks
from tests.docs.reader import Reader, subcommand

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@pytest.fixture
def reader(request, tmp_path, monkeypatch):
    for folder in ("examples", "tests/cases"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=lambda *_: ["node_modules"])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(BaseFigure, "show", BaseFigure.to_json)

    def addresses():
        server = request.getfixturevalue("server")
        return {"127.0.0.1:50051": server.address, "127.0.0.1:8080": server.http_address}

    return Reader(addresses)


@each_page
def test_a_page_works_from_top_to_bottom(page, reader):
    for block in blocks(page):
        try:
            reader.follow(block)
        except Exception as error:
            error.add_note(f"In the block at {block.where}")
            raise


def left_out():
    for block in (block for page in PAGES for block in blocks(page)):
        commands = block.commands() if block.language in ("sh", "console") else []
        if "skip" in block.settings:
            yield pytest.param(block, commands, block.settings["skip"], id=block.where)
        elif commands := [command for command in commands if command.why_not_run]:
            why = "; ".join(f"`{' '.join(c.words[:3])}` {c.why_not_run}" for c in commands)
            yield pytest.param(block, commands, why, id=block.where)


@pytest.mark.parametrize(("block", "commands", "why"), list(left_out()))
def test_what_is_not_run_is_listed_and_names_only_what_exists(block, commands, why):
    if block.language == "python":
        compile(block.text, block.where, "exec")
    for words in (command.words for command in commands):
        if words[0] == "paretime":
            flags = {word.partition("=")[0] for word in words if word.startswith("--")}
            assert flags <= subcommand(words)[1]
        elif words[0] == "make":
            assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text()
        elif words[1:2] == ["-m"]:
            assert importlib.util.find_spec(words[2])
    pytest.skip(f"{block.where} is not run: {why}")


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("sh", "paretime solve examples/nowhere.json"),
        ("console", "$ paretime solve examples/replan-roof.json\nOptimal: makespan 1"),
        ("python", "from paretime.engine import nothing"),
        ("python", "address = '127.0.0.1:1'"),
        ("json", "{'a': 1}"),
        ("", "paretime --version"),
    ],
)
def test_a_wrong_block_fails(reader, language, text):
    with pytest.raises((AssertionError, ImportError, ValueError)):
        reader.follow(Block("here", language, {}, text))


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@each_page
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    assert [p.name for p in PAGES[1:] if f"](docs/{p.name})" not in prose(PAGES[0])] == []
