"""Whether a life table gives q as a fraction, in percent, or per so many lives."""

import re

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import tidy, vocabulary, warn
from ._file import Candidate

_PER = r"(?:(?:\bper|\bpro|\bpour|\bje|/|×|\*|(?<![a-z])x)\s*{0}(?![,. ]?\d)|^{0}\s*[*x×]?\s*(?=q))"
_SPELLINGS = {
    100_000: _PER.format("100[,. ]?000"),
    1000: _PER.format("1[,. ]?000") + f"|{vocabulary.PER_THOUSAND}",
    # A figure before it is a rate of interest, as in "at 2.3 percent".
    100: _PER.format("100") + rf"|(?<!\d)(?<!\d )(?:%|{vocabulary.PERCENT_WORDS})",
}
_SCALES = vocabulary.PER_UNIT | {"per-100000": 100_000}
_ANY = re.compile(rf"(?:\bin )?(?:{'|'.join(_SPELLINGS.values())})", re.IGNORECASE)


def without_units(header: str) -> str:
    return _ANY.sub("", header)


def as_fractions(
    found: Candidate, place: int, values: Array, units: str | None
) -> tuple[Array, str]:
    """Return the values as fractions, and the units that they were in."""
    if found.shows_percent(place, units):
        return values, "in percent"
    beneath = (tidy(found.grid.cell(row, place)) for row in found.subheader_rows)
    own = _scale_in(" ".join((found.headers[place], *beneath))) or _scaling_factor(found)
    titles = (tidy(cell) for row in found.grid.rows[: max(found.header_row, 0)] for cell in row)
    # A title may speak of another column, so it counts only if these cannot be fractions.
    hinted = {_scale_in(text) for text in titles} - {0}
    titled = min(hinted) if len(hinted) == 1 and np.nanmax(values) > 1 else 1
    scale = _SCALES.get(units or "") or own or titled
    if own and own != scale:
        warning = f"{found.title} says that q is {_words(own)}; it was read {_words(scale)}."
        warn("q-units-mismatch", warning)
    return values / scale, _words(scale)


def _words(scale: int) -> str:
    return {1: "as a fraction", 100: "in percent"}.get(scale, f"per {scale:,}")


def _scale_in(text: str) -> int:
    found = (scale for scale, words in _SPELLINGS.items() if re.search(words, text, re.IGNORECASE))
    return next(found, 0)


def _scaling_factor(found: Candidate) -> int:
    """The values are per ten to this power."""
    power = found.facts.get("scalingfactor") or "0"
    if not re.fullmatch(r"[0-9](\.0*)?", power):
        problem = f"{found.title} has a scaling factor of {show(power)}"
        raise InputError(problem, "Make it a power of ten from 0 to 9: 3 is per thousand", "file")
    return 0 if power[0] == "0" else int(10 ** int(power[0]))
