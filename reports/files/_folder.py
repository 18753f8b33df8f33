"""An output folder, in which files are written whole and only our own are replaced."""

import contextlib
import hashlib
import json
import os
import re
import secrets
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import IO, BinaryIO

from ...models import InputError
from ...studies.workers import cannot_write, only_run_in

MANIFEST = ".pensionopt-files.json"
_STAGED = re.compile(r"\..+\.[0-9a-f]{12}\.pensionopt-part")
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)
"""Seconds between tries at a file that another program has open."""

Content = bytes | Iterable[bytes] | Callable[[BinaryIO], None]
"""A file's bytes, whole or in pieces, or a function that writes them."""


class OutputFolder:
    """A manifest in the folder records each file that we wrote, by the hash of its content."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)

    def check(self, names: Iterable[str]) -> None:
        """Make the folder, and refuse it if a file of someone else's is in the way."""
        with self._explained():
            self.path.mkdir(parents=True, exist_ok=True)
            _discard(self._stage(MANIFEST, b""))
            manifest = self._manifest()
            for name in names:
                if os.path.lexists(self.path / name) and not self._is_ours(name, manifest):
                    raise InputError(
                        f"{self.path / name} was not written by pensionopt, or has been changed "
                        "since, so it will not be replaced",
                        "Move it away, or choose another folder",
                    )
                if name in manifest and (self.path / name).exists():
                    _patiently(partial(_open_to_write, self.path / name))

    def write(self, files: Mapping[str, Content]) -> list[Path]:
        """Write all the files or none, and remove those of ours that an earlier run left."""
        staged: dict[str, Path] = {}
        with only_run_in(self.path), self._explained():
            self.check(files)
            for path in self.path.iterdir():
                if _STAGED.fullmatch(path.name):  # A run was killed as it wrote.
                    _discard(path)
            try:
                for name, content in files.items():
                    staged[name] = self._stage(name, content)
                new = {name: [_digest(temporary)] for name, temporary in staged.items()}
                self.check(files)  # Staging can take minutes, in which a file may have been saved.
                self._swap_in(staged, new)
            finally:
                for temporary in staged.values():
                    _discard(temporary)
        return [self.path / name for name in files]

    @contextlib.contextmanager
    def scratch(self) -> Iterator[IO[bytes]]:
        """A file that vanishes. It is here because the system's temporary folder may be memory."""
        with self._explained(), tempfile.TemporaryFile(dir=self.path) as file:
            yield file

    def _swap_in(self, staged: Mapping[str, Path], new: dict[str, list[str]]) -> None:
        """Every old file goes aside before any new one comes in, so the two never stand together.

        On Windows, a file cannot be moved while another program reads it. Then all go back.
        """
        old = self._manifest()
        # Both versions are ours until the end, in case the run is killed on the way.
        self._record({name: old.get(name, []) + new.get(name, []) for name in old | new})
        aside = {name: self._temporary(name) for name in old if self._is_ours(name, old)}
        moves = [(self.path / name, temporary) for name, temporary in aside.items()]
        moves += [(temporary, self.path / name) for name, temporary in staged.items()]
        begun = []
        try:
            for source, target in moves:
                begun.append((source, target))
                _move(source, target)
            self._record(new)
        except BaseException:
            self._undo(begun)
            raise
        for temporary in aside.values():
            _discard(temporary)

    def _undo(self, moves: list[tuple[Path, Path]]) -> None:
        try:
            for source, target in reversed(moves):
                if not source.exists():  # The last may not have been made.
                    _move(target, source)
        except OSError as error:
            # To go on would put old files beside a new one.
            raise InputError(
                f"the report in {self.path} is incomplete: {error.strerror}",
                "Close its files, and run again",
            ) from None

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise cannot_write(self.path, error) from None

    def _temporary(self, name: str) -> Path:
        return self.path / f".{name}.{secrets.token_hex(6)}.pensionopt-part"

    def _stage(self, name: str, content: Content) -> Path:
        temporary = self._temporary(name)
        try:
            with temporary.open("xb") as file:
                if callable(content):
                    content(file)
                elif isinstance(content, bytes):
                    file.write(content)
                else:
                    file.writelines(content)
                file.flush()
                os.fsync(file.fileno())
        except BaseException:
            _discard(temporary)
            raise
        return temporary

    def _record(self, manifest: Mapping[str, list[str]]) -> None:
        temporary = self._stage(MANIFEST, json.dumps(manifest, indent=1).encode())
        try:
            _move(temporary, self.path / MANIFEST)
        finally:
            _discard(temporary)

    def _manifest(self) -> dict[str, list[str]]:
        try:
            entries = json.loads((self.path / MANIFEST).read_bytes()).items()
        except (FileNotFoundError, ValueError, AttributeError):
            return {}
        return {
            name: hashes
            for name, hashes in entries
            if Path(name).name == name and isinstance(hashes, list)
        }

    def _is_ours(self, name: str, manifest: Mapping[str, list[str]]) -> bool:
        path = self.path / name
        if name not in manifest or path.is_symlink() or not path.is_file():
            return False
        return _digest(path) in manifest[name]


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _patiently(action: Callable[[], object]) -> None:
    """On Windows, a virus scanner or a preview often holds a file for a moment."""
    for pause in _PAUSES:
        try:
            action()
        except PermissionError:
            time.sleep(pause)
        else:
            return
    action()


def _open_to_write(path: Path) -> None:
    """On Windows, this fails while Excel has the file open."""
    path.open("r+b").close()


def _move(source: Path, target: Path) -> None:
    _patiently(partial(source.replace, target))


def _discard(temporary: Path) -> None:
    """One that cannot be removed now does no harm, and the next run clears it."""
    with contextlib.suppress(OSError):
        _patiently(temporary.unlink)
