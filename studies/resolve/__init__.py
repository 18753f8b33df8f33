"""From a study's tables and files to models and an engine."""

from ._inputs import Inputs
from ._mortality import resolve_mortality
from ._plan import PRESETS, with_figures_by_year
from ._returns import changes_the_fit, resolve_returns
from ._setting import Setting, scenario_changes, tables_to_reread

__all__ = [
    "PRESETS",
    "Inputs",
    "Setting",
    "changes_the_fit",
    "resolve_mortality",
    "resolve_returns",
    "scenario_changes",
    "tables_to_reread",
    "with_figures_by_year",
]
