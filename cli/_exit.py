"""Exit statuses, and messages on standard error."""

import io
import logging
import os
import sys
from collections.abc import Callable

OUR_FAILURE, BAD_INPUT, INFEASIBLE, INTERRUPTED = 1, 2, 3, 130


def tell(message: str) -> None:
    from ..reports.prose import plain

    print(plain(message), file=sys.stderr)


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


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
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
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
