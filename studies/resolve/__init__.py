"""From a study's tables and files to models and an engine."""

from ._inputs import Inputs, names_a_file
from ._members import MEMBER_FILES
from ._mortality import CohortYear, resolve_life, resolve_mortality
from ._plan import PRESETS, resolve_plan
from ._plan_files import FLOW_FILE_KEYS, rereads_a_tranche, with_figures_from_files
from ._returns import changes_the_fit, resolve_returns
from ._risks import with_fitted_inflation, with_risks
from ._setting import (
    Setting,
    policy_engine,
    policy_of,
    unmeasured_engine,
    with_previous_policy,
    without_factor,
)

__all__ = [
    "FLOW_FILE_KEYS",
    "MEMBER_FILES",
    "PRESETS",
    "CohortYear",
    "Inputs",
    "Setting",
    "changes_the_fit",
    "names_a_file",
    "policy_engine",
    "policy_of",
    "rereads_a_tranche",
    "resolve_life",
    "resolve_mortality",
    "resolve_plan",
    "resolve_returns",
    "unmeasured_engine",
    "with_figures_from_files",
    "with_fitted_inflation",
    "with_previous_policy",
    "with_risks",
    "without_factor",
]
