"""Real processes of the command line, and a look into their resume store."""

import contextlib
import json
import sqlite3
import subprocess
import sys
import time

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
    """Each finished task's row number in the store, by its study, kind and key."""
    address = (folder / "resume.sqlite").as_uri() + "?mode=ro"
    try:
        with contextlib.closing(sqlite3.connect(address, uri=True)) as store:
            rows = store.execute("SELECT study, kind, key, rowid FROM tasks").fetchall()
    except sqlite3.OperationalError:  # It is not made yet.
        return {}
    return {row[:3]: row[3] for row in rows}


def saved(path, study):
    path.write_text(json.dumps(study), encoding="utf-8")
    return path
