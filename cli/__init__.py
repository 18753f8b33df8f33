"""The command line."""

from collections.abc import Sequence

from ._commands import app
from ._exit import guarded

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run ``pensionopt`` with these arguments, or those of the process, and exit."""
    guarded(lambda: app(arguments, prog_name="pensionopt"))
