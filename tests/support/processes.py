"""Real processes of the command line, and a look into their resume store."""

import contextlib
import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = [sys.executable, "-m", "pensionopt.cli"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@contextlib.contextmanager
def started(*command, **options):
    """The process is ended, by its id, if the test leaves it running."""
    with subprocess.Popen([str(part) for part in command], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def running(*arguments, **options):
    return started(*COMMAND, "run", *arguments, **PIPES, **options)


def wait_until(is_true, process=None):
    deadline = time.monotonic() + 120
    while not is_true():
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.01)


def stored(folder):
    """Each finished task's row number in the store, by its study, kind and key.

    A run keeps every other reader out of its store, so this reads a copy.
    """
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("resume.sqlite", "resume.sqlite-wal"):
            with contextlib.suppress(FileNotFoundError):
                shutil.copy(folder / name, scratch)
        try:
            with contextlib.closing(sqlite3.connect(Path(scratch, "resume.sqlite"))) as store:
                rows = store.execute("SELECT study, kind, key, rowid FROM tasks").fetchall()
        except sqlite3.DatabaseError:  # It is not made yet, or it changed as it was copied.
            return {}
    return {row[:3]: row[3] for row in rows}


def saved(path, study):
    path.write_text(json.dumps(study), encoding="utf-8")
    return path
