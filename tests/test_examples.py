"""The scripts in examples/ run, and show what they say they show."""

import runpy
import sys
from pathlib import Path

import pytest

import revmath

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def printed_by(tmp_path, monkeypatch, capsys):
    def run(name):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", [name])
        try:
            runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        except SystemExit as ending:
            assert ending.code == 0
        return capsys.readouterr().out

    return run


def test_compile_oracle(printed_by):
    printed = printed_by("compile_oracle.py")
    assert "x = 0x1.2cd50ap-1: flag = 1\nx = 0x1.2cd50cp-1: flag = 0\npassed" in printed
    assert repr(revmath.load("sin32.rvc")) in printed


def test_analyse_cost(printed_by):
    header, *rows = (line.split() for line in printed_by("analyse_cost.py").splitlines()[:5])
    costs = {name: [int(cell.replace(",", "")) for cell in cells] for name, *cells in rows}
    for column, objective in enumerate(header[1:]):
        assert costs[objective][column] == min(row[column] for row in costs.values())
    assert Path("cost.png").read_bytes().startswith(b"\x89PNG")


def test_property_test(printed_by):
    printed = printed_by("property_test.py")
    assert printed.startswith("passed") and printed.endswith("Both properties hold.\n")
