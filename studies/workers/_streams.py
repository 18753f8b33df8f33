"""The libraries that a study's random numbers depend on.

A seed gives the same numbers only within one version of numpy. The same goes for SciPy's Sobol
points and for the trials that Optuna proposes.
"""

from collections.abc import Mapping
from importlib import metadata

from ..file import Document, split_key
from ..sweep import Grid

_LIBRARIES = ("numpy", "scipy", "optuna")
_KEYS_THAT_DRAW = (["simulation"], ["recover"], ["uncertainty"], ["sensitivity", "ranges"])


def stream_versions(document: Document) -> dict[str, str]:
    """Return each library's version, or nothing if the study draws no random numbers."""
    if not _draws(document):
        return {}
    return {library: metadata.version(library) for library in _LIBRARIES}


def _draws(document: Document) -> bool:
    given = [[name] for name in document]
    sensitivity = document.get("sensitivity")
    if isinstance(sensitivity, Mapping):
        given += [["sensitivity", name] for name in sensitivity]
    if "sweep" in document:
        swept = [split_key(key) for key in Grid.of(document["sweep"]).keys]
        if ["sensitivity"] in swept:  # Any of the tables that it is set to may hold ranges.
            return True
        given += swept
    return any(key[: len(start)] == start for key in given for start in _KEYS_THAT_DRAW)
