"""The words by which files mark totals, periods, units and sexes. Every reader uses these."""

import re

from ._cells import tidy

SUM = r"(?:grand |sub[ -]?)?totals?|sum|summe|gesamt|totaal|zwischensumme"
MEAN = r"averages?|avg|mean|mittelwert\w*|durchschnitt\w*|moyenne"
STATISTIC = r"median|st(?:andar)?d\.? ?dev\w*"
# These may also name a set of figures, so the finder itself leaves their rows in a table.
EXTREME = r"minimum|maximum"
SUMMARY = rf"(?:{SUM}|{MEAN}|{STATISTIC})\b"
# A lump sum is no total, so only "total" itself counts after other words.
TOTAL = rf"\b(?:sub)?totals?\b|^(?:{SUM})\b"

PERIODS = {
    "month": r"month|mth|mon?|monat|mois|mes|maand",
    "quarter": r"quarter|qtr|quartal|kwartaal",
    "week": r"week|wk",
    "day": r"day|tag|jour",
    "year": r"year|yr|fye?|jahr|ann[ée]e|a[ñn]+o|jaar",
}
DATE = r"dates?|datum|fecha|data|period|time|timestamp"
ASK_DATE_ORDER = 'Set date_order = "day-first" or date_order = "month-first"'
DASH = r"[$€£]? ?[-–—−]+"
SEXES = {
    "female": r"females?|wom[ae]n|femmes?|frau(?:en)?|weiblich|mujer(?:es)?|vrouw(?:en)?|femenino",
    "male": r"males?|m[ae]n|hommes?|mann(?:en)?|männer|männlich|hombres?|masculino",
}

PERCENT_WORDS = r"per ?cent(?:age)?s?\b|prozent|(?<![a-z])pct\b"
# "At 7%" and "60% equity" name a rate and a portfolio; they do not state a unit.
PERCENT = rf"(?<![\d ])%|(?<!\d) %|{PERCENT_WORDS}"
PER_THOUSAND = r"per[ -]?(?:1[, .]?000|thousand|mille?)\b|‰"
BASIS_POINTS = r"(?<![\d+-] )\b(?:bps?|basis points?)\b"
LOGARITHM = r"(?<![a-z])(?:log|ln)(?![a-z])"
PER_UNIT = {"fraction": 1, "percent": 100, "per-thousand": 1000, "basis-points": 10_000}
IN_WORDS = {"percent": "in percent", "fraction": "as fractions", "basis-points": "in basis points"}
ASK_UNITS = 'Set units = "percent" if 5% is written 5, or units = "fraction" if it is written 0.05'

UNIT_NAMES = {1.0: "whole units", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}

_MONTHS = {
    1: r"\bmonthly\b|(?:\bper |\ba |/ ?)(?:month|mo|mth)\b|\bp\.m\.|\bpcm\b",
    3: r"\bquarterly\b|(?:\bper |\ba |/ ?)(?:quarter|qtr)\b",
    6: r"\b(?:half-? ?yearly|semi-? ?annual(?:ly)?)\b",
    12: r"\b(?:yearly|annual(?:ly|i[sz]ed)?)\b|(?:\bper |\ba |/ ?)(?:year|yr|annum)\b|\bp\.a\b\.?",
}
_OF_PAYROLL = r"\bof (?:covered |total )?(?:payroll|pay|salary|salaries)\b"
_YEARLY_RATE = r"\bannuali[sz]ed\b|\bp\.a\b|\bper (?:annum|year)\b|\b(?:annual|yearly) rate"
_BRACKETS = r"\([^()]*\)|\[[^\[\]]*\]"
_CODE = r"usd|eur|gbp|chf|cad|aud|nzd|jpy|sek|nok|dkk|zar"
CURRENCY = rf"(?:(?:\b(?:us|a|c|nz))?[$€£¥]|\b(?:{_CODE})|\b(?:dollars|euros?|pounds)\b)"


def _multiple(words: str, letters: str) -> str:
    """A word stands anywhere; a letter only beside a currency, or in brackets."""
    return (
        rf"(?<!\d )\b(?:{words})\b|(?:{CURRENCY}|[(\[]|\bin ) ?'?(?:{letters})\b"
        rf"|\b(?:{letters}) ?(?:{CURRENCY})"
    )


MULTIPLES = {
    1e9: _multiple("billions?|bn|bln|mrd", "bn|bil") + rf"|{CURRENCY} ?b\b",
    1e6: _multiple("millions?|mln|mio|mn", "mm|mn|m|mil|mill") + r"|(?<![\d,])(?:1,)?000,000s?",
    1e3: _multiple(r"thousands|thousand(?! [a-z]{4})|tsd|teur", "k")
    + r"|(?<!\d) k$|\bx ?1[,.]?000(?!,?\d)"
    + r"|(?<![\d,.])(?<!\d[ '])(?:1[,.]?)?000(?:'?s)?(?!,?\d)",
}


def plain_heading(text: str) -> str:
    text = re.sub(r"_(m|mm|k)\b", r" (\1)", tidy(text).casefold())
    return text.replace("_", " ").replace("’", "'")


def stated_multiple(text: str) -> float | None:
    """Return the unit of money that a text states, such as 1,000 for "($000)"."""
    text = plain_heading(text)
    return next((unit for unit, pattern in MULTIPLES.items() if re.search(pattern, text)), None)


def stated_months(text: str) -> int | None:
    """Return the months that one figure covers: 1 for "monthly", 12 for "per year"."""
    rest = re.sub(_YEARLY_RATE, "", plain_heading(text))  # A month's figure may be annualised.
    found = [(at.start(), n) for n, pattern in _MONTHS.items() if (at := re.search(pattern, rest))]
    if found:
        return min(found)[1]  # As in "Annual returns, from monthly data".
    if says_yearly_rate(text):
        return 12
    return None


def says_share(text: str) -> bool:
    """Return whether a header calls its figures a rate, or a part of payroll."""
    name = re.sub(_BRACKETS, "", plain_heading(text))
    is_rate = re.search(r"(?<!discount )(?<!interest )(?<!valuation )\brate\b", name)
    return bool(says_percent(text) or is_rate or re.search(_OF_PAYROLL, plain_heading(text)))


def bare_name(header: str) -> str:
    """Return the header in lower case, without its units, its period or anything in brackets."""
    text = re.sub(_BRACKETS, " ", plain_heading(header)).strip()
    for pattern in (*MULTIPLES.values(), *_MONTHS.values(), _OF_PAYROLL, PERCENT, CURRENCY):
        text = re.sub(pattern, " ", text)
    words = re.findall(r"[^\W_]+", text)
    while words and words[-1] in ("in", "as", "a", "of"):
        words.pop()
    return " ".join(words)


def says(pattern: str, text: str) -> bool:
    """Return whether a text holds the pattern, whatever its case and its underscores."""
    return re.search(pattern, plain_heading(text)) is not None


def has_word(pattern: str, text: str) -> bool:
    """Return whether a text holds the pattern with no letter on either side."""
    return re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", text, re.IGNORECASE) is not None


def mentions_percent(text: str) -> bool:
    """Return whether a text speaks of percent at all, even after a figure."""
    return says(rf"%|{PERCENT_WORDS}", text)


def plain_words(text: str) -> str:
    """Return a text's words and numbers in lower case, with single spaces between them."""
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def spaced(text: str) -> str:
    """Return a name such as "HireDate" or "hire_date" with a space between its words."""
    return re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", text)


def plural(period: str) -> str:
    """Return a pattern for the name of one such period or of several."""
    return rf"(?:{PERIODS[period]})(?:s|e|en)?"


def says_percent(text: str) -> bool:
    return says(PERCENT, text)


def says_yearly_rate(text: str) -> bool:
    return says(_YEARLY_RATE, text)


def says_total(text: str) -> bool:
    return says(TOTAL, text)
