"""The member who may buy an annuity, and their fund."""

from ._annuitant import Annuitant, InsurerBasis, along
from ._fund import BrownianFund, FundModel, KouFund

__all__ = ["Annuitant", "BrownianFund", "FundModel", "InsurerBasis", "KouFund", "along"]
