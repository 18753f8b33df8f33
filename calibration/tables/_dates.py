"""The usual spellings of a year, a quarter, a month or a day."""

import datetime
import re
import unicodedata
from typing import NamedTuple

# Beginnings of the month names in English, German, French, Spanish, Italian, Dutch, Portuguese.
_MONTH_NAMES = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_LONGEST_DATE = 50
_ISO_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_TIME = re.compile(
    r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt)?(?:[-+][\d:]+)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FOOTNOTE = re.compile(r" ?(?:\*+|\([a-z]\)|\[\w\])$")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b(?: of)?")
_TWO_NUMBERS = re.compile(r"\d -?\d")  # "2001 5.5" is a year and a return, not 5 May.
_ALLOWED = re.compile(r"[a-z0-9][a-z0-9 ./,:'-]*")


class Stamp(NamedTuple):
    """A date as it is written. The month or the day is 0 where the spelling has none."""

    year: int
    month: int = 0
    day: int = 0
    either_order: bool = False
    """Written like 01/02/2020. ``month`` holds the first number, and ``day`` the second."""
    short_year: bool = False

    @property
    def iso(self) -> str:
        return f"{self.year}-{self.month:02}-{self.day:02}"


def parse_date(cell: str) -> Stamp | None:
    """Return the date in a cell, as far as the cell alone can tell."""
    if iso := _ISO_DAY.fullmatch(cell):
        return _checked(int(iso[1]), int(iso[2]), int(iso[3]))
    if len(cell) > _LONGEST_DATE:
        return None
    text = _plain(cell)
    for ornament in (_FOOTNOTE, _TIME, _WEEKDAY, _ORDINAL):
        text = ornament.sub("", text)
    if not _ALLOWED.fullmatch(text):
        return None
    words = re.findall("[a-z]+", text)
    numbers = re.findall("[0-9]+", text)
    if not words and not _TWO_NUMBERS.search(text):
        return _from_numbers(numbers)
    if len(words) != 1 or not numbers:
        return None
    return _from_word(words[0], numbers, text)


def month_number(cell: str) -> int | None:
    """Return the month that a name stands for."""
    name = _plain(cell).rstrip(".")
    if not name.isalpha() or len(name) > 10:
        return None
    return next((n for n, start in enumerate(_MONTH_NAMES, 1) if re.match(start, name)), None)


def is_real(year: int, month: int, day: int) -> bool:
    try:
        datetime.date(year, month, day)
    except (ValueError, OverflowError):
        return False
    return True


def _plain(cell: str) -> str:
    text = re.sub("[–—‐‑−年月日]", "-", cell.casefold())
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join("".join(letters).split()).lstrip("'")


def _checked(year: int, month: int, day: int | None = None, short: bool = False) -> Stamp | None:
    if not is_real(year, month, 1 if day is None else day):
        return None
    return Stamp(year, month, day or 0, short_year=short)


def _full_year(digits: str) -> int:
    """A history lies in the past, so a two-digit year is the latest such year."""
    if len(digits) != 2:
        return int(digits)
    this_year = datetime.date.today().year
    return this_year - (this_year - int(digits)) % 100


def _from_numbers(numbers: list[str]) -> Stamp | None:
    values = [int(number) for number in numbers]
    match [len(number) for number in numbers]:
        case [4]:
            return Stamp(values[0])
        case [6]:
            return _checked(*divmod(values[0], 100))
        case [8]:
            return _checked(values[0] // 10_000, *divmod(values[0] % 10_000, 100))
        case [4, 2 | 4 as size] if values[1] > 12 or values[1] == 0:
            if values[1] == (values[0] + 1) % 10**size:  # A financial year, as 2019/20.
                return Stamp(values[0] + 1)
        case [4, 1 | 2]:
            return _checked(values[0], values[1])
        case [1 | 2, 4]:
            return _checked(values[1], values[0])
        case [4, 1 | 2, 1 | 2]:
            return _checked(values[0], values[1], values[2])
        case [1 | 2, 1 | 2, 2 | 4 as size]:
            year = _full_year(numbers[2])
            first, second = values[:2]
            if is_real(year, first, second) or is_real(year, second, first):
                return Stamp(year, first, second, either_order=True, short_year=size == 2)
    return None


def _from_word(word: str, numbers: list[str], text: str) -> Stamp | None:
    sizes = [len(number) for number in numbers]
    if word in ("fy", "cy"):
        if sizes == [2]:
            return Stamp(_full_year(numbers[0]), short_year=True)
        if sizes == [4, 2] and int(numbers[1]) == (int(numbers[0]) + 1) % 100:
            return Stamp(int(numbers[0]) + 1)
        if sizes in ([4], [4, 4]):
            return _from_numbers(numbers)
        return None
    if word in ("q", "m", "h") and len(numbers) == 2:
        year_first = sizes[0] == 4 or (sizes == [2, 1] and not text.startswith(word))
        if year_first:
            year, part = numbers
        else:
            part, year = numbers
        months = {"m": 1, "q": 3, "h": 6}[word]
        if len(year) not in (2, 4):
            return None
        return _checked(_full_year(year), int(part) * months, short=len(year) == 2)
    month = month_number(word)
    if month is None:
        return None
    match sizes:
        case [2 | 4 as size]:
            return _checked(_full_year(numbers[0]), month, short=size == 2)
        case [4, 1 | 2]:
            return _checked(int(numbers[0]), month, int(numbers[1]))
        case [1 | 2, 2 | 4 as size]:
            return _checked(_full_year(numbers[1]), month, int(numbers[0]), short=size == 2)
    return None


def part_of_year(text: str) -> int:
    """Return the number of a month, a quarter or a half-year, or 0 if the text names none."""
    if digits := re.fullmatch(r"[MQH]?([0-9]{1,2})(?:\.0)?", text, re.IGNORECASE):
        return int(digits[1])
    return month_number(text) or 0


def from_day_number(number: int, from_1904: bool = False) -> Stamp:
    """Return the date that a spreadsheet's day number stands for."""
    start = datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30)
    day = start + datetime.timedelta(days=number)
    return Stamp(day.year, day.month, day.day)
