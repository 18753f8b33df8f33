"""The user's files, each read once however many cells or samples need it."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path, PurePath
from typing import Any, TypeVar

from ...calibration.tables import noting_reads, parse_number
from ...models import InputError
from ..file import as_key

Loaded = TypeVar("Loaded")
_PATH_KEY = re.compile(
    r"\.(file|plan\.bases|members(\.(headcount|salary|pensioners|deferred))?)$"
    r"|\.returns\.(assumptions|correlation_matrix)$"
    r"|\.plan\.tranches\..+\.cash_flows$"
    # In a sweep, a list at these keys may hold figures, such as "2%", as well as paths.
    r"|\.plan\.(?P<or_figures>cash_flows|spot_rates)$"
)


class Inputs:
    """A pickled copy holds all that was read, and so serves on a machine without the files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        """Where the study's paths start from."""
        self.digests: list[str] = []
        self._root = PurePath(folder.absolute())
        self._loaded: dict[tuple[str, str], Any] = {}
        self._refused: dict[tuple[str, str], InputError] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"folder": str(self.folder)}  # A Path cannot cross to another system.

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, folder=Path(state["folder"]))

    def once(self, kind: str, table: object, read: Callable[[], Loaded]) -> Loaded:
        """Return what ``read`` gives, remembered by the table that describes it.

        A refusal is remembered too, so that a worker without the file gives the same reason.
        """
        key = kind, as_key(self.with_full_paths(table))
        if key in self._refused:
            raise self._refused[key].with_traceback(None)
        if key not in self._loaded:
            try:
                with noting_reads(self.digests):
                    self._loaded[key] = read()
            except InputError as error:
                self._refused[key] = error
                raise
        loaded: Loaded = self._loaded[key]
        return loaded

    def for_a_changed_study(self) -> "Inputs":
        """A copy that keeps what was read, but not the remarks on figures that may now differ."""
        other = Inputs(self.folder)
        other.digests = list(self.digests)
        other._loaded = {key: one for key, one in self._loaded.items() if key[0] != "plan"}
        return other

    def loaded(self, kind: str) -> list[Any]:
        """Everything of one kind that has been read."""
        return [value for (own, _), value in self._loaded.items() if own == kind]

    def said(self, part: str) -> tuple[str, ...]:
        """The ``notes`` or the ``warnings`` of everything that has been read, each once."""
        return tuple(
            dict.fromkeys(text for one in self._loaded.values() for text in getattr(one, part, ()))
        )

    def with_full_paths(self, table: Any, key: str = "") -> Any:
        """The table with each file in it named so that it is found from any folder."""
        found = _PATH_KEY.search(key)
        if found and found["or_figures"] and isinstance(table, str) and parse_number(table):
            return table
        if isinstance(table, str | PurePath) and _PATH_KEY.search(key):
            return str(self._root / str(table).replace("\\", "/"))
        if isinstance(table, list) and (key.startswith(".sweep.") or key.endswith(".plan.tiers")):
            return [self.with_full_paths(value, key) for value in table]
        if not isinstance(table, dict) or key.endswith((".columns", ".where", ".schedules")):
            return table
        return {name: self.with_full_paths(part, f"{key}.{name}") for name, part in table.items()}


def names_a_file(table: Any, key: str) -> bool:
    """Whether the table at this key of a study reads one."""
    if isinstance(table, Mapping):
        return any(names_a_file(part, f"{key}.{name}") for name, part in table.items())
    if isinstance(table, list) and key == "plan.tiers":
        return any(names_a_file(tier, key) for tier in table)
    return isinstance(table, str | PurePath) and bool(_PATH_KEY.search(f".{key}"))
