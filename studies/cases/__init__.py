"""Named cases: today's policy, the scenarios and a sweep's cells, each as changes to a study."""

from ._alternatives import alternatives_of, lacks_own_policy, leading_policy
from ._named_case import SKIPPED, NamedCase, Refusal
from ._tables import OtherPolicy, Scenario, scenarios_of, todays_policy

__all__ = [
    "SKIPPED",
    "NamedCase",
    "OtherPolicy",
    "Refusal",
    "Scenario",
    "alternatives_of",
    "lacks_own_policy",
    "leading_policy",
    "scenarios_of",
    "todays_policy",
]
