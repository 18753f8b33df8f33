"""Capital market assumptions: expected returns, volatilities and correlations, by asset name."""

from ._files import AssumptionsFile, CorrelationFile
from ._matrix import read_correlations
from ._returns import read_assumptions, wanted_assets

__all__ = [
    "AssumptionsFile",
    "CorrelationFile",
    "read_assumptions",
    "read_correlations",
    "wanted_assets",
]
