"""Ctrl-C ends a command quietly, however early it comes."""

import subprocess
import sys

import pytest

PROGRAM = """
import signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.default_int_handler(signal.SIGINT, None)
            except KeyboardInterrupt as stop:
                if {is_wrapped}:
                    raise ImportError("initialization failed") from stop
                raise

sys.meta_path.insert(0, Interrupter())
from pensionopt.cli import main
main(["run", "fixed-policy"])
"""


@pytest.mark.parametrize(
    ("module", "is_wrapped"),
    [("pensionopt.cli._exit", False), ("typer", False), ("typer", True), ("numpy", True)],
)
def test_ctrl_c_during_an_import(module, is_wrapped):
    program = PROGRAM.format(module=module, is_wrapped=is_wrapped)
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")
