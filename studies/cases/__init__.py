"""Named cases: today's policy, the scenarios and a sweep's cells, each as changes to a study."""

from ._named_case import SKIPPED, NamedCase, Refusal
from ._tables import OtherPolicy, Scenario, scenarios_of, todays_policy
from ._alternatives import alternatives_of, leading_policy

__all__ = ["alternatives_of", "leading_policy", 
    "SKIPPED",
    "NamedCase",
    "OtherPolicy",
    "Refusal",
    "Scenario",
    "scenarios_of",
    "todays_policy",
]
