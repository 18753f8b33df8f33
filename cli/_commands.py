"""The app, its shared options and the small commands. Imports wait, so that --help is quick."""

import json
import shutil
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from ._exit import tell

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
        from ..studies.file import package_version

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


def examples(version: Version = False) -> None:
    """List the bundled studies by job. Run one by its name, or copy it with `new`."""
    from ..studies import examples as bundled
    from ..studies.file import EXAMPLE_GROUPS

    titles = bundled()
    longest = max(len(name) for one in EXAMPLE_GROUPS if not one.is_compact for name in one.names)
    for group in EXAMPLE_GROUPS:
        print(group.heading)
        if group.is_compact:
            print(_hanging("  ", "  ".join(group.names)))
        else:
            for name in group.names:
                print(_hanging(f"  {name:<{longest}}  ", titles[name]))
        print()
    print("Run one with `pensionopt run NAME`, or copy it to edit with `pensionopt new NAME`.")


def _hanging(lead: str, text: str) -> str:
    indent = " " * len(lead)
    return textwrap.fill(
        text, 100, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )


def new(
    example: Annotated[str, typer.Argument(help="A name from `pensionopt examples`.")],
    file: Annotated[
        Path | None, typer.Argument(help="Where to write; EXAMPLE.toml by default.")
    ] = None,
    version: Version = False,
) -> None:
    """Copy a bundled study, with its comments, to edit."""
    from ..studies.file import copy_example

    name = f"{example}.toml"
    destination = file or Path(name)
    if destination.is_dir():
        destination /= name
    copy_example(example, destination)
    tell(f"Wrote {destination}. Edit it, then: pensionopt run {destination}")


def schema(version: Version = False) -> None:
    """Print the JSON Schema of a study file, for your editor."""
    from ..studies import study_schema

    print(json.dumps(study_schema(), indent=2))
