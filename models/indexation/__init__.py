"""What moves a liability besides interest: inflation, revisions and pension increases."""

from ._inflation import FUND, Inflation
from ._liability_change import LiabilityChange
from ._tranche import (
    LONGEST_TERM,
    Increase,
    Tranche,
    factor_of,
    read_cash_flows,
    total_cash_flows,
    weights_today,
)

__all__ = [
    "FUND",
    "LONGEST_TERM",
    "Increase",
    "Inflation",
    "LiabilityChange",
    "Tranche",
    "factor_of",
    "read_cash_flows",
    "total_cash_flows",
    "weights_today",
]
