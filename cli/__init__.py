"""The command line."""

from collections.abc import Sequence

from ._commands import app
from ._exit import guarded
from ._fit import fit
from ._life_table import life_table

__all__ = ["main"]

app.command()(fit)

app.command()(life_table)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run ``pensionopt`` with these arguments, or those of the process, and exit."""
    guarded(lambda: app(arguments, prog_name="pensionopt"))
