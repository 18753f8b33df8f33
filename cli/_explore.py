"""The explore command."""

import webbrowser
from importlib.util import find_spec
from threading import Thread
from typing import Annotated

import typer

from ._commands import Version
from ._exit import tell


def explore(
    study: Annotated[
        str, typer.Argument(help="A study file (TOML or JSON), or an example's name.")
    ],
    port: Annotated[
        int, typer.Option(metavar="N", help="Listen on this port; by default, on any free one.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the page's address, and do not open it.")
    ] = False,
    version: Version = False,
) -> None:
    """Open a local page that answers a study again as you move its controls. Ctrl-C stops it."""
    from ..models import InputError

    if not (find_spec("dash") and find_spec("tomli_w")):
        remedy = 'Install it with: pip install "pensionopt[explore]" (in a checkout, ".[explore]")'
        raise InputError("this command needs the explore extra", remedy)
    from ..explore import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        tell("The page is at that address, on this computer only. Press Ctrl-C to stop.")
        if not no_browser:
            # A browser that runs in the terminal would not return until it was closed.
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(study, port=port, ready=announce)
