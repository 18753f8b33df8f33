"""The commands and their arguments. Each imports what it needs, so that --help is quick."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from ._exit import INFEASIBLE, tell

app = typer.Typer(
    help="Choose a pension funding policy. Start with: pensionopt examples",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        from ..studies._run import package_version

        print(f"pensionopt {package_version()}")
        raise typer.Exit


Version = Annotated[
    bool,
    typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]


def screen_width() -> int:
    return min(max(shutil.get_terminal_size((88, 24)).columns, 40), 100)


@app.callback()
def _options(version: Version = False) -> None:
    pass


@app.command()
def run(
    study: Annotated[
        str, typer.Argument(help="A study file (TOML or JSON), or an example's name.")
    ],
    json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the result into this folder.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Change a key of the study, as in returns.mean=4%. With no value, remove it.",
        ),
    ] = None,
    version: Version = False,
) -> None:
    """Answer a study. Exit status: 0 answered, 2 bad input, 3 no policy meets the constraints."""
    from ..reports import as_text, write_report
    from ..reports._files import ALWAYS_WRITTEN, json_parts
    from ..reports._folder import OutputFolder
    from ..studies import run_study
    from ..studies._document import parse_setting
    from ._progress import progress_bar

    changes = [parse_setting(setting) for setting in settings or ()]
    if out is not None:
        OutputFolder(out).check(ALWAYS_WRITTEN)
    with progress_bar() as progress:
        result = run_study(study, changes, progress=progress)
    try:
        if out is not None:
            with progress_bar() as progress:
                write_report(result, out, progress=progress)
            tell(f"Wrote the report to {out / 'report.html'}")
    finally:  # A folder that fails must not cost the answer.
        sys.stdout.writelines(json_parts(result) if json else [as_text(result, screen_width())])
    if result.status == "infeasible":
        tell(result.warnings[0])
        raise typer.Exit(INFEASIBLE)


@app.command()
def examples(version: Version = False) -> None:
    """List the bundled studies. Run one by its name, or copy it with `new`."""
    from ..studies import examples as bundled

    titles = bundled()
    for name, title in titles.items():
        print(f"{name:<{max(map(len, titles))}}  {title}")


@app.command()
def new(
    example: Annotated[str, typer.Argument(help="A name from `pensionopt examples`.")],
    file: Annotated[
        Path | None, typer.Argument(help="Where to write; EXAMPLE.toml by default.")
    ] = None,
    version: Version = False,
) -> None:
    """Copy a bundled study, with its comments, to edit."""
    from ..studies._examples import copy_example

    name = f"{example}.toml"
    destination = Path(name) if file is None else file / name if file.is_dir() else file
    copy_example(example, destination)
    tell(f"Wrote {destination}. Edit it, then: pensionopt run {destination}")
