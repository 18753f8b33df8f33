"""Named cases: today's policy, the scenarios and a sweep's cells, each as changes to a study."""

from ._alternatives import alternatives_of, leading_policy
from ._named_case import SKIPPED, NamedCase, Refusal
from ._tables import OtherPolicy, Scenario, scenarios_of, todays_policy
from ._alternatives import lacks_own_policy

__all__ = ["lacks_own_policy", 
    "SKIPPED",
    "NamedCase",
    "OtherPolicy",
    "Refusal",
    "Scenario",
    "alternatives_of",
    "leading_policy",
    "scenarios_of",
    "todays_policy",
]
