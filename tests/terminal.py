"""What the tests of the commands share."""

import os
import shlex
import subprocess
import sys
from typing import NamedTuple


class Outcome(NamedTuple):
    status: int
    out: str
    messages: list[str]


def without_progress(stderr):
    return [line for line in stderr.splitlines() if not line.lower().startswith("compiling")]


def run_process(line, *python_options, **environment):
    command = [sys.executable, *python_options, "-m", "dualchain_thermo", *shlex.split(line)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def column(rows, name):
    return [row[name] for row in rows]
