"""The resume store: finished tasks in SQLite, under the fingerprint of what they answer."""

import contextlib
import hashlib
import json
import logging
import re
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ...models import InputError
from ..file import Document, as_key

STORE = "resume.sqlite"
STORE_FORMAT = 1
_APPLICATION = int.from_bytes(b"Pens")
_STUDIES_KEPT = 10
_TABLES = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION};
    PRAGMA user_version = {STORE_FORMAT};
    CREATE TABLE studies (id INTEGER PRIMARY KEY, fingerprint TEXT UNIQUE, last_run INTEGER);
    CREATE TABLE tasks (
        study INTEGER REFERENCES studies ON DELETE CASCADE,
        kind TEXT, -- then, if random numbers were drawn, @ and the libraries' versions
        key TEXT,
        result BLOB, -- JSON, compressed by zlib
        PRIMARY KEY (study, kind, key)
    );
    COMMIT;
"""

log = logging.getLogger(__name__)


def fingerprint(document: Document, file_digests: Iterable[str]) -> str:
    """Return a hash of everything that an answer depends on."""
    tables = {name: part for name, part in document.items() if name != "title"}
    return hashlib.sha256(
        as_key([_edition(tables), tables, list(file_digests)]).encode()
    ).hexdigest()


def _edition(tables: Document) -> int:
    """Raise it for studies whose results a release corrects, so that no wrong task is reused."""
    text = as_key(tables)
    if "simulation" in tables and tables.keys() & {"optimize", "frontier"} and _searches(text):
        return 5  # Release 0.2 neither confirmed a search's limits nor carried it on.
    if _is_corrected_since_0_2(tables, text):
        return 4
    if re.search(r'[".](file|headcount|members)": ?"', text):
        return 3  # Release 0.1 misread some files, and some fits missed their optimum.
    if tables.keys() & {"sweep", "sensitivity", "uncertainty"}:
        # Each task is a whole answer. Release 0.1 missed optima, ties or warnings in these.
        is_of_a_mean = re.search(r'imize": ?"[^"]*mean_', text)
        if is_of_a_mean or tables.keys() & {"horizon", "scenarios", "simulation"}:
            return 2
    if re.search(r'\blag"', text) and re.search(r'"(losses|closed)"', text):
        return 2  # Release 0.1 overpaid these.
    return 1


def _searches(text: str) -> bool:
    return bool(re.search(r'[".](min|max|choices|integer)":|"free"', text))


def _is_corrected_since_0_2(tables: Document, text: str) -> bool:
    if re.search(r'(?i)\.(xls\w?|ods)"|[".](members|improvement)": ?("|\{[^\[]*"file")', text):
        return True  # Release 0.2 read hidden sheets, and misread some counts, totals and scales.
    if re.search(r'[".]model": ?(\[[^\]]*)?"scenarios"', text):
        return True  # Release 0.2 misread a wide table with the scenarios' names on the right.
    if re.search(r'spot_rates|prob_depleted|prob_funded_below|pv_\w+\(|\b(rules|state)"', text):
        return True
    if not tables.keys() & {"sweep", "sensitivity", "uncertainty"}:
        return False
    # Each task is a whole answer, of which the warnings or the standards may have changed.
    return bool(tables.keys() & {"horizon", "current", "recover"})


class ResumeStore:
    """It opens at the first task, so a study with none leaves no file.

    The versions in ``streams`` are recorded as part of each task's kind, so that no task is taken
    that was drawn under others. Release 0.1 recorded none, and its tasks are taken as they are.
    """

    def __init__(self, folder: Path, fingerprint: str, streams: Mapping[str, str]) -> None:
        self._path, self._fingerprint = folder / STORE, fingerprint
        self._streams = ", ".join(f"{library} {version}" for library, version in streams.items())
        self._database: sqlite3.Connection | None = None
        self._study = 0

    def get(self, kind: str, key: str) -> Any:
        with self._opened() as database:
            query = "SELECT result FROM tasks WHERE study = ? AND kind IN (?, ?) AND key = ?"
            found = database.execute(query, (self._study, self._marked(kind), kind, key)).fetchone()
        if found is None:
            return None
        try:
            return json.loads(zlib.decompress(found[0]))
        except (zlib.error, TypeError, ValueError):
            raise self._not_ours() from None

    def put(self, kind: str, key: str, result: Any) -> None:
        packed = zlib.compress(json.dumps(result).encode(), 1)
        with self._opened() as database:
            row = self._study, self._marked(kind), key, packed
            database.execute("INSERT INTO tasks VALUES (?, ?, ?, ?)", row)

    def close(self) -> None:
        if self._database:
            self._database.close()

    def _marked(self, kind: str) -> str:
        return f"{kind}@{self._streams}" if self._streams else kind

    @contextlib.contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        try:
            if self._database is None:
                self._database = sqlite3.connect(self._path, isolation_level=None)
                self._prepare(self._database)
            yield self._database
        except sqlite3.OperationalError as error:
            raise InputError(
                f"cannot store finished work in {self._path}: {error}",
                "Check that the disk has room, that the file can be written and that no other "
                "program has it open, and run again: what is stored is kept",
            ) from None
        except sqlite3.DatabaseError:
            raise self._not_ours() from None

    def _not_ours(self) -> InputError:
        problem = f"{self._path} was not written by pensionopt, or has been damaged"
        return InputError(problem, "Move it away, or choose another folder")

    def _prepare(self, database: sqlite3.Connection) -> None:
        def one(query: str, *values: object) -> Any:
            return database.execute(query, values).fetchall()[0][0]

        # Set before the first read, this keeps SQLite from using shared memory, which some
        # network drives lack.
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA foreign_keys = ON")
        owner, version = one("PRAGMA application_id"), one("PRAGMA user_version")
        if not (owner or version or one("SELECT count(*) FROM sqlite_master")):
            database.executescript(_TABLES)
        elif owner != _APPLICATION:
            raise self._not_ours()
        elif version != STORE_FORMAT:
            problem = f"a later release wrote {self._path}, in format {version}"
            raise InputError(problem, "Upgrade pensionopt, or choose another folder")
        _choose_journal(database)
        database.execute("INSERT OR IGNORE INTO studies VALUES (NULL, ?, 0)", [self._fingerprint])
        self._study = one("SELECT id FROM studies WHERE fingerprint = ?", self._fingerprint)
        latest = one("SELECT max(last_run) + 1 FROM studies")
        database.execute("UPDATE studies SET last_run = ? WHERE id = ?", [latest, self._study])
        kept = f"SELECT id FROM studies ORDER BY last_run DESC LIMIT {_STUDIES_KEPT}"
        database.execute(f"DELETE FROM studies WHERE id NOT IN ({kept})")
        self._say_what_is_stored(database)

    def _say_what_is_stored(self, database: sqlite3.Connection) -> None:
        finished = unusable = 0
        query = "SELECT kind, count(*) FROM tasks WHERE study = ? GROUP BY kind"
        for kind, count in database.execute(query, [self._study]):
            recorded = kind.partition("@")[2]
            if self._streams and not recorded:
                log.warning(
                    "Release 0.1 did not record which numpy drew the tasks in %s. If you have "
                    "upgraded numpy since, delete that file to get the numbers of a fresh run.",
                    self._path,
                )
            if recorded in (self._streams, ""):
                finished += count
            else:
                unusable += count
        if finished:
            log.info("Resuming from %s. Tasks already finished: %d.", self._path, finished)
        elif unusable:
            log.info(
                "Starting afresh: the tasks in %s may have other random numbers than those of %s.",
                self._path,
                self._streams,
            )


def _choose_journal(database: sqlite3.Connection) -> None:
    """Choose a write-ahead log, with which a commit is cheap and a kill cannot tear it."""
    try:
        [(journal,)] = database.execute("PRAGMA journal_mode = WAL")
    except sqlite3.OperationalError:
        journal = None
    if journal == "wal":
        database.execute("PRAGMA synchronous = NORMAL")
    else:
        # SQLite keeps its rollback journal, which is as safe only if it waits for the disk.
        database.execute("PRAGMA synchronous = FULL")
