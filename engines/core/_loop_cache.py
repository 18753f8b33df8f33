"""Compiled loops on disk, in place of numba's own cache.

That one stamps only the file of the function itself, so it can give code for an earlier version of
what the function calls. It also ends the run if a file is damaged or cannot be written, and can
hang where the installed folder is read-only (numba's issue 8755).
"""

import contextlib
import functools
import hashlib
import os
import pickle
import secrets
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import compiler, serialize
from numba.core.caching import NullCache

_DIGEST_BYTES = 32
_SECONDS_KEPT = 30 * 24 * 3600


class LoopCache(NullCache):
    """One file for each function, signature and processor. Any failure means compiling afresh."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            target_context.refresh()
            stored = self._path(sig, target_context.codegen()).read_bytes()
            digest, code = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
            if hashlib.sha256(code).digest() != digest:
                return None
            results: Any = compiler.CompileResult
            return results._rebuild(target_context, *pickle.loads(code))
        except Exception:
            return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with contextlib.suppress(Exception):
            if not cres.library.has_dynamic_globals:  # Such code holds this process's addresses.
                code = serialize.dumps(cres._reduce())  # type: ignore[no-untyped-call]
                _write(self._path(sig, cres.codegen), hashlib.sha256(code).digest() + code)

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr((self._name, str(tuple(signature)), codegen.magic_tuple()))
        return _folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.loop"


@functools.cache
def _folder() -> Path:
    """Named after all the engines' source, and the versions of what compiles it."""
    stamp = hashlib.sha256(repr((sys.version, numba.__version__, np.__version__)).encode())
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    if not sources:
        raise FileNotFoundError("without the source, old code could not be told from new")
    for source in sources:
        stamp.update(source.read_bytes())
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    root = Path(chosen, "pensionopt") if chosen else platformdirs.user_cache_path("pensionopt")
    return root / "loops" / stamp.hexdigest()[:32]


def _write(path: Path, content: bytes) -> None:
    if not path.parent.exists():
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        _remove_old_folders(path.parents[1])
    part = path.with_suffix(f".{secrets.token_hex(6)}")
    try:
        part.write_bytes(content)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)


def _remove_old_folders(root: Path) -> None:
    for folder in root.iterdir():
        if time.time() - folder.stat().st_mtime > _SECONDS_KEPT:
            shutil.rmtree(folder, ignore_errors=True)
