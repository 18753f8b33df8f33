"""The members that one file gives, and their control totals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.values import Array
from ._bands import Spread
from ._finding import Found

_WHO = {
    "active": "members at work, with salaries",
    "deferred": "deferred members, with pensions",
    "retired": "pensioners, with pensions",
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
    for status, who in _WHO.items():
        own = [total for total in totals if total.status == status]
        if own or status in always:
            amount = sum(total.payroll + total.pensions for total in own)
            parts.append(f"{sum(total.head_count for total in own):,.0f} {who} of {amount:,.0f}")
    if len(parts) > 1:
        parts[-1] = f"and {parts[-1]}"
    return "; ".join(parts)


def make_part(
    found: Found, spread: Spread, rows: Mapping[str, np.ndarray], has_bands: bool
) -> Part:
    """``rows`` has the ``status``, ``count``, ``amount`` and ``sex`` of each row or cell."""
    status, heads, amounts = (rows[name][spread.row] for name in ("status", "count", "amount"))
    heads = heads * spread.share

    def only(wanted: str, values: Array) -> Array:
        return np.where(status == wanted, values, 0.0)

    columns = {
        "age": spread.age,
        "service": spread.service,
        "salary": only("active", amounts),
        "pension": only("retired", amounts),
        "deferred_pension": only("deferred", amounts),
        "count": heads,
        "sex": rows["sex"][spread.row],
    }
    totals = []
    for name in _WHO:
        if (own := rows["status"] == name).any():
            count, amount = rows["count"][own], float(rows["count"][own] @ rows["amount"][own])
            payroll, pensions = (amount, 0.0) if name == "active" else (0.0, amount)
            totals.append(ControlTotal(found.title, name, float(count.sum()), payroll, pensions))
    return Part(columns, totals, has_bands)
