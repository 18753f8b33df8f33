"""A study's tables, changed to say what the controls say."""

import copy
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ...studies.cases import todays_policy
from ...studies.file import Document
from ._control import Control, Path
from ._controls import constraints_of, is_open

Change = tuple[Control, Any]


def value_at(holder: Any, path: Path) -> Any:
    """Return the value at a path, or None if there is none."""
    try:
        for part in path:
            holder = holder[part]
    except (KeyError, IndexError, TypeError):
        return None
    return holder


def changed(study: Document, changes: Iterable[Change]) -> Document:
    new, changes = copy.deepcopy(study), list(changes)
    plain = [change for change in changes if not change[0].write]
    # An expression is changed from its end, so that the places before it stay true.
    for control, value in sorted(plain, key=lambda one: one[0].place or (0, 0), reverse=True):
        *owner, last = control.path
        holder, written = value_at(new, tuple(owner)), control.written(value)
        if not isinstance(holder, dict | list):
            continue  # The end of a range, whose value is now held.
        if control.place:
            start, end = control.place
            written = f"{holder[last][:start]}{written}{holder[last][end:]}"  # type: ignore[index]
        holder[last] = written  # type: ignore[index]
    for control, value in changes:
        if control.write:
            control.write(new, value)
    for path in (
        ("policy", "weights"),
        ("policy", "glide_path", "weights"),
        ("current", "weights"),
    ):
        mix = value_at(new, path)
        if mix != value_at(study, path) and "rest" not in mix.values():
            *others, final = mix
            if not (is_open(mix[final]) and any(is_open(mix[name]) for name in others)):
                mix[final] = "rest"
    _keep_todays_policy(study, new)
    return new


def _keep_todays_policy(study: Document, new: Document) -> None:
    """Copy into [current] what it took from [policy], so that it does not move with that."""
    if "current" in study:
        today = todays_policy(study).applied_to(study)["policy"]
        for key, value in study.get("policy", {}).items():
            if new["policy"][key] != value and key in today:
                new["current"].setdefault(key, today[key])


def without(study: Document, *tables: str) -> Document:
    """Return a study without these tables, or any constants that only they used."""
    kept = {name: table for name, table in study.items() if name not in (*tables, "constants")}
    expressions = str([kept.get(name) for name in ("optimize", "frontier", "metrics")])
    used = set(re.findall(r"\w+", expressions))
    constants = {name: one for name, one in study.get("constants", {}).items() if name in used}
    return kept | ({"constants": constants} if constants else {})


def with_nothing_to_search(study: Document) -> Document:
    """Return a study whose every range has been held, less what only a search reads."""
    held = dict(study)
    if "simulation" in held:
        table: Mapping[str, Any] = held["simulation"]
        held["simulation"] = {k: v for k, v in table.items() if k not in ("trials", "sampler")}
    if "frontier" in held:
        first, second = held["frontier"]["minimize"]
        listed = held.get("metrics", [])
        held["metrics"] = [*([listed] if isinstance(listed, str) else listed), first]
        held["optimize"] = {"minimize": second, "subject_to": [*constraints_of(study).values()]}
        del held["frontier"]
    return held
