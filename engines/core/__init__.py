"""What all engines share: the case that they are given, and the outcome that they return."""

from ._case import Case, LinearRule
from ._compiled import compiled
from ._outcome import Outcome
from ._profile import Polynomial, Profile
from ._spread_factor import longest_period, spread_factor
from ._start import Start, start_of
from ._work import ALONE, Job, Keyed, Progress, Work, silent

__all__ = [
    "ALONE",
    "Case",
    "Job",
    "Keyed",
    "LinearRule",
    "Outcome",
    "Polynomial",
    "Profile",
    "Progress",
    "Start",
    "Work",
    "compiled",
    "longest_period",
    "silent",
    "spread_factor",
    "start_of",
]
