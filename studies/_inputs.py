"""The user's files, each read once however many cells or samples need it."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

Loaded = TypeVar("Loaded")


@dataclass
class Inputs:
    folder: Path
    """Where the study's paths start from."""
    _loaded: dict[tuple[str, str], Any] = field(default_factory=dict)

    def once(self, kind: str, table: object, read: Callable[[], Loaded]) -> Loaded:
        """What ``read`` gives, remembered by the table that describes it."""
        key = kind, json.dumps(table, default=repr)
        if key not in self._loaded:
            self._loaded[key] = read()
        loaded: Loaded = self._loaded[key]
        return loaded

    def loaded(self, kind: str) -> list[Any]:
        """Everything of one kind that has been read."""
        return [value for (own, _), value in self._loaded.items() if own == kind]

    def said(self, part: str) -> tuple[str, ...]:
        """The ``notes`` or the ``warnings`` of everything that has been read, each once."""
        return tuple(
            dict.fromkeys(text for one in self._loaded.values() for text in getattr(one, part, ()))
        )

    def with_full_paths(self, table: Any) -> Any:
        """The table with each file in it named so that it is found from any folder."""
        if not isinstance(table, dict):
            return table
        copy = {key: self.with_full_paths(value) for key, value in table.items()}
        if isinstance(copy.get("file"), str):
            copy["file"] = str((self.folder / copy["file"].replace("\\", "/")).absolute())
        return copy
