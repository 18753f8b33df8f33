"""Life tables."""

from ._file import LifeTableFile
from ._law import LawFit, fit_makeham
from ._reading import LifeTableReading, read_life_table, read_rates, with_closure

__all__ = [
    "LawFit",
    "LifeTableFile",
    "LifeTableReading",
    "fit_makeham",
    "read_life_table",
    "read_rates",
    "with_closure",
]
