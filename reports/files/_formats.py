"""How the workbook shows each number. The cell always holds it in full."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..prose import is_set_rate, is_share

Kind = Literal["share", "as written", "amount"]

FORMATS = ("0.00%", "#,##0", "#,##0.00", "0.0000")
"""A cell's place among these is what `formats_of` gives."""
GENERAL = len(FORMATS)
"""Excel's general format, which hides no number."""
WIDEST_NUMBER = 16
_PERCENT, _WHOLE, _CENTS, _SMALL = range(len(FORMATS))

_SHARE = re.compile(
    r"(^|\.)weights\.|(^|\.)split\.|(^|[._ ])(rate|ratio|share)(\([\d.]+\))?$|_over_assets$"
    r"|(^|\.)(share_|prob_|probability_)|: share above|^cv_"
    r"|^(returns|sample)\..*\b(mean|sd|log_sd|premium|\w*shock|mean_log|sd_log)$"
    r"|^any_rule\.(gain|error)$|purchasing_power$|^shares\."
)
_AS_WRITTEN = re.compile(r"(^|[._])(year|seed|format|first|last|lag|piece)$")
_WRAPPING = re.compile(
    r"^(standard_errors|given|metrics|policy|plan|current)\.|\.(min|max|low|high|\d+)$"
    r"|: (low|high)$| \[.*\]$"
)
# In a table whose lines are named, these columns are in the unit of the line.
_OF_THE_LINE = ("value", "current", "better", "estimate", "low", "high")


def _unwrapped(name: str) -> str:
    return _WRAPPING.sub("", name, count=1)


@lru_cache(maxsize=4096)
def kind_of(column: str, line: str = "") -> Kind:
    """Return what a cell holds, by its column and by its line's name if it has one."""
    name = line if line and column in _OF_THE_LINE else column
    while not is_set_rate(name) and (bare := _unwrapped(name)) != name:
        name = bare
    if is_set_rate(name):
        return "share"
    if name.startswith("constants.") or _AS_WRITTEN.search(name):
        return "as written"
    if name.endswith((": shadow_price", ": elasticity", "standard error")):
        return "amount"
    if is_share(name) or _SHARE.search(name):
        return "share"
    return "amount"


def formats_of(kind: Kind, values: Sequence[float | None]) -> NDArray[np.int_]:
    """Return each value's place in `FORMATS`, or `GENERAL`."""
    if kind == "as written":
        return np.full(len(values), GENERAL)
    size = np.abs(np.array(values, dtype=float))
    if kind == "share":
        places = np.where((size >= 5e-5) | (size < 1e-12), _PERCENT, GENERAL)
    else:
        is_whole = (size >= 1000) | (size == np.floor(size))
        places = np.select([is_whole, size >= 1, size >= 1e-3], [_WHOLE, _CENTS, _SMALL], GENERAL)
    return np.where(size < 1e12, places, GENERAL)
