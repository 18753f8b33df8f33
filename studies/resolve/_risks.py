"""The tables [inflation] and [liability_change], which a plan takes as two of its fields."""

from collections.abc import Mapping
from typing import Any

from ...models import Inflation, LiabilityChange, Plan
from ..file import Document, build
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
        fields["inflation_risk"] = build(Inflation, tables["inflation"], "inflation")
    if "liability_change" in tables:
        table = tables["liability_change"]
        fields["liability_change"] = build(LiabilityChange, table, "liability_change")
    # Nothing that a plan checks reads these, and a second valuation could be slow.
    return plan.model_copy(update=fields) if fields else plan, tables
