"""Mortality."""

from ._basis import Improvement, MortalityBasis, MortalityBySex, PlanMortality, Year
from ._cohort import cohort_table, joined, tabulated
from ._mortality import OLDEST, Age, ForceTable, LifeTable, Makeham, Mortality

__all__ = [
    "OLDEST",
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
