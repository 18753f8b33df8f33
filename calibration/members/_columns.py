"""Which column of a list holds what."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...models import InputError
from ...models.values import show, suggest
from ..tables import Cell, is_figure, is_missing, read_label, tidy, vocabulary
from ._finding import Found
from ._source import MemberFile
from ._statuses import are_statuses
from ._units import MONEY


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_ANY = _set("of in at as on per the a s x current member employee participant valuation")
_SCALE = _set("thousand thousands million millions billion billions k m mm mn bn")
_AMOUNT = _SCALE | _set(
    "annual annually annualized annualised annum yearly year yr pa monthly month months mo mth "
    "mthly pm pcm weekly week wk pw biweekly bi semi semimonthly fortnightly fortnight quarterly "
    "quarter hourly hour hr daily day total sum aggregate average avg mean amount amt gross paid "
    "payable usd eur gbp chf cad aud us dollars euros pounds or"
)
_SPAN = _set("year years yr yrs month months mths mos weeks days band group range average avg mean")
_DATE = _set("date dt day year dd mm yy yyyy ddmmyyyy mmddyyyy yyyymmdd d m y")
_PAY = _set("salary salaries pay payroll earnings compensation wage wages remuneration")
_PENSION = _set("pension pensions benefit benefits annuity annuities")
_EARNED = _set("deferred accrued preserved vested")
HEADS = _set(
    "count counts headcount lives members actives employees retirees pensioners annuitants "
    "participants beneficiaries deferreds people persons"
)
# For each role: words of which the header has one, and the only others that it may have.
_WORDS = {
    "age": (_set("age ages"), _SPAN | _set("attained last nearest birthday exact date")),
    "birth_date": (_set("birth dob born birthdate dateofbirth birthday"), _DATE),
    "service": (
        _set("service svc yos tenure"),
        _SPAN | _set("credited credit pensionable length past accrued completed total hours"),
    ),
    "hire_date": (
        _set("hire hired hiredate doh doj joined joining entry start started employment service"),
        _DATE | _set("original plan scheme"),
    ),
    "salary": (_PAY, _AMOUNT | _PENSION | _set("base basic pensionable covered")),
    "pension": (_PENSION, _AMOUNT | _PAY | _set("payment payments retirement")),
    "deferred_pension": (_EARNED, _AMOUNT | _PENSION),
    "count": (HEADS, _SCALE | _set("number no num head active retired deferred total")),
    "status": (_set("status"), _set("membership employment emp plan scheme pension code")),
    "sex": (_set("sex gender"), _set("code m f")),
}
_KNOWN = {"of", "member", "employee", "current"} | {
    word for needed, allowed in _WORDS.values() for word in needed | allowed if len(word) > 2
}
_LONGEST_WORD = 40
# "Number retired" counts heads, but "Retiree number" names one.
_NUMBER_OF = (
    rf"^(?:n|no|num|number)\W*(?:of )?(?:ret|retire[de]?|act|active|deferred|{'|'.join(HEADS)})$"
)
_MAY_BE_STATUS = _set("type kind category class group state section")
_SAMPLE_CELLS = 300
_ASKED_ABOUT = ("service", "salary", "pension", "count")


@lru_cache(maxsize=4096)
def _parts_of(word: str) -> tuple[str, ...]:
    """Return the known words of which a word is wholly made, or nothing if there are none."""
    if word in _KNOWN:
        return (word,)
    for size in range(2, min(len(word), _LONGEST_WORD)):
        if len(word) < _LONGEST_WORD and word[:size] in _KNOWN and (rest := _parts_of(word[size:])):
            return word[:size], *rest
    return ()


def words_of(header: Cell) -> frozenset[str]:
    """Return a header's words, even where they run together, as in "DateofHire"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", tidy(header))
    text = re.sub(r"(?<=\b\w)\.", "", text)  # D.O.B. and p.a.
    words = re.findall(r"[^\W\d_]+", text.casefold())
    return frozenset(part for word in words for part in _parts_of(word) or [word])


@lru_cache(maxsize=1024)
def roles_of(header: Cell) -> frozenset[str]:
    """What a header plainly means. "Salary or pension" means two things."""
    words = words_of(header)
    roles = {
        role
        for role, (needed, allowed) in _WORDS.items()
        if words & needed and words <= needed | allowed | _ANY
    }
    if vocabulary.says(_NUMBER_OF, tidy(header)):
        roles.add("count")
    if not words & _PENSION:
        roles.discard("deferred_pension")
    if not words & {"date", "dt"} and words & {"service", "employment"}:
        roles.discard("hire_date")
    return frozenset(roles)


def place_of_ages(cells: Sequence[Cell]) -> int | None:
    """The column of ages or of dates of birth, if this row is the header of a list."""
    for role in ("age", "birth_date"):
        if places := [place for place, cell in enumerate(cells) if role in roles_of(cell)]:
            return min(places, key=lambda place: len(tidy(cells[place])))
    return None


def _meanings(found: Found, place: int) -> frozenset[str]:
    return roles_of(found.headers[place]) or roles_of(found.heading(place))


def has_amounts(source: MemberFile, found: Found) -> bool:
    """Return whether a table has a column of money, by a usual header or by the study's."""
    named = {source.columns.get(role, "").casefold() for role in MONEY}
    meanings = {role for place in range(len(found.headers)) for role in _meanings(found, place)}
    return not meanings.isdisjoint(MONEY) or not named.isdisjoint(map(str.casefold, found.headers))


def has_figures(found: Found, place: int) -> bool:
    """Return whether the column is mostly of figures or bands, where it is filled."""
    filled = (cell for cell in found.cells(place) if cell != "" and not is_missing(cell))
    cells = list(itertools.islice(filled, _SAMPLE_CELLS))
    return 2 * sum(bool(is_figure(cell) or read_label(cell)) for cell in cells) >= len(cells) > 0


@dataclass(frozen=True)
class Columns:
    places: dict[str, int]
    """By role. One column may serve for both salaries and pensions."""
    unused: list[int]
    """Apart from those that the study says to ignore."""
    spare: dict[str, int]
    """Dates that are not needed, since there are ages or service."""


def choose_columns(found: Found, source: MemberFile, only_pensions: bool) -> Columns:
    """``only_pensions`` says that the list is not expected to have members at work."""
    places = {role: found.place(name, f"columns.{role}") for role, name in source.columns.items()}
    ignored = {found.place(name, "ignore") for name in source.ignore}
    for role, place in places.items():
        if place in ignored:
            problem = f"{found.name(place)} is also given as columns.{role}"
            raise InputError(problem, "Remove one of the two", "ignore")
    for date, years in (("birth_date", "age"), ("hire_date", "service")):
        if date in places and years in places:
            problem = f"it would be ignored, since columns.{years} is given"
            raise InputError(problem, "Remove one of the two", f"columns.{date}")
    free = [place for place in range(len(found.headers)) if place not in ignored]

    def fill(role: str, among: Sequence[int]) -> None:
        if role not in places and (place := _only_one(found, role, among)) is not None:
            places[role] = place

    unnamed = [place for place in free if place not in places.values()]
    for role in ("status", "sex", "count", "deferred_pension"):
        fill(role, unnamed)
    for place in unnamed:
        if "status" not in places and _holds_statuses(found, place, only_pensions):
            places["status"] = place
    for role in ("salary", "pension"):
        fill(role, free if "status" in places else unnamed)
    if "pension" not in source.columns and not source.status and _is_fringe(found, places):
        del places["pension"]
    spare = {}
    for years, date in (("age", "birth_date"), ("service", "hire_date")):
        if date not in places:
            fill(years, unnamed)
        if years not in places and (years == "age" or not only_pensions):
            fill(date, unnamed)
        elif dates := [place for place in unnamed if date in _meanings(found, place)]:
            spare[date] = dates[0]
    if not places.keys() & set(MONEY) and (only_pensions or "status" in places or source.status):
        bare = [k for k in unnamed if k not in places.values() and _is_bare_amount(found, k)]
        if len(bare) == 1:
            places["pension"] = bare[0]
            if not only_pensions and places.keys() & {"service", "hire_date"}:
                places["salary"] = bare[0]
    unused = [place for place in free if place not in places.values()]
    _check_nothing_is_missed(found, places, unused, only_pensions)
    return Columns(places, unused, spare)


def _is_fringe(found: Found, places: dict[str, int]) -> bool:
    """Benefits that only those with a salary have are no pensions in payment."""
    if "status" in places or not places.keys() >= {"salary", "pension"}:
        return False
    if words_of(found.headers[places["pension"]]) & {"pension", "pensions"}:
        return False
    rows = zip(found.cells(places["salary"]), found.cells(places["pension"]), strict=True)
    return all(is_figure(pay) and pay not in (0, "0") for pay, other in rows if is_figure(other))


def _only_one(found: Found, role: str, among: Sequence[int]) -> int | None:
    headers = found.headers
    fitting = [place for place in among if role in _meanings(found, place)]
    exact = [place for place in fitting if words_of(headers[place]) == words_of(role)]
    exact = [place for place in exact if headers[place].casefold() == role] or exact
    if not exact and role not in ("status", "sex"):
        fitting = [place for place in fitting if has_figures(found, place)]
    fitting = exact or fitting
    if len(fitting) < 2:
        return next(iter(fitting), None)
    names = [found.key_of(place) for place in fitting]
    remedy = f"Set columns.{role} to the one to use"
    if role in (*MONEY, "count"):
        remedy += ". If they must be added up, do that in the file"
    problem = f"{found.title} has several columns that could be the {role}: {show(names)}"
    raise InputError(problem, remedy, f"columns.{role}")


def _holds_statuses(found: Found, place: int, only_pensions: bool) -> bool:
    """A column called Type or Kind, or with no name, is the status if its words are statuses."""
    words = words_of(found.headers[place]) - _ANY - {"membership"}
    return words <= _MAY_BE_STATUS and are_statuses(set(found.text(place)), only_pensions)


def _is_bare_amount(found: Found, place: int) -> bool:
    """Under a header such as "Annual amount", the status says what the figure is."""
    words = words_of(found.headers[place]) - _ANY
    is_vague = words <= {"total", "sum", "year", "month", "day"}
    return words <= _AMOUNT and not is_vague and has_figures(found, place)


def _check_nothing_is_missed(
    found: Found, places: dict[str, int], unused: Sequence[int], only_pensions: bool
) -> None:
    headers = found.headers
    have = {*places, *(["service"] if "hire_date" in places else [])}
    if only_pensions:
        have |= {"service", "salary"}
    for role in _ASKED_ABOUT:
        alike = [place for place in unused if words_of(headers[place]) & {role, f"{role}s"}]
        alike = [place for place in alike if has_figures(found, place)]
        alike = [place for place in alike if not words_of(headers[place]) & {"date", "age", "id"}]
        if role not in have and alike:
            name = show(found.key_of(alike[0]))
            raise InputError(
                f"{found.title} has no column {show(role)}, but has {name}",
                f"If that is it, set columns.{role} = {name}; if not, set ignore = [{name}]",
                f"columns.{role}",
            )
    if not have & {"age", "birth_date"}:
        absent = "age"
    elif not places.keys() & set(MONEY):
        absent = "salary" if "service" in have and not only_pensions else "pension"
    elif "status" not in have and ("salary" in have) != ("service" in have):
        absent = "service" if "salary" in have else "salary"
    else:
        return
    remedy = f"Name it. {suggest(absent, [headers[place] for place in unused] or headers)}"
    raise InputError(f"{found.title} has no column {show(absent)}", remedy, f"columns.{absent}")
