"""The command line."""

import atexit
import gc
import os
from collections.abc import Sequence

__all__ = ["main"]

_INTERRUPTED = 130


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
    try:
        # Imported here, so that Ctrl-C is caught from the start.
        from ._exit import guarded

        guarded(lambda: _dispatch(arguments))
    except KeyboardInterrupt:
        raise SystemExit(_INTERRUPTED) from None


def _dispatch(arguments: Sequence[str] | None) -> None:
    from ._app import app

    # On Windows typer would expand *, ~ and %NAME%, even in a quoted header or expression.
    app(arguments, prog_name="pensionopt", windows_expand_args=False)
