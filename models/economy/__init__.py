"""Models of investment returns and interest rates."""

from ._assets import MOST_ASSETS, Asset, AssetReturns, correlation_list, from_log_moments
from ._correlations import is_valid_but_for_rounding, lone_faults
from ._returns import ArmaReturns, IidReturns, ReturnModel, SeriesRead
from ._sampled import BootstrapReturns, SampledReturns, ScenarioReturns
from ._state_space import LARGEST_ROOT, RateEquation, SeriesSpace, StateSpace, stationary_covariance
from ._three_asset import Bond, Equity, ShortRate, ThreeAssetReturns
from ._var import VarReturns, VarSeries

__all__ = [
    "LARGEST_ROOT",
    "MOST_ASSETS",
    "ArmaReturns",
    "Asset",
    "AssetReturns",
    "Bond",
    "BootstrapReturns",
    "Equity",
    "IidReturns",
    "RateEquation",
    "ReturnModel",
    "SampledReturns",
    "ScenarioReturns",
    "SeriesRead",
    "SeriesSpace",
    "ShortRate",
    "StateSpace",
    "ThreeAssetReturns",
    "VarReturns",
    "VarSeries",
    "correlation_list",
    "from_log_moments",
    "is_valid_but_for_rounding",
    "lone_faults",
    "stationary_covariance",
]
