"""Exit statuses, and messages on standard error."""

import io
import logging
import os
import sys
from collections.abc import Callable

OUR_FAILURE, BAD_INPUT, INFEASIBLE = 1, 2, 3


def tell(message: str) -> None:
    from ..reports.prose import plain

    print(plain(message), file=sys.stderr)


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def _began_with_ctrl_c(error: BaseException | None) -> bool:
    """Python and compiled libraries wrap one that comes during an import in another error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def guarded(command: Callable[[], object]) -> None:
    """Run a command, turning each kind of failure into one message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # An old console may lack a user's letters.
            stream.reconfigure(errors="backslashreplace")
    log, teller = logging.getLogger("pensionopt"), _Teller()
    log.setLevel(logging.INFO)
    log.addHandler(teller)
    try:
        command()
    except Exception as error:
        if _began_with_ctrl_c(error):
            raise KeyboardInterrupt from None
        from ..models import InputError, PensionoptError

        if isinstance(error, PensionoptError):
            tell(f"Error: {error}")
            sys.exit(BAD_INPUT if isinstance(error, InputError) else OUR_FAILURE)
        if os.environ.get("PENSIONOPT_DEBUG"):
            raise
        tell(
            f"pensionopt failed, through no fault of your input: {type(error).__name__}: {error}. "
            "Please report this, with the details that PENSIONOPT_DEBUG=1 shows."
        )
        sys.exit(OUR_FAILURE)
    finally:
        log.removeHandler(teller)
