"""What all engines share: the case that they are given, and the outcome that they return."""

from ._case import INFLATION_SERIES, Case, LinearRule
from ._compiled import compiled
from ._engine import (
    FUNDED_TODAY,
    HELD_TODAY,
    INSTABILITY,
    LEAST_WEIGHT,
    MEMBERS,
    SIMULATE,
    Engine,
    Examination,
    Policies,
)
from ._figures import Figures
from ._formula import Course, Formula, Polynomial, variance_at, weighted_sum
from ._interest import Interest
from ._market import RateExposure
from ._measure import (
    Estimate,
    Measure,
    MixesHeld,
    Paths,
    Summary,
    about_payroll,
    check_needs,
    share_of,
)
from ._outcome import (
    NotInOutcomeError,
    Outcome,
    error_of_sum,
    rows_of,
    scenario_of,
    variation,
    workings,
)
from ._profile import Profile
from ._spread_factor import instalment, layer_shares, longest_period, spread_factor, spread_period
from ._start import Start, start_of
from ._unmeasured import UnmeasuredEngine
from ._work import ALONE, Job, Keyed, Progress, Work, silent
from ._worst_case import WorstCaseEngine, marked

__all__ = [
    "ALONE",
    "FUNDED_TODAY",
    "HELD_TODAY",
    "INFLATION_SERIES",
    "INSTABILITY",
    "LEAST_WEIGHT",
    "MEMBERS",
    "SIMULATE",
    "Case",
    "Course",
    "Engine",
    "Estimate",
    "Examination",
    "Figures",
    "Formula",
    "Interest",
    "Job",
    "Keyed",
    "LinearRule",
    "Measure",
    "MixesHeld",
    "NotInOutcomeError",
    "Outcome",
    "Paths",
    "Policies",
    "Polynomial",
    "Profile",
    "Progress",
    "RateExposure",
    "Start",
    "Summary",
    "UnmeasuredEngine",
    "Work",
    "WorstCaseEngine",
    "about_payroll",
    "check_needs",
    "compiled",
    "error_of_sum",
    "instalment",
    "layer_shares",
    "longest_period",
    "marked",
    "rows_of",
    "scenario_of",
    "share_of",
    "silent",
    "spread_factor",
    "spread_period",
    "start_of",
    "variance_at",
    "variation",
    "weighted_sum",
    "workings",
]
