"""A progress bar on standard error, for long work at a terminal."""

import contextlib
import sys
import time
from collections.abc import Iterator

from ..engines.core import Progress, silent

_QUIET_SECONDS = 0.5


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
    bar = progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    )
    started, current = time.monotonic(), ""
    task = bar.add_task("")

    def show(work: str, done: int, total: int) -> None:
        nonlocal current
        if work != current:
            bar.reset(task, description=work, total=total)
            current = work
        bar.update(task, completed=done, total=total)
        if time.monotonic() - started > _QUIET_SECONDS:
            bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
