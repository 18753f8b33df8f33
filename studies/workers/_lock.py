"""One run at a time in a folder."""

import contextlib
import sqlite3
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from ...models import InputError

_LOCK = ".pensionopt-lock"
_held: ContextVar[frozenset[Path]] = ContextVar("held", default=frozenset())


def cannot_write(folder: Path, error: OSError | sqlite3.Error) -> InputError:
    cause = error.strerror if isinstance(error, OSError) else str(error)
    if isinstance(error, FileExistsError):
        cause = "it is not a folder"
    remedy = "Choose a folder that you can write to and that has room, and close its files"
    return InputError(f"cannot write to {folder}: {cause}", remedy)


@contextlib.contextmanager
def only_run_in(folder: Path) -> Iterator[None]:
    """Make the folder, and hold it. SQLite's lock works on every system, and ends with its
    process however that ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path = folder.resolve() / _LOCK
        lock = None if path in _held.get() else _acquire(path, folder)
    except (OSError, sqlite3.Error) as error:
        raise cannot_write(folder, error) from None
    token = _held.set(_held.get() | {path})
    try:
        yield
    finally:
        _held.reset(token)
        if lock:
            # Removed while it is held, so that no one locks it in between. Windows keeps it.
            with contextlib.suppress(OSError):
                path.unlink()
            lock.close()


def _acquire(path: Path, folder: Path) -> sqlite3.Connection:
    lock = sqlite3.connect(path, timeout=0, isolation_level=None)
    try:
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        if path.exists():
            return lock
    except sqlite3.Error as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            lock.close()
            raise
    lock.close()
    raise InputError(
        f"another run is using {folder}", "Wait for it to end, or choose another folder"
    )
