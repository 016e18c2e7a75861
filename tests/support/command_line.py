"""Run the `revmath` command, inside the test's process or in one of its own."""

import contextlib
import io
import os
import shlex
import subprocess
import sys
from typing import NamedTuple

from revmath.cli import main

COMMAND = [sys.executable, "-m", "revmath"]


class Ending(NamedTuple):
    status: int
    out: str
    err: str


def command(line):
    """Run `revmath LINE` in this process, which is quick."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(shlex.split(line))
    return Ending(status, out.getvalue(), err.getvalue())


def output(line):
    """What a command that must succeed prints."""
    ending = command(line)
    assert ending.status == 0, ending.err
    return ending.out


def refusal(line):
    """The one line with which a command must refuse bad input."""
    status, out, err = command(line)
    assert (status, out) == (2, ""), err
    assert err.startswith("revmath: error: ") and err.endswith("\n") and err[:-1].isprintable()
    return err


def process(line, environment=(), **options):
    """Run `revmath LINE` in a new process; its streams are bytes."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    environment = {**os.environ, **dict(environment)}
    return subprocess.run([*COMMAND, *shlex.split(line)], env=environment, timeout=120, **options)


def modules_imported_by(code):
    """The top-level modules that running `code` in a new interpreter imports."""
    script = f"{code}\nimport sys\nprint(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return {name.partition(".")[0] for name in run.stdout.splitlines()[-1].split()}
