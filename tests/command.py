"""Runs the mfc-planner command, in this process or in one of its own."""

import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from engine.cli.main import main

ROOT = Path(__file__).resolve().parent.parent


class Result(NamedTuple):
    status: int
    stdout: str
    stderr: str


def run(*arguments):
    stdout, stderr, status = StringIO(), StringIO(), 0
    argv = mock.patch.object(sys, "argv", ["mfc-planner", *map(str, arguments)])
    with argv, redirect_stdout(stdout), redirect_stderr(stderr):
        try:
            main()
        except SystemExit as ending:
            status = ending.code or 0
    return Result(status, stdout.getvalue(), stderr.getvalue())


def start(*arguments, env=None, **options):
    """The running process, with its output piped as text."""
    return subprocess.Popen(
        [sys.executable, "-m", "engine", *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": str(ROOT), **(env or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
        **options,
    )


def finish(process):
    try:
        stdout, stderr = process.communicate(timeout=300)
    finally:
        process.kill()
    return Result(process.returncode, stdout, stderr)


def read_until(stream, text):
    """Everything up to the first line that holds `text`."""
    seen = ""
    for line in stream:
        seen += line
        if text in line:
            return seen
    raise AssertionError(f"The output ended without {text!r}:\n{seen}")
