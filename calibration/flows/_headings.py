"""What a header or a title says besides its name: a unit of money, a percentage, a period."""

import re

from ..tables import CURRENCY, MULTIPLES, Grid, plain_heading, tidy

UNIT_NAMES = {1.0: "whole units", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}

_MONTHS = {
    1: r"\bmonthly\b|(?:\bper |\ba |/ ?)(?:month|mo|mth)\b|\bp\.m\.|\bpcm\b",
    3: r"\bquarterly\b|(?:\bper |\ba |/ ?)(?:quarter|qtr)\b",
    6: r"\b(?:half-? ?yearly|semi-? ?annual(?:ly)?)\b",
    12: r"\b(?:yearly|annual(?:ly|i[sz]ed)?)\b|(?:\bper |\ba |/ ?)(?:year|yr|annum)\b|\bp\.a\b\.?",
}
# "at 7%" names a rate of interest; it does not state a unit.
_PERCENT = r"(?<![\d ])%|(?<!\d) %|\bper ?cent(?:age)?\b|\bpct\b"
_OF_PAYROLL = r"\bof (?:covered |total )?(?:payroll|pay|salary|salaries)\b"
_YEARLY_RATE = r"\bannuali[sz]ed\b|\bp\.a\b|\bper (?:annum|year)\b|\b(?:annual|yearly) rate"
_BRACKETS = r"\([^()]*\)|\[[^\[\]]*\]"
_MOST_TITLE_ROWS = 8


def names_currency(text: str) -> bool:
    return re.search(CURRENCY, plain_heading(text)) is not None


def stated_months(text: str) -> int | None:
    """The months that one figure covers: 1 for "monthly", 12 for "per year"."""
    rest = re.sub(_YEARLY_RATE, "", plain_heading(text))  # A month's figure may be annualised.
    found = [(at.start(), n) for n, pattern in _MONTHS.items() if (at := re.search(pattern, rest))]
    if found:
        return min(found)[1]  # As in "Annual returns, from monthly data".
    if says_yearly_rate(text):
        return 12
    return None


def says_percent(text: str) -> bool:
    return re.search(_PERCENT, plain_heading(text)) is not None


def says_share(text: str) -> bool:
    """Whether a header calls its figures a rate, or a part of payroll."""
    name = re.sub(_BRACKETS, "", plain_heading(text))
    is_rate = re.search(r"(?<!discount )(?<!interest )(?<!valuation )\brate\b", name)
    return bool(says_percent(text) or is_rate or re.search(_OF_PAYROLL, plain_heading(text)))


def says_yearly_rate(text: str) -> bool:
    return re.search(_YEARLY_RATE, plain_heading(text)) is not None


def bare_name(header: str) -> str:
    """The header in lower case, without its units, its period or anything in brackets."""
    text = re.sub(_BRACKETS, " ", plain_heading(header)).strip()
    for pattern in (*MULTIPLES.values(), *_MONTHS.values(), _OF_PAYROLL, _PERCENT, CURRENCY):
        text = re.sub(pattern, " ", text)
    words = re.findall(r"[^\W_]+", text)
    while words and words[-1] in ("in", "as", "a", "of"):
        words.pop()
    return " ".join(words)


def title_of(grid: Grid, top: int, bottom: int | None = None) -> str:
    """The lines of words above row ``top``, and those below row ``bottom``."""
    rows = list(range(max(top - _MOST_TITLE_ROWS, 0), top))
    if bottom is not None:
        rows += range(bottom + 1, min(bottom + 1 + _MOST_TITLE_ROWS, len(grid.rows)))
    lines = []
    for row in rows:
        cells = list(dict.fromkeys(tidy(cell) for cell in grid.rows[row] if cell != ""))
        if 0 < len(cells) <= 2:
            lines.append(",".join(cells))
    return "; ".join(lines)
