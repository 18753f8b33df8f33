"""From a user's file to a life table, with an account of what was read."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...models import InputError, LifeTable
from ...models.life import OLDEST
from ...models.values import Array, show
from ..tables import needless, note, reader, warn
from ._abridged import fill_in
from ._ages import read_ages
from ._content import check_content, check_death_rates
from ._file import Candidate, LifeTableFile
from ._layout import ages_beside, find_life_table, find_q, is_usual, likely_q, stated_sex
from ._lives import Chooser, Lives
from ._units import as_fractions

_ENDS_YOUNG = 0.3
_ADULT = 40
_ODD_STEP = 5


@dataclass(frozen=True)
class LifeTableReading:
    """A life table, and an account of how it was read.

    Args:
        table: The table, with q as fractions.
        notes: What was read, and how the table is closed at its last age.
        warnings: Doubts about the reading. Each has a ``code``.
    """

    table: LifeTable
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class RatesReading(LifeTableReading):
    """Also says whose rates they are."""

    sex: str | None = None
    """The one that the file says they are for."""
    chosen_by: frozenset[str] = frozenset()
    """Which of "sex" and "status" the file has other rates for."""


def read_life_table(source: LifeTableFile, folder: Path = Path()) -> LifeTableReading:
    """Read a life table from a CSV, text, workbook or XTbML file.

    Args:
        source: Where the table is, and how to read it.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        The table, with notes on what was read and how it is closed.

    Example:
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     path = Path(folder, "table.csv")
        ...     _ = path.write_text("age,qx\\n98,0.3\\n99,0.5\\n100,1\\n")
        ...     table = read_life_table(LifeTableFile(file=path)).table
        >>> table.first_age, table.q
        (98, (0.3, 0.5, 1.0))
    """
    return with_closure(read_rates(source, folder, Lives()))


@reader
def with_closure(reading: LifeTableReading) -> LifeTableReading:
    """Return the same reading, with words on how the table ends."""
    table = reading.table
    last, end, q = table.first_age + len(table.q) - 1, int(table.span[1]), table.q[-1]
    if end <= last:
        note(f"The life table closes itself: q is 1 at age {end}.")
        if any(0 < later < 1 for later in table.q[end - table.first_age :]):
            warn("unreachable-ages", f"q is 1 at age {end}, so no one reaches ages up to {last}.")
    else:
        note(
            f"The last q, {q:.6g} at age {last}, is below 1. The table is closed with q = 1 at "
            f"age {end}: those who reach that age get one more payment."
        )
        if q < _ENDS_YOUNG:
            warning = (
                f"The life table ends young: q is only {q:.3g} at its last age, {last}, yet "
                f"everyone is taken to die at {end}. Annuities and life expectancy are "
                'understated. Use a table that runs to old age, or set fit = "makeham".'
            )
            warn("life-table-ends-young", warning)
    return LifeTableReading(table, reading.notes, reading.warnings)


@reader
def read_rates(source: LifeTableFile, folder: Path, wanted: Lives) -> RatesReading:
    """``wanted`` chooses where the file has both sexes, or both employees and retirees."""
    chooser = Chooser(wanted)
    found = find_life_table(source, folder, chooser)
    found.report()
    check_content(found)
    try:
        place = find_q(found, source.column, chooser)
    except InputError:
        _check_not_a_scale(found)
        raise
    age_place, name = ages_beside(found, place), show(found.key_of(place))
    written = found.needed_numbers(place)
    if np.isnan(written).all():
        raise InputError(f"{found.title} has no values of q", "Fill them in", "file")
    values, units = as_fractions(found, place, written, source.units)
    # Tables side by side may differ in length.
    own = [k for k, age in enumerate(found.text(age_place)) if age or not np.isnan(values[k])]
    order = np.array(own)[np.argsort(read_ages(found.take(own), age_place).firsts)]
    filled = np.flatnonzero(~np.isnan(values[order]))
    kept = order[filled[0] : filled[-1] + 1]
    rows = found.take(kept.tolist())
    ages = read_ages(rows, age_place)
    listed = np.array(ages.firsts) + found.years_since_issue
    first, q = int(listed[0]), values[kept]
    check_death_rates(found.title, found.headers[place], listed, written[kept])
    rows.refuse(np.isnan(q), f"has no q at age {listed[np.isnan(q).argmax()]}", "Fill it in")
    rows.refuse(q < 0, "has a q below 0", "Correct it")
    if q.max() > 1:
        problem = f"{rows.cell_name(int((q > 1).argmax()), place)}, read {units}, is a q above 1"
        remedy = 'Correct it, or set units = "percent" or units = "per-thousand"'
        raise InputError(problem, remedy, "units")
    if ages.is_abridged:
        q = fill_in(rows, place, ages, q, source.q_covers)[: OLDEST + 1 - first]
    elif source.q_covers:
        problem = f"{found.title} has a row for each age, so this would be ignored"
        raise needless(problem, "q_covers", source.q_covers)
    last = first + len(q) - 1
    note(f"Took q{chooser.whose()} from column {name}, {units}, for ages {first} to {last}.")
    if len(kept) < len(order):
        note(f"Left out {len(order) - len(kept)} ages at the ends, which have no q.")
    if found.description:
        note(f"The file describes it as: {found.description[:300].rstrip('.')}.")
    is_told = source.column is not None or is_usual(found.headers[place]) or chooser.chosen_by
    if not is_told and not re.fullmatch(r"#?\d+", found.headers[place]):
        warning = f"No column is named q, so {name} was taken to be q. Check that it is."
        warn("guessed-q-column", warning)
    stated = found.facts.get("maxscalevalue", "")
    if re.fullmatch("[0-9]{1,3}", stated) and int(stated) != ages.firsts[-1]:
        warning = f"{found.title} says that it ends at age {stated}, but it ends at {last}."
        warn("last-age-mismatch", warning)
    chooser.warn_of_others(found.title)
    _warn_of_oddities(first, q)
    table = LifeTable(first_age=first, q=tuple(float(f"{value:.15g}") for value in q))
    sex = stated_sex(found, place, source, chooser)
    return RatesReading(table, sex=sex, chosen_by=frozenset(chooser.chosen_by))


def _check_not_a_scale(found: Candidate) -> None:
    """It would be no help to ask which column of a scale is q."""
    for place in likely_q(found)[-1:]:
        try:
            values = found.numbers(place)
            ages = np.array(read_ages(found, found.age_places[0]).firsts)
        except InputError:
            return
        order = np.argsort(ages)
        check_death_rates(found.title, found.headers[place], ages[order], values[order])


def _warn_of_oddities(first: int, q: Array) -> None:
    """Warn of signs of a slip, or of a column that is not q."""
    start = max(first, _ADULT)
    adult = q[start - first :]
    adult = adult[: min(np.flatnonzero(adult == 1), default=len(adult))]
    jumps = (adult[1:] > _ODD_STEP * adult[:-1]) | (adult[:-1] > _ODD_STEP * adult[1:])
    if len(adult) > 10 and adult[-1] < adult[0]:
        warning = f"q is lower at age {start + len(adult) - 1} than at {start}. Check that it is q."
        warn("q-falls-with-age", warning)
    elif jumps.any():
        at = jumps.argmax()
        step = f"from {adult[at]:.6g} at age {start + at} to {adult[at + 1]:.6g} at the next"
        warn("q-jump", f"q goes {step}. Check both for a slip.")
