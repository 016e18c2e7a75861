"""Each folder imports only from those below it: see docs/architecture.md."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "compiler": {"compiler"},
    "frontends": {"compiler", "frontends"},
    "backends": {"compiler", "backends"},
    "search": {"compiler", "frontends", "backends", "search"},
    "driver": {"compiler", "frontends", "backends", "search", "driver"},
}


def imported_names(source, package):
    """Every dotted name that is imported, inside functions and for type checking too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def imports_by_file(folder):
    for path in sorted((ROOT / folder).rglob("*.py")):
        place = path.relative_to(ROOT)
        package = ".".join(["revmath", *place.parent.parts[folder == "driver" :]])
        yield place, set(imported_names(path.read_text(encoding="utf-8"), package))


def folder_of(name):
    """The folder that a name of ours comes from; None for a library's."""
    top, second, *_ = f"{name}.".split(".")
    if top != "revmath":
        return None
    return second if second in MAY_IMPORT else "driver"


@pytest.mark.parametrize(
    ("source", "folder"),
    [
        ("import revmath", "driver"),
        ("from revmath import cost", "driver"),
        ("from revmath import search", "search"),
        ("def f():\n    import revmath.backends.qasm2 as q", "backends"),
        ("from ..frontends import floats", "frontends"),
        ("from . import ir", "compiler"),
        ("import numpy", None),
    ],
)
def test_every_form_of_import_is_seen(source, folder):
    assert list(map(folder_of, imported_names(source, "revmath.compiler"))) == [folder]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_import_directions(folder):
    imports = [(path, name) for path, names in imports_by_file(folder) for name in names]
    allowed = {None, *MAY_IMPORT[folder]}
    assert imports
    assert [(path, name) for path, name in imports if folder_of(name) not in allowed] == []


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_no_source_needs_the_checkout(folder):
    """These names resolve only when Python is started in the checkout, or by pytest."""
    local = {*MAY_IMPORT, "support", "tests", "benchmarks", "examples"}
    for path, names in imports_by_file(folder):
        assert not {name.partition(".")[0] for name in names} & local, path


@pytest.mark.parametrize("folder", ["compiler", "frontends"])
def test_the_compiler_shares_no_numerics_with_its_checker(folder):
    for path, names in imports_by_file(folder):
        assert "mpmath" not in {name.partition(".")[0] for name in names}, path
