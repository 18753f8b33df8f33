"""The members that one file gives, and their control totals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ._bands import spread_over
from ._doubts import doubt_odd_cells
from ._finding import Found

_WHO = {
    "active": ("salary", "members at work, with salaries"),
    "deferred": ("deferred_pension", "deferred members, with pensions"),
    "retired": ("pension", "pensioners, with pensions"),
}


@dataclass(frozen=True)
class ControlTotal:
    """The members of one status in one file. Amounts are yearly, in the plan's money."""

    file: str
    status: str
    head_count: float
    payroll: float
    pensions: float


@dataclass(frozen=True)
class Part:
    columns: Mapping[str, np.ndarray]
    """The arguments of `Members`."""
    totals: Sequence[ControlTotal]
    has_bands: bool


def spell_totals(totals: Sequence[ControlTotal], always: Sequence[str] = ()) -> str:
    parts = []
    for status, (_, who) in _WHO.items():
        own = [total for total in totals if total.status == status]
        if own or status in always:
            amount = sum(total.payroll + total.pensions for total in own)
            parts.append(f"{sum(total.head_count for total in own):,.0f} {who} of {amount:,.0f}")
    if len(parts) > 1:
        parts[-1] = f"and {parts[-1]}"
    return "; ".join(parts)


def make_part(found: Found, rows: Mapping[str, np.ndarray], evenly: bool, key: str) -> Part:
    """Return the members in some rows of a list, or in the cells of a grid.

    Each has an ``age`` and a ``service`` as bands, a ``status``, ``count``, ``amount`` and ``sex``,
    a ``name`` for messages, and whether it ``is_banded``.
    """
    status, heads, amounts = rows["status"], rows["count"], rows["amount"]
    row, age, service, odd = spread_over(rows["age"], rows["service"], status == "active", evenly)
    odd &= rows["is_banded"]
    doubt_odd_cells(found, rows["name"][odd].tolist(), heads[odd].sum(), heads.sum(), key)
    shares = 1 / np.bincount(row)[row]
    columns = {
        "age": age,
        "service": service,
        "count": heads[row] * shares,
        "sex": rows["sex"][row],
    }
    totals = []
    for name, (role, _) in _WHO.items():
        own = status == name
        columns[role] = np.where(own, amounts, 0.0)[row]
        if own.any():
            amount = float(heads[own] @ amounts[own])
            paid = (amount, 0.0) if name == "active" else (0.0, amount)
            totals.append(ControlTotal(found.title, name, float(heads[own].sum()), *paid))
    return Part(columns, totals, bool(rows["is_banded"].any()))
