"""The command line."""

import atexit
import gc
import os
from collections.abc import Sequence

from ._commands import app, examples, new, schema
from ._exit import guarded
from ._explore import explore
from ._fit import fit
from ._life_table import life_table
from ._run import report, run

__all__ = ["main"]

for command in (run, explore, report, examples, new, fit, life_table, schema):
    app.command()(command)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run ``pensionopt`` with these arguments, or those of the process, and exit.

    Args:
        arguments: The words that follow ``pensionopt`` on a command line.
    """
    # Our matrices are small, and BLAS's own threads would only fight the workers for cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if arguments is None:  # The process is ours. Collecting during imports and at exit is waste.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    # On Windows typer would expand *, ~ and %NAME%, even in a quoted header or expression.
    guarded(lambda: app(arguments, prog_name="pensionopt", windows_expand_args=False))
