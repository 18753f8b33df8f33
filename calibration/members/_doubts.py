"""Signs that a list or a grid of members does not mean what it was read to mean."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import is_missing, parse_number, plain_words, spaced, warn
from ._columns import HEADS, Columns, has_figures, roles_of, words_of
from ._finding import Found
from ._statuses import meaning_of
from ._units import MONEY, is_period, read_unit

_COUNT = re.compile(
    r"(number|no|num|nbr|nr|n)( (?!.*(child|depend|year|month|hour|day))[\w ]+)?|cnt|qty|"
    r"quantity|freq(uency)?|weight|anzahl|aantal|effectifs?|nombre|(fe)?males?|(wo)?men|staff"
)
_MAY_NUMBER_ROWS = re.compile(r"(number|no|num|nbr|nr|n)?")
_OF_AMOUNTS = re.compile(r"pay\b|salar|earning|wage|bonus|pension|benefit|service|\bfte\b")
_NOT_AN_AMOUNT = re.compile(r"\b(id|no|number|ref|code|grade|step|date|age)\b")
_IDENTITY = re.compile(r"(\w+ )?(id|ssn|nino)|(member|employee|staff|payroll) (no|number|ref)")
_PART_TIME = re.compile(r"\b(fte|wte|(part|full) ?time|hours)\b")
_ENDED = re.compile(r"\b(term\w*|leav\w+|left|exit|death|died|dod|dot|separation|end)\b")
_OF_GROUPS = re.compile(r"currency|ccy|((plan|fiscal|valuation|census) )?(year|date)|fy|as (at|of)")
_HARMLESS = re.compile(
    r"\b(id|no|nr|number|ref|reference|code|zip|postcode|postal|phone|telephone|ssn|grade|step|"
    r"dept|department|division|location|unit|row|index|unnamed|date|dob|born|birth|hired?|joined|"
    r"year|age|children|dependents|dependants|name)\b"
)
_NO = frozenset({"0", "N", "No", "no", "False", "FALSE"})
_YES_OR_NO = _NO | {"1", "Y", "Yes", "yes", "True", "TRUE", "x", "X"}
_MOST_OF_MEMBERS = 0.2


def _plain(header: str) -> str:
    return plain_words(spaced(header))


def doubt_unused_columns(
    found: Found, columns: Columns, status: np.ndarray, figures: Mapping[str, Array]
) -> None:
    """Ask or warn about each column that was not used, and could change the answer."""
    quiet = []
    for place in columns.unused:
        texts = found.text(place)
        is_used_by_where = place in found.places.values() and place != found.age_place
        if is_used_by_where or all(map(is_missing, set(texts))):
            continue
        _warn_of_repeats(found, place, texts)
        doubt = _about_words(found, place, texts, status)
        if doubt is None and has_figures(found, place):
            doubt = _about_figures(found, place, columns, status, figures)
        if doubt is None:
            quiet.append(found.headers[place])
        else:
            found.warn_unused(place, doubt)
    found.note_unused(quiet)


def _warn_of_repeats(found: Found, place: int, texts: list[str]) -> None:
    counts = Counter(filter(None, texts))
    repeated = [text for text, count in counts.items() if count > 1]
    # Mostly repeats would name groups.
    if _IDENTITY.fullmatch(_plain(found.headers[place])) and 0 < 2 * len(repeated) <= len(counts):
        text = f"Every row was counted, though {found.name(place)} repeats {show(repeated)}."
        warn("repeated-members", text)


def _about_words(found: Found, place: int, texts: list[str], status: np.ndarray) -> str | None:
    header, name = _plain(found.headers[place]), show(found.key_of(place))
    distinct = [text for text in dict.fromkeys(texts) if not is_missing(text)]
    at_work = {texts[row] for row in np.flatnonzero(status == "active")} & set(distinct)
    if _ENDED.search(header) and at_work - _NO:
        return "It is filled for some who were valued as at work; give them a status"
    if len(distinct) > 30:
        return None
    if len(distinct) > 1 and _OF_GROUPS.fullmatch(header):
        keep = f"where = {{ {name} = {show(distinct[-1])} }}"
        return f"Rows of {show(distinct[:2])} were added together; {keep} keeps one"
    if periods := [text for text in distinct if is_period(text)]:
        return f"It has {show(periods[0])}; make every amount yearly, or set units if all are alike"
    if _PART_TIME.search(header) or re.search(r"marital|name|title|job|dep|spouse|option", header):
        return None
    if re.search(r"retire|defer|pensioner|active", header) and set(distinct) <= _YES_OR_NO:
        return f"If it is the status, set columns.status = {name}, and statuses for its words"
    meanings = {text: meaning_of(text) for text in distinct if len(text) > 2}
    known = {text: meaning for text, meaning in meanings.items() if meaning != "unknown"}
    pairs = {(text, read) for text, read in zip(texts, status, strict=True) if read}
    if 2 * len(known) >= len(distinct) and any(known.get(t, read) != read for t, read in pairs):
        return f"If it is the status, set columns.status = {name}"
    return None


def _about_figures(
    found: Found, place: int, columns: Columns, status: np.ndarray, figures: Mapping[str, Array]
) -> str | None:
    written = found.headers[place]
    header, name = _plain(written), show(found.key_of(place))
    counts_heads = _COUNT.fullmatch(header) or words_of(written) & HEADS or written == "#"
    is_amount = _OF_AMOUNTS.search(header) and not _NOT_AN_AMOUNT.search(header)
    is_harmless = _HARMLESS.search(header) and not counts_heads and not is_amount
    if is_harmless or place in columns.spare.values():
        return None
    cells = found.cells(place)  # An unused column may hold anything, and is never refused.
    numbers = {cell: number.likely for cell in set(cells) if (number := parse_number(cell))}
    values = np.array([numbers.get(cell, np.nan) for cell in cells])
    is_serial = len(values) > 1 and (np.diff(values) == 1).mean() >= 0.5
    may_be_serial = not counts_heads or _MAY_NUMBER_ROWS.fullmatch(header)
    if not any(numbers.values()) or (is_serial and may_be_serial):
        return None
    if _PART_TIME.search(header):
        shares = set(values[(status == "active") & ~np.isnan(values)].tolist())
        if shares <= {1.0} or shares <= {100.0}:
            return None
        if "hours" in header:
            return "If salaries are not what is paid in a year, correct them in the file"
        return f"If salaries are full-time rates, set columns.fte = {name}"
    if "count" not in columns.places and counts_heads and not (values == 1).all():
        remedy = f"If it does, set columns.count = {name}; if not, set ignore = [{name}]. "
        remedy += "If several columns do, give each group its own row, with one count"
        problem = f"{found.name(place)} may say how many members each row is"
        raise InputError(problem, remedy, "columns.count")
    if _repeats_what_was_read(found, place, values, figures):
        return None
    if counts_heads and written != "#":
        return "If it counts further members, give them rows of their own"
    if roles_of(written) & {"service"} or "service" in header:
        return f"If it is the service that earns a pension, set columns.service = {name}"
    is_money = is_amount or words_of(written) & {"amount", "amt", "ben", "avg", "average"}
    doubt = "If it is pensionable pay or a pension, add it to that column, or name it in columns"
    if "count" not in columns.places and not is_money and (values == values.round()).all():
        doubt += f". If it counts members, set columns.count = {name}"
    return doubt


def _repeats_what_was_read(
    found: Found, place: int, values: Array, figures: Mapping[str, Array]
) -> bool:
    """As a monthly salary does beside the yearly one, or a total beside the mean."""
    for role in (*MONEY, "service", "count"):
        try:
            unit = read_unit(role, found.labels(place), "units")
        except InputError:
            continue
        ours = np.nan_to_num(figures[role])
        for expected in (ours, ours * figures["count"], 100 * ours / max(ours.sum(), 1)):
            if np.allclose(np.nan_to_num(values) * unit.factor, expected, rtol=0.005):
                return True
    return False


def is_steadier(amounts: Array, others: Array) -> bool:
    """Return whether some amounts vary far less from row to row than others do."""
    return len(amounts) > 2 and bool(2 * np.log(amounts).std() < np.log(others).std())


def doubt_means(found: Found, counts: Array, means: Array, were_totals: bool, key: str) -> None:
    """Totals rise with the head count, and means do not."""
    if not is_steadier(means * counts if were_totals else means / counts, means):
        return
    read, other, verb = (
        ("total", "mean", "do not rise") if were_totals else ("mean", "total", "rise")
    )
    warn(
        "possible-salary-totals",
        f"The amounts of {found.title} {verb} with the head count, as totals would. They were "
        f'read as {read}s; if they are {other}s, set {key} = "{other}".',
    )


def doubt_odd_cells(
    found: Found, names: list[str], odd_heads: float, heads: float, key: str
) -> None:
    """``names`` are of the groups whose service is too long for their age."""
    if odd_heads > _MOST_OF_MEMBERS * heads:
        raise InputError(
            f"in {found.title}, {odd_heads:,.0f} of {heads:,.0f} members have too much service for "
            f"their age, such as those of {names[0]}",
            "Give both in years. In a grid, put ages down the side and service across the top",
            key,
        )
    if names:
        warn(
            "odd-cell",
            f"In {found.title}, {odd_heads:,.0f} would have joined as children: "
            f"{'; '.join(names[:4])}. They are counted, with as much of that service as their "
            "age allows. Check those figures.",
        )
