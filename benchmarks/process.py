"""Whole processes: their time, and their peak memory where the system reports it."""

import compileall
import functools
import subprocess
import sys
import tempfile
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
    watched = [sys.executable, str(Path(__file__).with_name("watch.py")), *command]
    with tempfile.TemporaryFile() as output:
        said = subprocess.run(watched, stdout=output, stderr=subprocess.PIPE, text=True)
        if said.returncode:
            raise RuntimeError(said.stderr)
        output.seek(0)
        seconds, peak = map(float, said.stderr.split()[-2:])
        return Ran(seconds, peak, output.read())


def quickest(study: str, *settings: str, repeats: int = 2) -> Ran:
    return min((run_study(study, *settings) for _ in range(repeats)), key=lambda ran: ran.seconds)


def run_study(study: str, *settings: str) -> Ran:
    return run([*COMMAND, "run", study, "--json", *(f"--set={setting}" for setting in settings)])
