"""The [mortality] table, turned into a model."""

from ..models import ForceTable, LifeTable, Makeham, Mortality
from ._inputs import Inputs
from ._tables import Table, build


def resolve_mortality(table: Table, inputs: Inputs) -> tuple[Mortality, Table]:
    """The model, and the table again with figures in place of any file or fit."""
    if "makeham" in table:
        return build(Makeham, table["makeham"], "mortality.makeham"), table
    if "forces" in table:
        return build(ForceTable, table, "mortality"), table
    return build(LifeTable, table, "mortality"), table
