"""The cash flows of several tranches, on one calendar and in one unit."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...models import InputError
from ...models.values import placed_under
from ..tables import Reading, reader, vocabulary
from ._amounts import stated_units
from ._cash_flow_years import first_period
from ._cash_flows import CashFlowFile, flows_in, table_of
from ._yearly_table import YearlyTable

_LEAST_CALENDAR_YEAR = 1000


@dataclass(frozen=True)
class TrancheFlows(Reading):
    flows: dict[str, tuple[float, ...]]


@reader
def read_tranches(
    sources: Mapping[str, CashFlowFile], folder: Path, year: int | None
) -> TrancheFlows:
    """Read each tranche. This year is any ``first_year`` that is given, or else the earliest."""
    tables, named, flows = {}, {}, {}
    for name, source in sources.items():
        with _of_tranche(name):
            tables[name], named[name] = table_of(source, folder)
    _check_one_unit(tables)
    starts = {name: _start(table) for name, table in tables.items() if table.labels}
    for name, source in sources.items():
        table, own = tables[name], source
        if name in starts and source.first_year is None:
            is_dated = starts[name] >= _LEAST_CALENDAR_YEAR
            alike = [k for k in starts if (starts[k] >= _LEAST_CALENDAR_YEAR) == is_dated]
            stated = [first for k in alike if (first := sources[k].first_year) is not None]
            today = min(stated or [starts[k] for k in alike])
            if stated or today != starts[name]:
                own = source.model_copy(update={"first_year": today})
        sharing = [k for k in tables if k != name and _is_same_table(tables[k], table)]
        beside = {place for k in sharing for place in named[k]} - set(named[name])
        with _of_tranche(name):
            flows[name] = flows_in(table, named[name], own, year, beside)
    return TrancheFlows(flows)


@contextmanager
def _of_tranche(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise placed_under(error, f"{name}.cash_flows") from None


def _start(table: YearlyTable) -> int:
    year, count = first_period(table)
    return year or int(count // 1)


def _is_same_table(one: YearlyTable, other: YearlyTable) -> bool:
    return (one.title, one.headers) == (other.title, other.headers)


def _check_one_unit(tables: Mapping[str, YearlyTable]) -> None:
    units = {
        name: min(stated.values())
        for name, table in tables.items()
        if (stated := stated_units(table, table.figures["benefits"]))
    }
    if len(set(units.values())) > 1:
        each = ", ".join(f"{name} in {vocabulary.UNIT_NAMES[unit]}" for name, unit in units.items())
        raise InputError(f"their units differ: {each}", "Give them all in one unit")
