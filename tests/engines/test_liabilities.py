"""Each kind of liability keeps the contract."""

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
