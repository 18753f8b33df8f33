"""Each kind of liability keeps the contract."""

from types import MappingProxyType

from pensionopt.models import CashFlowPlan, IidReturns, Plan
from support.cases import PAPER_RETURNS
from support.liability_contract import Contract

TOTALS = {"liability": 100, "benefits": 7, "payroll": 20, "valuation_rate": 0.05, "growth": 0.02}


class TestFixed(Contract):
    plan = Plan(**TOTALS, normal_cost=4, timing="middle", expenses=0.01, member_rate=0.05)
    returns = IidReturns(mean=0.05, sd=0.1)


class TestAtMarketRates(Contract):
    plan = Plan(**TOTALS, market={"curve": "flat"}, duration=12)
    returns = PAPER_RETURNS


class TestCashFlowsAtMarketRates(Contract):
    plan = CashFlowPlan(cash_flows=range(40, 0, -1), valuation_rate=0.03, payroll=40, market={})
    returns = PAPER_RETURNS


RISKS = {
    "inflation": 0.02,
    "inflation_risk": {"persistence": 0.5, "shock": 0.02},
    "liability_change": {"sd": 0.02, "trend_sd": 0.003},
}
OPEN = TOTALS | RISKS | {"cola": 0.02, "retiree_share": 0.6, "member_rate": 0.05}
TRANCHES = {
    "level": {"cash_flows": range(30, 0, -1)},
    "capped": {"cash_flows": range(40, 0, -1), "cola": {"cap": 0.03}},
}


class TestIndexed(Contract):
    plan = Plan(**OPEN, normal_cost=4, benefit_growth="maturing", timing="middle", expenses=0.01)
    returns = IidReturns(mean=0.05, sd=0.1)


class TestSharingItsRiskAtMarketRates(Contract):
    plan = Plan(**OPEN, market={"curve": "flat"}, duration=12)
    returns = PAPER_RETURNS
    rules = MappingProxyType(
        {"cola": {"funded_ratio": [0.7, 0.95]}, "cost_sharing": {"share": 0.5, "above": 0.2}}
    )


class TestTranchesAtMarketRates(Contract):
    plan = CashFlowPlan(tranches=TRANCHES, valuation_rate=0.03, payroll=40, market={}, **RISKS)
    returns = PAPER_RETURNS
