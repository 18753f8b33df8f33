"""Whether a life table gives q as a fraction, in percent, or per so many lives."""

import re

import numpy as np

from ...models import InputError
from ...models.values import Array, Caution, show
from ..tables import tidy
from ._file import Candidate

_SCALES = {"fraction": 1, "percent": 100, "per-thousand": 1000, "per-100000": 100_000}
_PER = r"(?:(?:\bper|\bpro|\bpour|\bje|/|×|\*|(?<![a-z])x)\s*{0}(?![,. ]?\d)|^{0}\s*[*x×]?\s*(?=q))"
_SPELLINGS = {
    100_000: _PER.format("100[,. ]?000"),
    1000: _PER.format("1[,. ]?000") + r"|‰|per[ -]?(?:thousand|mille?)\b",
    # A figure before it is a rate of interest, as in "at 2.3 percent".
    100: _PER.format("100") + r"|(?<!\d)(?<!\d )(?:%|per ?cent(?:age)?\b|pct\b)",
}
_ANY = re.compile(rf"(?:\bin )?(?:{'|'.join(_SPELLINGS.values())})", re.IGNORECASE)


def without_units(header: str) -> str:
    return _ANY.sub("", header)


def as_fractions(
    found: Candidate, place: int, values: Array, units: str | None
) -> tuple[Array, str, list[str]]:
    """The values of q, the units that they were in, and any warnings."""
    table = found.table
    if table.has_percent_signs(place):
        if units not in (None, "percent"):
            problem = f"the values in {table.title} have percent signs"
            raise InputError(problem, "Remove this key", "units", units)
        return values, "in percent", []
    beneath = (tidy(table.grid.cell(row, place)) for row in table.subheader_rows)
    own = _scale_in(" ".join((table.headers[place], *beneath))) or _scaling_factor(found)
    titles = (tidy(cell) for row in table.grid.rows[: max(table.header_row, 0)] for cell in row)
    # A title may speak of another column, so it counts only if these cannot be fractions.
    hinted = {_scale_in(text) for text in titles} - {0}
    if units:
        scale = _SCALES[units]
    elif own:
        scale = own
    elif len(hinted) == 1 and np.nanmax(values) > 1:
        scale = min(hinted)
    else:
        scale = 1
    warnings: list[str] = []
    if own and own != scale:
        warning = f"{table.title} says that q is {_words(own)}; it was read {_words(scale)}."
        warnings.append(Caution("q-units-mismatch", warning))
    return values / scale, _words(scale), warnings


def _words(scale: int) -> str:
    return {1: "as a fraction", 100: "in percent"}.get(scale, f"per {scale:,}")


def _scale_in(text: str) -> int:
    found = (scale for scale, words in _SPELLINGS.items() if re.search(words, text, re.IGNORECASE))
    return next(found, 0)


def _scaling_factor(found: Candidate) -> int:
    """The values are per ten to this power."""
    power = found.facts.get("scalingfactor") or "0"
    if not re.fullmatch(r"[0-9](\.0*)?", power):
        problem = f"{found.table.title} has a scaling factor of {show(power)}"
        raise InputError(problem, "Make it a power of ten from 0 to 9: 3 is per thousand", "file")
    if power[0] == "0":
        return 0
    return int(10 ** int(power[0]))
