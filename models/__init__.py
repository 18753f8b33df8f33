"""Plans, return models and policies: frozen, validated values."""

from ._assets import Asset, AssetReturns
from ._errors import InputError, PensionoptError
from ._model_plan import model_plan
from ._numbers import Range
from ._plan import Plan
from ._policy import AggregatePolicy, Policy, SpreadPolicy
from ._returns import ArmaReturns, IidReturns, ReturnModel
from ._three_asset import Bond, Equity, ShortRate, ThreeAssetReturns
from ._var import VarReturns, VarSeries

__all__ = [
    "AggregatePolicy",
    "ArmaReturns",
    "Asset",
    "AssetReturns",
    "Bond",
    "Equity",
    "IidReturns",
    "InputError",
    "PensionoptError",
    "Plan",
    "Policy",
    "Range",
    "ReturnModel",
    "ShortRate",
    "SpreadPolicy",
    "ThreeAssetReturns",
    "VarReturns",
    "VarSeries",
    "model_plan",
]
