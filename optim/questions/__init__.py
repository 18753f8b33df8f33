"""The questions that users ask, each put to any engine."""

from ._annuitize import ANNUITY_METRICS, AnnuityResult, AnnuityYear, annuitize, solve_annuity
from ._any_rule import allowed_mixes, best_of_all_rules, check_covered, solve_any_rule
from ._dispatch import answer_frontier, answer_one, engine_for
from ._gain_band import RateGainBand, band_of, rate_gain_band
from ._headline import Headline, headline_of, leading_results, payroll_of
from ._hedge import Hedge, HedgePoint, exposure_of, hedge, hedge_of
from ._optimum import evaluate, frontier, maximize, minimize
from ._recover import (
    RecoveryPlan,
    amounts_of,
    paying,
    recover,
    recovery_engine,
    refuse_all_but_weights,
    solve_recovery,
)
from ._region import (
    DEFAULT_COUNT,
    SIMULATED_COUNT,
    Region,
    check_axes,
    feasible_region,
    map_region,
    read_count,
)
from ._sensitivity import Effect, Reading, Sensitivity, Sobol, SobolIndex, one_at_a_time, sobol
from ._standards import Standards, standards_of
from ._stress import RISKLESS, Ledger, StressResult, check_stresses, follow_stresses, stress
from ._uncertainty import Interval, Uncertainty, on_frontier, resampled_years, summarise
from ._worst_case import RobustResult, by_scenario, minimize_worst

__all__ = [
    "ANNUITY_METRICS",
    "DEFAULT_COUNT",
    "RISKLESS",
    "SIMULATED_COUNT",
    "AnnuityResult",
    "AnnuityYear",
    "Effect",
    "Headline",
    "Hedge",
    "HedgePoint",
    "Interval",
    "Ledger",
    "RateGainBand",
    "Reading",
    "RecoveryPlan",
    "Region",
    "RobustResult",
    "Sensitivity",
    "Sobol",
    "SobolIndex",
    "Standards",
    "StressResult",
    "Uncertainty",
    "allowed_mixes",
    "amounts_of",
    "annuitize",
    "answer_frontier",
    "answer_one",
    "band_of",
    "best_of_all_rules",
    "by_scenario",
    "check_axes",
    "check_covered",
    "check_stresses",
    "engine_for",
    "evaluate",
    "exposure_of",
    "feasible_region",
    "follow_stresses",
    "frontier",
    "headline_of",
    "hedge",
    "hedge_of",
    "leading_results",
    "map_region",
    "maximize",
    "minimize",
    "minimize_worst",
    "on_frontier",
    "one_at_a_time",
    "paying",
    "payroll_of",
    "rate_gain_band",
    "read_count",
    "recover",
    "recovery_engine",
    "refuse_all_but_weights",
    "resampled_years",
    "sobol",
    "solve_annuity",
    "solve_any_rule",
    "solve_recovery",
    "standards_of",
    "stress",
    "summarise",
]
