"""A valuation's amortization bases, from its own table."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

from ...models import AmortizationBase, InputError
from ...models.values import show, suggest
from ..tables import Table, note, reader, spell_amount, spell_rows, tidy, warn
from ._bases_columns import choose_base_columns, find_bases_table, units_of_bases, with_all_rows
from ._bases_file import RAMP_COLUMNS, BasesFile, BasesReading
from ._bases_rows import BaseRow, read_base_rows, without_totals


@reader
def read_bases(source: BasesFile, folder: Path = Path()) -> BasesReading:
    """Read a valuation's table of amortization bases.

    Args:
        source: Where the table is, and how to read it.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        Each `AmortizationBase` in ``bases``, with ``notes`` and ``warnings``. ``unit`` is the unit
        that the balances' header or else the table's title states, such as 1000 for "($000)", or
        None. The amounts have not been multiplied by it.
    """
    table, balance = find_bases_table(source, folder)
    table = with_all_rows(table, balance, source)
    places = choose_base_columns(table, balance, source)
    unit, payment_scale = units_of_bases(table, places)
    rows = read_base_rows(table, places, payment_scale)
    schedules = _match_schedules(source, rows, table)
    rows = without_totals(rows, schedules)
    if not rows:
        raise InputError(f"{table.title} lists no bases", "Give each base a row", "file")

    bases = []
    for row in rows:
        if row.index in schedules:
            bases.append(_scheduled_base(row, schedules[row.index]))
        else:
            bases.append(_base(row, rows, "payment" in places))
    if "payment" in places:
        _check_payments(table, [row for row in rows if row.index not in schedules])
    bases += source.more

    replace(table, rows=[row.index for row in rows]).report()
    return BasesReading(tuple(bases), unit, notes=(_summary(bases, unit),))


def _called(name: str, rows: Sequence[BaseRow]) -> list[BaseRow]:
    return [row for row in rows if row.name and row.name.casefold() == tidy(name).casefold()]


def _match_schedules(
    source: BasesFile, rows: Sequence[BaseRow], table: Table
) -> dict[int, tuple[float, ...]]:
    """The payments that were given, by the place of their base's row."""
    names = dict.fromkeys(row.name for row in rows if row.name)
    matched: dict[int, tuple[float, ...]] = {}
    for name, payments in source.schedules.items():
        key, found = f"schedules.{show(name)}", _called(name, rows)
        if not found:
            remedy = suggest(name, names) if names else "Set columns.name to the column of names"
            raise InputError(f"no base in {table.title} has this name", remedy, key)
        if len(found) > 1:
            places = spell_rows(table.grid, [row.index for row in found])
            remedy = "Give the base a name of its own in the file"
            raise InputError(f"{places} of {table.title} share this name", remedy, key)
        if found[0].index in matched:
            raise InputError(f"{found[0].title} has two schedules", "Keep one", key)
        matched[found[0].index] = payments
    return matched


def _checked(row: BaseRow, key: str, **fields: Any) -> AmortizationBase:
    if "balance" not in row.figures:
        raise InputError(f"{row.title} has no balance", "Fill it in, or remove the row", "file")
    try:
        return AmortizationBase(name=row.name, **fields)
    except InputError as error:
        subject = error.key if error.value is None else f"{error.key} = {show(error.value)}"
        problem = f"in {row.title}, {subject}: {error.problem}"
        raise InputError(problem, error.remedy, key) from None


def _base(row: BaseRow, rows: Sequence[BaseRow], has_payments: bool) -> AmortizationBase:
    if "balance" in row.figures and "years" not in row.figures:
        remedy = "Fill in its years, or "
        name = json.dumps(row.name, ensure_ascii=False)  # In full, so that it can be copied.
        if len(_called(row.name, rows)) != 1:
            remedy += "give it a name of its own in the column of names and "
            name = '"its name"'
        remedy += f"list its payments, this year's first, as schedules = {{ {name} = [...] }}"
        raise InputError(f"{row.title} has a balance but no years", remedy, "schedules")
    whole = {k: int(n) for k, n in row.figures.items() if k in RAMP_COLUMNS and n.is_integer()}
    fields = {**row.figures, **whole}
    # With no years either, a payment of 0 would hide that the balance is never paid.
    if has_payments and fields.get("years"):
        fields.setdefault("payment", 0.0)
    return _checked(row, "file", **fields)


def _scheduled_base(row: BaseRow, payments: Sequence[float]) -> AmortizationBase:
    base = _checked(row, "schedules", balance=row.figures.get("balance"), payments=payments)
    note(f"The base in {row.title} takes its payments from schedules.")
    in_file = row.figures.get("payment")
    if in_file is not None and not math.isclose(in_file, payments[0], rel_tol=0.005):
        warn(
            "bases-schedule-differs",
            f"The schedule for {row.title} starts with {spell_amount(payments[0])}, but the file "
            f"has {spell_amount(in_file)} for this year. The schedule was used.",
        )
    return base


def _check_payments(table: Table, rows: Sequence[BaseRow]) -> None:
    if blank := [row.index for row in rows if "payment" not in row.figures]:
        places = spell_rows(table.grid, blank)
        note(f"No payment is shown in {places}, so nothing is paid this year.")
    pairs = [(row.figures["balance"], row.figures.get("payment", 0.0)) for row in rows]
    shares = [payment / balance for balance, payment in pairs if balance and payment]
    of_gains = [payment for balance, payment in pairs if balance < 0 and payment]
    doubt = ""
    if rows and not shares:
        doubt = "are all blank or 0"
    elif shares and not 0.002 < median(map(abs, shares)) < 2:
        doubt = "are out of proportion to the balances, as if in another unit"
    elif shares and (median(shares) < 0 or (len(of_gains) > 1 and min(of_gains) > 0)):
        doubt = "often have the opposite sign to their balances"
    if doubt:
        warn(
            "bases-odd-payments", f"The payments in {table.title} {doubt}. They were used as given."
        )


def _summary(bases: Sequence[AmortizationBase], unit: float | None) -> str:
    count = "There is 1 base" if len(bases) == 1 else f"There are {len(bases)} bases"
    text = f"{count}, with a total balance of {spell_amount(math.fsum(b.balance for b in bases))}"
    fixed = [base.payments[0] if base.payments else base.payment for base in bases]
    if known := [payment for payment in fixed if payment is not None]:
        text += f" and a total payment this year of {spell_amount(math.fsum(known))}"
        if len(known) < len(bases):
            text += f" for the {len(known)} whose payment is given"
    if unit and unit != 1:
        text += f", in units of {unit:,.0f}"
    return f"{text}."
