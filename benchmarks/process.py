"""Whole processes: their time, and their peak memory where the system reports it."""

import compileall
import functools
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

COMMAND = [sys.executable, "-m", "pensionopt.cli"]


@dataclass(frozen=True)
class Ran:
    seconds: float
    peak_bytes: float
    output: bytes


@functools.cache
def _compile() -> None:
    """As pip does on installing, and as SciPy's own files are."""
    for marker in Path(__file__).parents[1].glob("*/py.typed"):
        compileall.compile_dir(marker.parent, quiet=1)


def run(command: list[str]) -> Ran:
    _compile()
    with tempfile.TemporaryFile() as output:
        started, peak = time.perf_counter(), float("nan")
        with subprocess.Popen(command, stdout=output) as process:
            if hasattr(os, "wait4"):
                _, status, usage = os.wait4(process.pid, 0)
                process.returncode = os.waitstatus_to_exitcode(status)
                peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        seconds = time.perf_counter() - started
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Ran(seconds, peak, output.read())


def run_study(study: str, *settings: str) -> Ran:
    return run([*COMMAND, "run", study, "--json", *(f"--set={setting}" for setting in settings)])
