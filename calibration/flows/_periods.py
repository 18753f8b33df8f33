"""Labels of time, such as 2025, Year 3, 2025Q1 or month 14, as places on one scale of months."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import show
from ..tables import (
    Stamp,
    Table,
    from_day_number,
    month_number,
    parse_date,
    parse_number,
    part_of_year,
    vocabulary,
    warn,
)

PERIOD_NAMES = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}

_WORDS = {
    1: rf"{vocabulary.plural('month')}|m",
    3: rf"{vocabulary.plural('quarter')}|q",
    6: r"half|half years?|semester",
    12: rf"{vocabulary.plural('year')}|y",
}
_TOO_SHORT = r"weeks?|days?"
_ANY_PERIOD = r"dates?|time|t|periods?|(?:time ?)?steps?|term|maturity"
_A_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
_COUNT = re.compile(r"(\D*?)(\d{1,6}(?:[.,]\d+)?)(\D*)")
_GROUPED_YEAR = re.compile(r"([12])[,. '](\d{3})(?:[.,]0+)?")
_SPREADSHEET_DAYS = (20_000, 110_000)


@dataclass(frozen=True)
class Periods:
    """When each of some labels falls."""

    labels: Sequence[str]
    months: NDArray[np.int64]
    """From any origin. Labels that only count are taken for years."""
    is_stated: bool = True
    """False if the labels only count, and nothing says what."""
    is_dated: bool = False

    def step(self, title: str, remedy: str, key: str) -> int:
        """The months from each period to the next. A gap is refused."""
        months, first = np.unique(self.months, return_index=True)
        steps = np.diff(months)
        step = int(steps.min(initial=12))
        breaks = (steps != step) | (step not in PERIOD_NAMES)
        if breaks.any():
            before, after = (self.labels[first[breaks.argmax() + k]] for k in (0, 1))
            raise InputError(f"in {title}, {before} is followed by {after}", remedy, key)
        return step


def _named_months(text: str) -> int | None:
    words = " ".join(re.findall(r"[^\W\d_]+", text.casefold()))
    found = [m for m, pattern in _WORDS.items() if re.search(rf"\b(?:{pattern})\b", words)]
    return min(found, default=None)


def names_periods(header: str) -> bool:
    """Return whether a header is one such as Year, Plan year, Month or Time step."""
    name = re.sub(r"\(.*\)", "", header.casefold())
    if re.match(r"\d", name):  # A rate, as "3 month".
        return False
    words = " ".join(re.findall(r"[^\W\d_]+", name))
    periods = "|".join((*_WORDS.values(), _TOO_SHORT, _ANY_PERIOD))
    after = r"(?: (?:no|number|index|end|ending|ended|start|beginning|in \w+|from \w+)\b.*)?"
    before = r"(?:(?!per |a )\w+ )?"
    return words != "m" and re.fullmatch(rf"{before}(?:{periods}){after}", words) is not None


def read_periods(labels: Sequence[str], header: str = "") -> Periods | None:
    """The labels' places in time, or None if they are not all labels of time."""
    distinct = list(dict.fromkeys(labels))
    found = _from_dates(distinct, header) or _from_counts(distinct, header)
    if found is None:
        return None
    month_of = dict(zip(distinct, found.months.tolist(), strict=True))
    months = np.array([month_of[label] for label in labels], dtype=np.int64)
    return replace(found, labels=labels, months=months)


def _from_dates(labels: Sequence[str], header: str) -> Periods | None:
    texts = [_as_year(label) for label in labels]
    if not header or names_periods(header):
        texts = [_from_day_number(text) for text in texts]
    if all(text.isdecimal() and len(text) <= 4 for text in texts) and _named_months(header) == 1:
        return None
    stamps = [stamp for text in texts if (stamp := parse_date(text)) and stamp.year > 1800]
    years = [int(found[0]) for text in texts if (found := _A_YEAR.search(text))]
    is_number = any(re.fullmatch(r"-?\d+[.,]\d+", text) for text in texts)
    if len(set(years)) == len(labels) and not is_number:
        return Periods(labels, 12 * np.array(years), is_dated=True)
    is_dotted = all(re.fullmatch(r"\d{4}\.(?:0[1-9]|1[0-2])", text) for text in texts)  # 2025.01
    if len(stamps) < len(labels) or (is_number and not is_dotted):
        return None
    starts = [12 * _year_of(stamp) for stamp in stamps]
    readings = [[s.month for s in stamps], [s.day if s.either_order else s.month for s in stamps]]
    possible = [np.add(starts, months) for months in readings if max(months) <= 12]
    if not possible:
        return None
    return Periods(labels, max(possible, key=lambda months: len(set(months))), is_dated=True)


def calendar_year(label: str) -> int | None:
    """The year that a label names, or the first of two, as in 2025/26."""
    text = _from_day_number(_as_year(label))
    if found := _A_YEAR.search(text):
        return int(found[0])
    if short := re.fullmatch(r"FYE? ?'?(\d\d)", text, re.IGNORECASE):
        return 2000 + int(short[1])
    stamp = parse_date(text)
    return _year_of(stamp) if stamp and stamp.year > 1800 else None


def _year_of(stamp: Stamp) -> int:
    """Two-digit years of a projection lie ahead, though those of a history lie behind."""
    return 2000 + stamp.year % 100 if stamp.short_year else stamp.year


def _as_year(label: str) -> str:
    """Undo a spreadsheet's formatting of a year as an amount."""
    if grouped := _GROUPED_YEAR.fullmatch(label):
        return grouped[1] + grouped[2]
    return re.sub(r"^(\d+)[.,]0+$", r"\1", label)


def _from_day_number(label: str) -> str:
    if (
        re.fullmatch(r"[0-9]{5}", label)
        and _SPREADSHEET_DAYS[0] < int(label) < _SPREADSHEET_DAYS[1]
    ):
        return from_day_number(int(label)).iso
    return label


def _from_counts(labels: Sequence[str], header: str) -> Periods | None:
    counts, wordings = [], set()
    for label in labels:
        number = parse_number(label)
        if number and not number.percent:
            counts.append(number.likely)
            wordings.add("")
        elif found := _COUNT.fullmatch(label):
            counts.append(float(found[2].replace(",", ".")))
            wordings.add(f"{found[1]} {found[3]}".casefold().strip().removesuffix("s"))
        else:
            return None
    if len(wordings) != 1 or max(map(abs, counts)) > 1e6:
        return None
    wording = wordings.pop()
    if re.search(rf"\b(?:{_TOO_SHORT})\b", f"{wording} {header}".casefold()):
        return None
    unit = _named_months(wording) or _named_months(header)
    months = np.array(counts) * (unit or 12)
    months -= months.min()
    if np.abs(months - months.round()).max() > 0.1:
        return None
    is_whole = all(count.is_integer() for count in counts)
    return Periods(labels, months.round().astype(np.int64), unit is not None or not is_whole)


def period_column(table: Table, place: int, taken: Collection[int], key: str) -> Periods:
    """A column's periods, joined to any column of months or quarters within its years."""
    header, labels = table.headers[place], table.text(place)
    if periods := _years_and_parts(table, place, taken) or read_periods(labels, header):
        return periods
    odd = next((k for k, label in enumerate(labels) if not read_periods([label])), None)
    problem = f"column {show(header)} of {table.title} does not hold years, quarters or months"
    if odd is not None:
        problem += f": row {table.row_numbers[odd]} has {show(labels[odd])}"
    raise InputError(problem, "Write them all one way, such as 2025, 2025Q1 or 2025-01", key)


def _years_and_parts(table: Table, place: int, taken: Collection[int]) -> Periods | None:
    places = {
        _named_months(header): other
        for other, header in enumerate(table.headers)
        if names_periods(header) and other not in taken
    }
    places[_named_months(table.headers[place])] = place
    length = next((months for months in (1, 3, 6) if months in places), None)
    if length is None or 12 not in places or place not in (places[12], places[length]):
        return None
    year_labels, part_labels = table.text(places[12]), table.text(places[length])
    years = read_periods(year_labels, "year")
    numbers = {label: part_of_year(label) for label in set(part_labels)}
    if years is None or len(numbers) == 1:
        return None
    if not all(1 <= number <= 12 // length for number in numbers.values()):
        return read_periods(part_labels, table.headers[places[length]])  # They run on past a year.
    parts = length * np.array([numbers[label] for label in part_labels])
    name = PERIOD_NAMES[length]
    labels = [f"{y} {name} {p}" for y, p in zip(year_labels, part_labels, strict=True)]
    months = years.months + parts
    _, firsts = np.unique(years.months, return_index=True)
    if month_number(part_labels[0]) and parts[0] > 1 and (parts[firsts] == parts[0]).all():
        months = years.months + (parts - parts[0]) % 12  # A financial year, as July to June.
    return Periods(labels, months, is_dated=True)


def time_order(table: Table, place: int, times: NDArray[np.number], remedy: str) -> list[int]:
    """Return the rows in the order of their years or terms, none of which may come twice."""
    order: list[int] = np.unique(times, return_index=True)[1].tolist()
    if repeats := set(range(len(times))).difference(order):
        problem = f"{table.cell_name(min(repeats), place)} repeats an earlier one"
        raise InputError(problem, remedy, "file")
    return order


def warn_of_part_year(left_over: int, period: str, title: str, advice: str = "") -> None:
    if left_over:
        text = f"The last {left_over} of the {period}s in {title} do not make a whole year"
        warn("part-year", f"{text}, and were left out.{advice}")
