"""Mortality."""

from ._basis import Improvement, MortalityBasis, MortalityBySex, PlanMortality, Year
from ._cohort import cohort_table, joined
from ._mortality import (
    OLDEST,
    Adjustment,
    Age,
    ForceTable,
    LifeTable,
    Makeham,
    Mortality,
    tabulated,
)

__all__ = [
    "OLDEST",
    "Adjustment",
    "Age",
    "ForceTable",
    "Improvement",
    "LifeTable",
    "Makeham",
    "Mortality",
    "MortalityBasis",
    "MortalityBySex",
    "PlanMortality",
    "Year",
    "cohort_table",
    "joined",
    "tabulated",
]
