"""Life tables, and scales of mortality improvement."""

from ._content import AS_A_SCALE
from ._file import ImprovementFile, ImprovementRate, LifeTableFile
from ._law import LawFit, fit_makeham
from ._lives import EMPLOYEE, RETIRED, SEXES, Lives
from ._reading import LifeTableReading, read_life_table, read_rates, with_closure
from ._scale import read_scale

__all__ = [
    "AS_A_SCALE",
    "EMPLOYEE",
    "RETIRED",
    "SEXES",
    "ImprovementFile",
    "ImprovementRate",
    "LawFit",
    "LifeTableFile",
    "LifeTableReading",
    "Lives",
    "fit_makeham",
    "read_life_table",
    "read_rates",
    "read_scale",
    "with_closure",
]
