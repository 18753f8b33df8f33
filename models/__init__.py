"""Plans, return models and policies: frozen, validated values."""

from .annuity import Annuitant, BrownianFund, FundModel, InsurerBasis, KouFund
from .economy import (
    ArmaReturns,
    Asset,
    AssetReturns,
    Bond,
    BootstrapReturns,
    Equity,
    IidReturns,
    ReturnModel,
    ScenarioReturns,
    ShortRate,
    ThreeAssetReturns,
    VarReturns,
    VarSeries,
)
from .life import ForceTable, LifeTable, Makeham, Mortality
from .plan import ByYear, MemberPlan, Members, Plan, Scheme, model_plan
from .policy import AggregatePolicy, Horizon, Policy, Recovery, Simulation, SpreadPolicy
from .values import Choice, InputError, PensionoptError, Range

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
