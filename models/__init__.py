"""Plans, return models and policies: frozen, validated values."""

from ._annuitant import Annuitant, InsurerBasis
from ._assets import Asset, AssetReturns
from ._by_year import ByYear
from ._errors import InputError, PensionoptError
from ._fund import BrownianFund, FundModel, KouFund
from ._member_plan import MemberPlan
from ._members import Members, Scheme
from ._model_plan import model_plan
from ._mortality import ForceTable, LifeTable, Makeham, Mortality
from ._numbers import Choice, Range
from ._plan import Plan
from ._policy import AggregatePolicy, Policy, SpreadPolicy
from ._projection import Horizon, Recovery, Simulation
from ._returns import ArmaReturns, IidReturns, ReturnModel
from ._sampled import BootstrapReturns, ScenarioReturns
from ._three_asset import Bond, Equity, ShortRate, ThreeAssetReturns
from ._var import VarReturns, VarSeries

__all__ = [
    "AggregatePolicy",
    "Annuitant",
    "ArmaReturns",
    "Asset",
    "AssetReturns",
    "Bond",
    "BootstrapReturns",
    "BrownianFund",
    "ByYear",
    "Choice",
    "Equity",
    "ForceTable",
    "FundModel",
    "Horizon",
    "IidReturns",
    "InputError",
    "InsurerBasis",
    "KouFund",
    "LifeTable",
    "Makeham",
    "MemberPlan",
    "Members",
    "Mortality",
    "PensionoptError",
    "Plan",
    "Policy",
    "Range",
    "Recovery",
    "ReturnModel",
    "ScenarioReturns",
    "Scheme",
    "ShortRate",
    "Simulation",
    "SpreadPolicy",
    "ThreeAssetReturns",
    "VarReturns",
    "VarSeries",
    "model_plan",
]
