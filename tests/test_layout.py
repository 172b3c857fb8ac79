"""The folders show how the code works. import-linter holds the layers; these hold what it cannot say."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from ullage.studies import KIND_NAMES, study_kind

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(ROOT / top).with_suffix("").parts).removesuffix(".__init__"): path
    for top in ("core", "gui")
    for path in (ROOT / top).rglob("*.py")
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                child = f"{node.module}.{alias.name}"
                yield child if child in MODULES else node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_file_imports_itself_through_others_not_even_its_own_package():
    imports = {name: set(imported_by(path)) & MODULES.keys() for name, path in MODULES.items()}
    assert len(list(TopologicalSorter(imports).static_order())) == len(MODULES)


def test_no_folder_but_the_plant_has_more_than_sixteen_loose_modules():
    folders = {path.parent for top in ("core", "gui", "tests") for path in (ROOT / top).rglob("*.py")}
    crowded = [folder for folder in folders if len(list(folder.glob("[!_]*.py"))) > 16]
    assert [folder for folder in crowded if folder.name != "plant"] == []


@pytest.mark.parametrize("name", KIND_NAMES)
def test_a_study_has_one_file_for_each_method(name):
    files = {path.stem for path in (ROOT / "core/ullage/studies" / name / "methods").glob("[!_]*.py")}
    assert files == {method.name.replace("-", "_") for method in study_kind(name).methods}
