"""The folders' layering and size, and what a wheel holds."""

import ast
import tomllib
from collections import Counter
from graphlib import TopologicalSorter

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
MODULES = {
    ".".join(("paretime", name, *path.relative_to(folder).with_suffix("").parts)): path
    for name, folder in FOLDERS.items()
    for path in folder.rglob("*.py")
}
PACKAGES = {
    name.removesuffix(".__init__"): path.parent
    for name, path in MODULES.items()
    if path.stem == "__init__"
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imported_under(folder):
    return {name for path in folder.rglob("*.py") for name in imported(path)}


@pytest.mark.parametrize("folder", sorted(FOLDERS))
def test_a_folder_imports_only_from_the_rows_below_it(folder):
    row = next(k for k, names in enumerate(ROWS) if folder in names)
    used = {n.split(".")[1] for n in imported_under(FOLDERS[folder]) if n.startswith("paretime.")}
    assert used
    assert used <= {folder}.union(*ROWS[:row])


def test_no_modules_import_each_other_in_a_circle():
    needs = {
        module: MODULES.keys() & {m for n in imported(path) for m in (n, n.rpartition(".")[0])}
        for module, path in MODULES.items()
    }
    assert len(list(TopologicalSorter(needs).static_order())) == len(MODULES)


def test_the_checker_takes_nothing_but_type_names_from_the_compiler():
    borrowed = {
        name.removeprefix("paretime.model.")
        for name in imported_under(ROOT / "model/checker")
        if name.startswith("paretime.model.") and not name.startswith("paretime.model.checker.")
    }
    assert borrowed == {"instance.Bools", "instance.Floats", "instance.Ints"}


def test_the_searches_never_load_or_tools():
    assert not [n for n in imported_under(FOLDERS["heuristics"]) if n.startswith("ortools")]


def test_sub_packages_import_nothing_so_that_commands_start_fast():
    inner = [folder for name, folder in PACKAGES.items() if name.count(".") > 1]
    assert inner
    assert not [folder for folder in inner if list(imported(folder / "__init__.py"))]


def test_a_folder_has_at_most_fifteen_modules_and_no_three_share_a_prefix():
    for folder in [*PACKAGES.values(), *(p.parent for p in ROOT.glob("benchmarks/**/__init__.py"))]:
        names = [p.stem for p in folder.glob("*.py") if "__" not in p.stem and "_pb2" not in p.stem]
        prefixes = Counter(name.strip("_").split("_")[0] for name in names)
        assert len(names) <= 15, folder
        assert max(prefixes.values(), default=0) < 3, folder


def test_every_folder_is_packaged_under_the_one_namespace():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    assert set(settings["packages"]) == {"paretime", *(n.rpartition(".")[0] for n in MODULES)}
