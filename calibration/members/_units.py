"""The unit and the period of a column, from its header, a title or the study."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...models import InputError
from ...models.values import show
from ..tables import note, vocabulary

MONEY = ("salary", "pension", "deferred_pension")
MEASURED = ("age", "service", *MONEY, "count")

_SCALES = {vocabulary.UNIT_NAMES[n]: (n, words) for n, words in vocabulary.MULTIPLES.items()}
_PERIODS = {
    "semi-monthly": (24.0, r"semi[ -]?monthly|twice (a |per )?month(ly)?"),
    "fortnightly": (26.0, r"(bi|two|2)[ -]?weekly|fortnight(ly)?"),
    "four-weekly": (13.0, r"(four|4)[ -]weekly"),
    "half-yearly": (2.0, r"half[ -]?yearly|semi[ -]?annual(ly)?"),
    "quarterly": (4.0, r"\bquarter(ly)?\b|\bqtr\b"),
    "yearly": (1.0, r"\bannu(al|um)|\byearly|(per |a |/ ?)y(ea)?r\b|\bp\.?a\b|\b12[ -]months?"),
    "monthly": (12.0, r"\bmonth(ly)?\b|\b(mo|mth|mthly|pcm|p\.?m)\b|\bmonat|\bmensuel"),
    "weekly": (52.0, r"\bweek(ly)?\b|\b(wk|wkly|p\.?w)\b"),
    "hourly": (math.nan, r"\bhour(ly)?\b|\bhr(ly)?\b(?![ a-z])"),
    "daily": (math.nan, r"\bdaily\b|(per |a |/ ?)day\b"),
    "per pay period": (math.nan, r"\bper (pay|period)|bi[ -]?monthly"),
}
_SPANS = {
    "years": (1.0, r"\b(years?|yrs?)\b"),
    "months": (1 / 12, r"(?<!per )\b(months?|mths?|mos?)\b"),
    "quarters": (1 / 4, r"\bquarters\b"),
    "weeks": (7 / 365.25, r"\b(weeks|wks)\b"),
    "days": (1 / 365.25, r"\bdays\b"),
    "hours": (math.nan, r"\b(hours|hrs)\b"),
}
_PERIODS_OF = {"age": _SPANS, "service": _SPANS, "count": {}} | dict.fromkeys(MONEY, _PERIODS)
_SCALES_OF = {role: _SCALES if role in (*MONEY, "count") else {} for role in MEASURED}
_MEAN = re.compile(rf"\b({vocabulary.MEAN}|each|per (member|head|capita))\b")
_TOTAL = re.compile(rf"\b({vocabulary.SUM}|aggregate|payroll)\b")
_TOTAL_IN_TITLE = re.compile(
    r"\b(total|aggregate) (\w+ )?(salar|pay|earnings|compensation|pensions|benefits)"
)
_PLAIN_MONEY = re.compile(r"[$€£¥]|\b(dollars|euros|pounds|usd|eur|gbp)\b")
_SUBJECTS = {
    "salary": r"salar|\bpay(roll)?\b|earnings|compensation|wage",
    "pension": r"\bpensions?\b|benefit|annuit(y|ies)",
    "service": r"\bservice\b",
    "age": r"\bages?\b",
    "count": r"\b(head ?)?counts?\b|\bnumbers? of\b",
}
# In a title these are a plan's name, a date, a time or a place, and say nothing of units.
_BESIDE_THE_POINT = re.compile(
    r"\b(pensions?|benefits?) (plan|fund|scheme|system|trust|board)"
    r"|\b(month|quarter|week) (of|end\w*|to|\d+)\b|(first|second|third|fourth|\d\w\w) quarter"
    r"|(?<![/($€£])(?<!per )(?<![$€£] )(?<!usd )(?<!eur )\b(mn|mo|p\.?m|pw|hr)\b"
)
_ALL_AMOUNTS = re.compile(r"\b(amounts?|figures|values|money|units?)\b|[$€£¥]")
# "Monthly report" and "paid monthly" leave it open whether the figures are monthly.
_OF_FREQUENCY = re.compile(
    r"\b(report|extract|census|statement|run|update|return|listing|paid|payable|\w+clud\w+)\b"
)
_LONGEST_CLEAR_TITLE = 14
_CLAUSE_END = re.compile(r";|\. |,(?= ?(?:and )?(?:salar|pay|pension|benefit|service))")
_GIVEN_WORDS = frozenset({"in", "per", "a", "of", "ones", "total", "mean"})


@dataclass(frozen=True)
class Unit:
    factor: float = 1.0
    """What turns a figure into years, heads, or money a year."""
    is_total: bool = False
    """Whether an amount is that of the row's members together."""
    words: str = ""
    is_confirmed: bool = False
    """Whether the study itself says if amounts are totals or means."""


@dataclass(frozen=True)
class Labels:
    """What a file says of a column."""

    name: str
    """The column or the grid, for messages."""
    heading: str
    titles: Sequence[str] = ()
    beside: str = ""
    """A group's name over the column to its left, which may or may not cover it too."""
    is_alone: bool = False
    """Whether the table holds nothing else, so that its titles are about this."""


def _plain(text: str) -> str:
    return " ".join(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", text).casefold().split())


def _take(text: str, kinds: Mapping[str, tuple[float, str]]) -> tuple[list[str], str]:
    """The kinds that a text names, and what is left of it."""
    found = []
    for name, (_, pattern) in kinds.items():
        text, times = re.subn(pattern, " ", text)
        if times:
            found.append(name)
    return found, text


@dataclass(frozen=True)
class _Given:
    """What a study says of a unit. Whatever it leaves as None is for the file to say."""

    scales: list[str] | None = None
    periods: list[str] | None = None
    is_total: bool | None = None
    factor: float = 1.0


def given_unit(given: object, role: str, key: str) -> _Given:
    """The unit that a study states: words, or a multiplier."""
    if given is None:
        return _Given()
    if isinstance(given, int | float) and not isinstance(given, bool) and 0 < given < 1e15:
        return _Given([], [], factor=float(given))
    if isinstance(given, str) and given.strip():
        scales, rest = _take(_plain(given), _SCALES_OF[role])
        periods, rest = _take(rest, _PERIODS_OF[role])
        others = set(rest.replace(",", " ").split())
        kinds = others & {"total", "mean"}
        is_clear = others <= _GIVEN_WORDS and max(len(scales), len(periods), len(kinds)) < 2
        is_known = all(math.isfinite(_PERIODS_OF[role][period][0]) for period in periods)
        if is_clear and is_known and (role in MONEY or not kinds):
            is_total = "total" in kinds if kinds else None
            return _Given(scales if scales or "ones" in others else None, periods or None, is_total)
    examples = '"years" or "months"'
    if role in MONEY:
        examples = '"yearly", "monthly", "thousands", "ones", "total" or "mean"'
    elif role == "count":
        examples = '"ones" or "thousands"'
    remedy = f"Write words such as {examples}; or the number by which to multiply each figure"
    raise InputError("not a unit that can be used here", remedy, key, given)


def _clauses_about(role: str, labels: Labels) -> Iterator[tuple[str, bool]]:
    """The parts of the titles that may bear on a column, and whether they surely do."""
    subject = "pension" if role == "deferred_pension" else role
    of_years = rf"\b{role}s?\b( and \w+| is| are)? (in |\()(\w+ )?\w+|\w+ of {role}"
    for title in labels.titles:
        for clause in _CLAUSE_END.split(_BESIDE_THE_POINT.sub("", _plain(title))):
            named = {name for name, pattern in _SUBJECTS.items() if re.search(pattern, clause)}
            of_money = named & {"salary", "pension"}
            length = len(clause.split())
            is_sure = not _OF_FREQUENCY.search(clause) and length <= _LONGEST_CLEAR_TITLE
            if role in MONEY:
                if subject in named or not (of_money or "count" in named):
                    is_meant = bool(of_money or _ALL_AMOUNTS.search(clause)) or labels.is_alone
                    yield clause, is_sure and (is_meant or length == 1)
            elif role == "count":
                is_of_money = of_money or _PLAIN_MONEY.search(clause)
                if (subject in named or labels.is_alone) and not is_of_money:
                    yield clause, is_sure
            elif found := re.search(of_years, clause):
                yield found[0], True


def _periods_in(text: str, role: str) -> list[str]:
    periods = _take(text, _PERIODS_OF[role])[0]
    if "yearly" in periods:  # As in "annual pension, paid monthly".
        return _take(re.sub(r"\b(paid|payable) \w+", "", text), _PERIODS)[0]
    return periods


def read_unit(role: str, labels: Labels, key: str, given: object = None) -> Unit:
    """The study outranks the header, and the header the titles. A doubt is a question."""
    own, heading = given_unit(given, role, key), _plain(labels.heading)
    clauses = list(_clauses_about(role, labels))
    try:
        scales = _stated_scales(role, labels, clauses) if own.scales is None else own.scales
        periods = _stated_periods(role, labels, clauses) if own.periods is None else own.periods
    except InputError as error:
        remedy = f"Set {key} to {error.remedy}"
        if isinstance(given, str) and '"' in error.remedy:
            remedy = f"Add {error.remedy} to the words of {key}"
        raise InputError(f"{labels.name} {error.problem}", remedy, key) from None
    factors = [_SCALES[name][0] for name in scales] + [_PERIODS_OF[role][p][0] for p in periods]
    words = [*(period for period in periods if period not in ("years", "yearly")), *scales]
    is_confirmed = own.is_total is not None
    is_total = own.is_total if is_confirmed else role in MONEY and _is_total(heading, clauses)
    return Unit(own.factor * math.prod(factors), bool(is_total), " ".join(words), is_confirmed)


def _one_of(found: list[str], doubts: list[str], usual: str) -> list[str]:
    found = list(dict.fromkeys(found))
    if len(found) > 1:
        problem = f"is said to be both {found[0]} and {found[1]}"
        raise InputError(problem, f"{show(found[0])} or {show(found[1])}")
    doubts = [name for name in doubts if name != usual]
    if doubts and not found:
        problem = f"may or may not be {doubts[0]}, by what is written over it"
        raise InputError(problem, f"{show(doubts[0])} or {show(usual)}")
    return found


def _stated_scales(role: str, labels: Labels, clauses: Sequence[tuple[str, bool]]) -> list[str]:
    heading, kinds = _plain(labels.heading), _SCALES_OF[role]
    titles = [text for text, _ in clauses]
    if any(map(vocabulary.mentions_percent, [heading, *titles] if role == "count" else [heading])):
        raise InputError("is in percent", "what 1% stands for, as a number")
    own = _take(heading, kinds)[0]
    above = [name for text in titles for name in _take(text, kinds)[0]]
    if own or role not in MONEY:
        return _one_of(own or above, [], "ones")
    if _PLAIN_MONEY.search(heading):
        return _one_of([], above, "ones")
    doubts = _take(_plain(labels.beside), kinds)[0]
    if "(m)" in heading:
        doubts.append("millions")
    return _one_of(above, doubts, "ones")


def _stated_periods(role: str, labels: Labels, clauses: Sequence[tuple[str, bool]]) -> list[str]:
    periods = _periods_in(_plain(labels.heading), role)
    if not periods:
        periods = [name for text, is_sure in clauses if is_sure for name in _periods_in(text, role)]
    unsure = [_plain(labels.beside), *(text for text, is_sure in clauses if not is_sure)]
    doubts = [name for text in unsure for name in _periods_in(text, role)]
    for name in periods or doubts:
        if math.isnan(_PERIODS_OF[role][name][0]):
            example = "2080 hours for a year" if role in MONEY else "0.0005 of a year for an hour"
            remedy = f"the number by which to multiply each figure, such as {example}"
            raise InputError(f"seems to be {name}, and how many make a year is not known", remedy)
    return _one_of(periods, doubts, "yearly" if role in MONEY else "years")


def _is_total(heading: str, clauses: Sequence[tuple[str, bool]]) -> bool:
    if _MEAN.search(heading):
        return False
    in_titles = (_TOTAL_IN_TITLE.search(text) and not _MEAN.search(text) for text, _ in clauses)
    return bool(_TOTAL.search(heading)) or any(in_titles)


def is_period(text: str) -> bool:
    """Return whether a cell is no more than a word for some period shorter than a year."""
    periods, rest = _take(_plain(text), _PERIODS)
    return bool(periods) and periods != ["yearly"] and rest.strip() in ("", "per", "a")


def note_unit(unit: Unit, name: str) -> None:
    """Say what was done to a column's figures, if anything."""
    if unit.factor != 1:
        reason = f", as {unit.words}" if unit.words else ""
        note(f"The figures of {name} were multiplied by {unit.factor:,.10g}{reason}.")
    if unit.is_total:
        note(f"The figures of {name} were read as totals, and divided by the head count.")
