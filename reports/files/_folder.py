"""An output folder, in which files are written whole and only our own are replaced."""

import contextlib
import hashlib
import json
import os
import re
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from ...models import InputError
from ...studies.execution import cannot_write, only_run_in

MANIFEST = ".pensionopt-files.json"
_STAGED = re.compile(r"\..+\.[0-9a-f]{12}\.pensionopt-part")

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
            self._stage(MANIFEST, b"").unlink()
            manifest = self._manifest()
            for name in names:
                if os.path.lexists(self.path / name) and not self._is_ours(name, manifest):
                    raise InputError(
                        f"{self.path / name} was not written by pensionopt, or has been changed "
                        "since, so it will not be replaced",
                        "Move it away, or choose another folder",
                    )
                if name in manifest and (self.path / name).exists():
                    (self.path / name).open("r+b").close()  # On Windows, Excel may hold it.

    def write(self, files: Mapping[str, Content]) -> list[Path]:
        """Write all the files or none, and remove those of ours that an earlier run left."""
        staged: dict[str, Path] = {}
        with only_run_in(self.path), self._explained():
            self.check(files)
            for path in self.path.iterdir():
                if _STAGED.fullmatch(path.name):  # A run was killed as it wrote.
                    path.unlink()
            try:
                for name, content in files.items():
                    staged[name] = self._stage(name, content)
                new = {name: [_digest(temporary)] for name, temporary in staged.items()}
                self.check(files)  # Staging can take minutes, in which a file may have been saved.
                old = self._manifest()
                # Both versions are ours until the end, in case the run is killed on the way.
                self._record({name: old.get(name, []) + new.get(name, []) for name in old | new})
                for name, temporary in staged.items():
                    temporary.replace(self.path / name)
                for name in old.keys() - new.keys():
                    if self._is_ours(name, old):
                        (self.path / name).unlink()
                self._record(new)
            finally:
                for temporary in staged.values():
                    temporary.unlink(missing_ok=True)
        return [self.path / name for name in files]

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise cannot_write(self.path, error) from None

    def _stage(self, name: str, content: Content) -> Path:
        temporary = self.path / f".{name}.{secrets.token_hex(6)}.pensionopt-part"
        try:
            with temporary.open("xb") as file:
                if callable(content):
                    content(file)
                else:
                    file.writelines([content] if isinstance(content, bytes) else content)
                file.flush()
                os.fsync(file.fileno())
        except BaseException:
            with contextlib.suppress(OSError):
                temporary.unlink()
            raise
        return temporary

    def _record(self, manifest: Mapping[str, list[str]]) -> None:
        self._stage(MANIFEST, json.dumps(manifest, indent=1).encode()).replace(self.path / MANIFEST)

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
