"""The tables [inflation] and [liability_change], which a plan takes as two of its fields."""

from collections.abc import Mapping
from typing import Any

from ...calibration import InflationFile, fit_inflation
from ...models import Inflation, InputError, LiabilityChange, Plan
from ..file import Document, build, keyed
from ._inputs import Inputs

RISK_TABLES = {"inflation_risk": "inflation", "liability_change": "liability_change"}
"""The table of a study that gives each of these fields of a plan."""


def with_risks(plan: Plan, document: Mapping[str, Any], inputs: Inputs) -> tuple[Plan, Document]:
    """Return the plan with the study's risks; and their tables, with figures in place of files."""
    fields: dict[str, Any] = {}
    tables = {
        name: document[name] for name in RISK_TABLES.values() if document.get(name) is not None
    }
    if "inflation" in tables:
        tables["inflation"] = with_fitted_inflation(tables["inflation"], inputs)
        fields["inflation_risk"] = build(Inflation, tables["inflation"], "inflation")
    if "liability_change" in tables:
        table = tables["liability_change"]
        fields["liability_change"] = build(LiabilityChange, table, "liability_change")
    # Nothing that a plan checks reads these, and a second valuation could be slow.
    return plan.model_copy(update=fields) if fields else plan, tables


def with_fitted_inflation(table: Any, inputs: Inputs) -> Any:
    """Return [inflation] with figures in place of any history. Those that are typed prevail."""
    if not isinstance(table, dict) or "history" not in table:
        return table
    typed, key = dict(table), "inflation.history"
    given = typed.pop("history")
    if "series" in typed or typed.keys() >= {"mean", "persistence", "shock", "last"}:
        problem = "the other keys give all that would be fitted, so this would be ignored"
        raise InputError(problem, "Remove it, or remove them", key, given)
    if not isinstance(given, dict):
        raise InputError("not a table", 'Write history = { file = "cpi.csv" }', key, given)
    source = build(InflationFile, given, key)
    with keyed(key):
        fit = inputs.once("inflation", given, lambda: fit_inflation(source, inputs.folder))
    return fit.table | typed
