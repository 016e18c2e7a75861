"""The page that benchmarks/run.py writes, from stand-in scripts. Nothing is timed here."""

import importlib
import sys
from pathlib import Path

import pytest

from revmath import RevmathError

FOLDER = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture
def run(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    yield importlib.import_module("run")
    for script in FOLDER.glob("*.py"):
        sys.modules.pop(script.stem, None)


@pytest.fixture
def page(run, tmp_path, monkeypatch):
    monkeypatch.setattr(run, "FOLDER", tmp_path)
    monkeypatch.setattr(run, "SECTIONS", ("first", "second"))
    for name in run.SECTIONS:
        (tmp_path / f"{name}.py").write_text(f"print('## Old {name}')")
    run.update(tmp_path / "page.md", run.SECTIONS)
    return tmp_path / "page.md"


def test_every_script_with_a_section_is_run(run):
    scripts = [p.stem for p in FOLDER.glob("*.py") if "\ndef section(" in p.read_text("utf-8")]
    assert sorted(run.SECTIONS) == sorted(scripts)


def test_a_named_section_is_replaced_and_the_rest_kept(run, page):
    before = page.read_text("utf-8")
    for name in run.SECTIONS:
        page.with_name(f"{name}.py").write_text(f"print('## New {name}')")
    run.update(page, ["first"])
    assert page.read_text("utf-8") == before.replace("Old first", "New first") != before


def test_a_failing_script_changes_nothing(run, page):
    before = page.read_bytes()
    page.with_name("second.py").write_text("print('## Half'); raise SystemExit(1)")
    with pytest.raises(RevmathError, match=r"second\.py failed"):
        run.update(page, ["second"])
    assert page.read_bytes() == before


def test_figures_of_two_machines_are_never_mixed(run, page, monkeypatch):
    monkeypatch.setattr(run.machine, "description", lambda: "another machine")
    with pytest.raises(RevmathError, match="run everything"):
        run.update(page, ["first"])
    page.with_name("second.py").write_text("raise SystemExit(1)")
    with pytest.raises(RevmathError, match="failed"):
        run.update(page, run.SECTIONS)
    assert list(run.read_sections(page)) == ["first"]


def test_a_missing_peer_is_reported_as_missing(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "qrisp", None)
    arithmetic = importlib.import_module("arithmetic")
    name, *cells = arithmetic.peer_row("Qrisp", arithmetic.peers.qrisp_product)
    assert (name, set(cells)) == ("Qrisp: not run, qrisp is not installed", {""})


def test_a_wrong_circuit_is_not_counted(run):
    arithmetic = importlib.import_module("arithmetic")
    with pytest.raises(AssertionError, match="is wrong"):
        arithmetic.require_correct(arithmetic.checked_adder(8, "gidney"), 8, int.__xor__)
