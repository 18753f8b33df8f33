"""What one cell holds: a number in any usual spelling, a mark for a missing value, or words."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

import numpy as np

from ...models.values import Array
from ._dates import parse_date

Cell = str | float
DecimalMark = Literal[".", ","]

_MISSING = frozenset(
    {"", ".", "..", "...", "-", "--", "---", "–", "—", "−", ":", "na", "n/a", "n.a.", "n.a"}
    | {"#n/a", "#na", "<na>", "#n/a n/a", "#nv", "nan", "null", "none", "nd", "n.d.", "\\n"}
)
_LONGEST_NUMBER = 60
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?")
_DIGIT = re.compile(r"\d")
_MINUS_SIGNS = str.maketrans("−–—‐‒’", "-----'")
_CURRENCY = re.compile(r"(?:US|[ACR])?\$|[€£¥₹]|\b(?:USD|EUR|GBP|CHF|CAD|AUD|JPY)\b")


def _digits(mark: str, grouping: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:[{grouping}]\d{{3}})+|[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}}"
    )
    return re.compile(
        rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_WITH_POINT = _digits(".", ", '")
_WITH_COMMA = _digits(",", ". '")


class Number(NamedTuple):
    """A cell's value under each decimal mark (None where that mark makes no sense of it)."""

    with_point: float | None
    with_comma: float | None
    percent: bool = False

    def value(self, mark: DecimalMark) -> float | None:
        return self.with_point if mark == "." else self.with_comma

    @property
    def likely(self) -> float:
        """The value is read with a decimal point, unless only a comma makes sense of it."""
        return self.with_point or self.with_comma or 0.0


def text_of(cell: Cell) -> str:
    """Return a cell as its owner sees it: the year 1928, not 1928.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def tidy(cell: Cell) -> str:
    """Return a cell's text with plain characters and single spaces."""
    text = text_of(cell)
    if not text.isascii():
        text = re.sub("[\u200b-\u200f\ufeff\xad]", "", unicodedata.normalize("NFKC", text))
    return " ".join(text.split())


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and tidy(cell).casefold() in _MISSING


def is_figure(cell: Cell) -> bool:
    """Return whether the cell is a number or a date."""
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell):
        return True
    return bool(_DIGIT.search(cell) and (parse_date(cell) or parse_number(cell)))


def is_word(cell: Cell) -> bool:
    return not is_figure(cell) and not is_missing(cell)


def parse_number(cell: Cell) -> Number | None:
    if not isinstance(cell, str):
        if not math.isfinite(cell):
            return None
        return Number(cell, cell)
    if len(cell) > _LONGEST_NUMBER:
        return None
    text, sign, percent = _split_number(cell)
    with_point = with_comma = None
    if _WITH_POINT.fullmatch(text):
        with_point = _finite(sign, re.sub("[, ']", "", text))
    if _WITH_COMMA.fullmatch(text):
        with_comma = _finite(sign, re.sub("[. ']", "", text).replace(",", "."))
    if with_point is None and with_comma is None:
        return None
    return Number(with_point, with_comma, percent)


def _split_number(cell: str) -> tuple[str, int, bool]:
    """Return the digits, the sign, and whether there was a percent sign."""
    if _PLAIN.fullmatch(cell):
        sign = -1 if cell[0] == "-" else 1
        return cell.lstrip("+-"), sign, False
    text = tidy(cell)
    if text.startswith('="'):  # How exports stop a spreadsheet from reformatting a cell.
        text = text[1:].strip('"')
    text = _CURRENCY.sub("", text.translate(_MINUS_SIGNS)).strip("' ")
    percent = text.endswith(("%", "%)", "% )")) or text.startswith(("%", "-%"))
    if percent:
        text = text.replace("%", "", 1).strip()
    if text.startswith("(") and text.endswith(")"):
        return text[1:-1].strip(), -1, percent
    if text.startswith("-"):
        return text[1:].strip(), -1, percent
    if text.startswith("+"):
        return text[1:].strip(), 1, percent
    if text.endswith("-"):
        return text[:-1].strip(), -1, percent
    return text, 1, percent


def _finite(sign: int, digits: str) -> float | None:
    value = sign * float(digits)
    return value if math.isfinite(value) else None


def half_a_digit(values: Array) -> float:
    """Return how far rounding may have moved each of these figures."""
    values = values[~np.isnan(values)]
    digits = next((n for n in range(7) if np.allclose(values.round(n), values, 0, 1e-9)), 7)
    return 0.5 * 10.0**-digits


def adds_up(total: float, added: float, rounding: float, gross: float = 0.0) -> bool:
    """Return whether a stated total is what its parts give, but for their ``rounding`` and its own.

    Rounding never explains more than a fiftieth of the sum, or of ``gross`` if parts cancel.
    """
    gross = max(gross, abs(added))
    own = half_a_digit(np.array([total])) + 1e-12 * gross
    return abs(total - added) <= min(rounding, 0.02 * gross) + own


def spell_amount(figure: float) -> str:
    return f"{figure:,.3f}".rstrip("0").rstrip(".")


def is_error(cell: Cell) -> bool:
    """Return whether a cell is a spreadsheet's error, such as #REF!."""
    return isinstance(cell, str) and re.fullmatch(r"#[A-Z/0_]+[!?]|#N/A", cell) is not None
