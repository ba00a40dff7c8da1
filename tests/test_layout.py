"""The folders' layering, and what a wheel holds."""

import ast
import tomllib

import pytest

from tests.data import ROOT

ROWS = [
    {"v1"},
    {"model"},
    {"cp_models", "heuristics"},
    {"engine", "formats", "reports"},
    {"server", "client"},
    {"cli"},
]
FOLDERS = {name: ROOT / name for row in ROWS for name in row} | {"v1": ROOT / "proto/paretime/v1"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", sorted(FOLDERS))
def test_a_folder_imports_only_from_the_rows_below_it(folder):
    row = next(k for k, names in enumerate(ROWS) if folder in names)
    allowed = {folder}.union(*ROWS[:row])
    sources = list(FOLDERS[folder].glob("*.py"))
    wrong = [
        f"{path.name}: {name}"
        for path in sources
        for name in imported(path)
        if name.startswith("paretime.") and name.split(".")[1] not in allowed
    ]
    assert sources
    assert not wrong


def test_the_checker_takes_nothing_but_type_names_from_the_compiler():
    sources = [ROOT / "model/auditor.py", *(ROOT / "model").glob("checker*.py")]
    own = {f"paretime.model.{path.stem}" for path in sources}
    borrowed = {
        name.removeprefix("paretime.model.")
        for path in sources
        for name in imported(path)
        if name.startswith("paretime.model.") and name.rpartition(".")[0] not in own
    }
    assert borrowed == {"instance.Bools", "instance.Floats", "instance.Ints"}


def test_the_searches_never_load_or_tools():
    names = {name for path in FOLDERS["heuristics"].glob("*.py") for name in imported(path)}
    assert not [name for name in names if name.startswith("ortools")]


def test_every_folder_is_packaged_under_the_one_namespace():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    assert set(settings["packages"]) == {"paretime", *(f"paretime.{name}" for name in FOLDERS)}
    assert not [path for folder in FOLDERS.values() for path in folder.glob("*/*.py")]
