"""A plan's scheme and its further tiers, with figures in place of any file of rates."""

from functools import partial
from typing import Any

from ...calibration.members import RatesFile, read_scheme_rates
from ...models import InputError
from ...models.members import RATE_TABLES
from ...models.values import read_rate
from ..file import Table, build, keyed
from ._inputs import Inputs
from ._members import resolve_members


def with_rates_from_files(scheme: Any, inputs: Inputs) -> Any:
    if not isinstance(scheme, dict):
        return scheme
    resolved = dict(scheme)
    for key, by in RATE_TABLES.items():
        given = scheme.get(key)
        if isinstance(given, str) and given.lower().endswith((".csv", ".txt", ".xls", ".xlsx")):
            raise InputError("not a table", f'Write {key} = {{ file = "{given}" }}', key, given)
        if isinstance(given, dict) and given.keys() & RatesFile.model_fields.keys():
            source = build(RatesFile, given, key)
            later = _later_rise(scheme) if "salary" in key else None
            read = partial(read_scheme_rates, source, by, "salary" in key, inputs.folder, later)
            with keyed(key):
                resolved[key] = inputs.once(key, given, read).rates
    return resolved


def _later_rise(scheme: Table) -> float | None:
    """Return the rise that follows a table of them. The scheme itself refuses a bad one."""
    try:
        return read_rate(scheme["salary_growth"])
    except (KeyError, InputError):
        return None


def resolve_tiers(plan: Table, inputs: Inputs) -> tuple[list[Table], list[Table]]:
    """The tiers; and what a result records. A tier's scheme lists what differs from the plan's."""
    given = plan["tiers"]
    if not isinstance(given, list) or not all(isinstance(tier, dict) for tier in given):
        remedy = 'Write tiers = [{ members = "tier2.csv", scheme = { accrual = "1.5%" } }]'
        raise InputError("not a list of tables", remedy, "tiers", given)
    tiers, recorded = [], []
    for index, table in enumerate(given):
        tier, record = dict(table), dict(table)
        if "members" in table:
            with keyed(f"tiers.{index}.members"):
                tier["members"], record["members"] = resolve_members(
                    table["members"], plan.get("valuation_date"), inputs
                )
        if isinstance(table.get("scheme"), dict) and isinstance(plan.get("scheme"), dict):
            with keyed(f"tiers.{index}.scheme"):
                record["scheme"] = with_rates_from_files(table["scheme"], inputs)
            tier["scheme"] = plan["scheme"] | record["scheme"]
        tiers.append(tier)
        recorded.append(record)
    return tiers, recorded
