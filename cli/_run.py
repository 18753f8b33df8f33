"""The run and report commands."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ._commands import AsJson, Version, screen_width
from ._exit import INFEASIBLE, tell

Full = Annotated[bool, typer.Option("--full", help="Print every table, however long.")]


def run(
    study: Annotated[
        str, typer.Argument(help="A study file (TOML or JSON), or an example's name.")
    ],
    json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Also write the report, tables and figures into this folder. Long work is stored "
            "there as it goes, so the same command resumes it.",
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Change a key of the study, as in returns.mean=4%. With no value, remove it.",
        ),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Share long work among N processes.")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Send long work to this Dask scheduler.")
    ] = None,
    version: Version = False,
    full: Full = False,
) -> None:
    """Answer a study. Exit status: 0 answered, 2 bad input, 3 no policy meets the constraints."""
    from ..optim.answers import why_infeasible
    from ..reports import as_text, write_report
    from ..reports.files import json_parts
    from ..reports.views import warnings_of
    from ..studies import run_study
    from ..studies.file import parse_setting
    from ._progress import progress_bar

    changes = [parse_setting(setting) for setting in settings or ()]
    with contextlib.nullcontext() if out is None else _holding(out):
        with progress_bar() as progress:
            result = run_study(
                study, changes, progress=progress, workers=workers, cluster=cluster, resume=out
            )
        try:
            if out is not None:
                with progress_bar() as progress:
                    write_report(result, out, progress=progress)
                tell(f"Wrote the report to {out / 'report.html'}")
        finally:  # A folder that fails must not cost the answer.
            if json:
                sys.stdout.writelines(json_parts(result))
            else:
                sys.stdout.write(as_text(result, screen_width(), brief=not full))
    if result.status == "infeasible":
        tell(why_infeasible(warnings_of(result)))
        raise typer.Exit(INFEASIBLE)


def report(
    result: Annotated[Path, typer.Argument(help="A result.json, or the saved output of --json.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the report, tables and figures into this folder."),
    ] = None,
    version: Version = False,
    full: Full = False,
) -> None:
    """Show a stored result again, without searching or reading the study's files."""
    from ..reports import as_text, write_report
    from ..studies import open_result
    from ._progress import progress_bar

    stored = open_result(result / "result.json" if result.is_dir() else result)
    if out is not None:
        with progress_bar() as progress:
            write_report(stored, out, progress=progress)
        tell(f"Wrote the report to {out / 'report.html'}")
    sys.stdout.write(as_text(stored, screen_width(), brief=not full))


@contextlib.contextmanager
def _holding(out: Path) -> Iterator[None]:
    """A folder that cannot take the report is refused before any work."""
    from ..reports.files import ALWAYS_WRITTEN, OutputFolder
    from ..studies.workers import STORE, only_run_in

    with only_run_in(out):
        OutputFolder(out).check(ALWAYS_WRITTEN)
        try:
            yield
        except KeyboardInterrupt:
            if (out / STORE).exists():
                tell(f"Stopped. Finished work is in {out / STORE}; the same command goes on.")
            raise
