"""Solvers, which move the free numbers of a policy."""

from ._annuitize import AnnuityResult, AnnuityYear, annuitize
from ._comparison import Change, Comparison
from ._frontier import Frontier
from ._gain_band import RateGainBand, rate_gain_band
from ._public import evaluate, frontier, maximize, minimize, recover
from ._recover import RecoveryPlan
from ._region import Region, feasible_region
from ._result import ConstraintResult, InfeasibleError, ObjectiveResult, Result, Search
from ._robust import RobustResult, minimize_worst
from ._sensitivity import Effect, Sensitivity, Sobol, SobolIndex
from ._uncertainty import Interval, Uncertainty

__all__ = [
    "AnnuityResult",
    "AnnuityYear",
    "Change",
    "Comparison",
    "ConstraintResult",
    "Effect",
    "Frontier",
    "InfeasibleError",
    "Interval",
    "ObjectiveResult",
    "RateGainBand",
    "RecoveryPlan",
    "Region",
    "Result",
    "RobustResult",
    "Search",
    "Sensitivity",
    "Sobol",
    "SobolIndex",
    "Uncertainty",
    "annuitize",
    "evaluate",
    "feasible_region",
    "frontier",
    "maximize",
    "minimize",
    "minimize_worst",
    "rate_gain_band",
    "recover",
]
