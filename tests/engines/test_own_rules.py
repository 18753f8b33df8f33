"""A user's rule, checked by writing our own rules again as a user would. Figures are made up."""

import numpy as np
import pytest

from pensionopt.models import (
    Choice,
    Decision,
    Horizon,
    InputError,
    Plan,
    Policy,
    Range,
    Rule,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
)
from pensionopt.objectives import custom, mean_fund, sd_contribution, sd_fund
from pensionopt.optim import evaluate, frontier, minimize
from support.cases import IID, NAMED_ASSETS, PAPER_RETURNS, THREE_WEIGHTS

PLAN = Plan(liability=100, assets=80, payroll=25, benefits=7, valuation_rate=0.05, growth=0.02)
HOW = {"horizon": Horizon(years=12), "simulation": Simulation(paths=500, trials=30)}


class PayShare(Rule):
    share: float = 0.1

    def apply(self, year, state, decision):
        decision.contribution += self.share * (state.liability - state.actuarial_assets)


def rule_of(apply):
    return type("Made", (Rule,), {"apply": lambda self, *seen: apply(*seen)})()


def assert_same(one, other):
    for mine, theirs in zip(one.years, other.years, strict=True):
        assert mine == pytest.approx(theirs, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("keys", [{}, {"smoothing_years": 4, "floor": 0.05, "cap": 0.3}])
def test_it_can_be_the_spread_method_between_smoothing_and_the_limits(keys):
    own = evaluate(PLAN, IID, Policy(rules=[PayShare(share=0.15)], **keys), **HOW)
    assert_same(own, evaluate(PLAN, IID, SpreadPolicy(spread_factor=0.15, **keys), **HOW))
    assert own.policy_values["pay_share.share"] == 0.15


def test_it_sees_each_years_own_money_and_keeps_a_memory():
    def check(year, state, decision):
        size, memory = 1.02**year, state.memory
        assert (state.payroll, state.benefits) == pytest.approx((25 * size, 7 * size))
        assert state.liability == pytest.approx(100 * size)
        assert state.funded_ratio == pytest.approx(state.assets / state.liability)
        if year:
            assert state.last_contribution == pytest.approx(9)
            assert state.gain == pytest.approx(state.assets - 1.05 * memory["invested"])
        decision.contribution = 9
        memory["invested"] = state.assets + 9 - state.benefits

    result = evaluate(PLAN.replace(assets=500), IID, rule_of(check), **HOW)
    assert result.metrics["mean_contribution"] == pytest.approx(9 / 1.02**12)


@pytest.mark.parametrize("returns", [PAPER_RETURNS, PAPER_RETURNS.replace(mixing="rebalanced")])
def test_a_mix_by_path_earns_what_the_same_fixed_mix_does(returns):
    def almost_fixed(year, state, decision):
        wobble = 1e-13 * (np.arange(len(state.assets)) % 2)
        decision.weights = {"equity": 0.7 + wobble, "bond": 0.5, "cash": -0.2 - wobble}

    policy = SpreadPolicy(spread_period=8, weights=THREE_WEIGHTS)
    fixed = policy.replace(weights={"equity": 0.7, "bond": 0.5, "cash": -0.2})
    own = evaluate(PLAN, returns, policy.replace(rules=[rule_of(almost_fixed)]), **HOW)
    assert_same(own, evaluate(PLAN, returns, fixed, **HOW))


def test_each_path_gets_its_own_mix():
    def switch(year, state, decision):
        decision.contribution = state.benefits
        decision.weights = {"risky": state.assets < 100, "safe": state.assets >= 100}

    risky = [[0.5, 0.5], [-0.5, 0.2]]
    returns = ScenarioReturns(assets={"risky": risky, "safe": np.zeros((2, 2))})
    policy = Policy(weights={"risky": 1}, rules=[rule_of(switch)])
    how = {"horizon": Horizon(years=2), "simulation": Simulation()}
    result = evaluate(PLAN.replace(growth=0), returns, policy, **how)
    assert result.metrics["mean_fund"] == pytest.approx((120 + 48) / 2)


def test_its_numbers_are_searched_as_ours_are():
    shares, limit = [0.05, 0.1, 0.2, 0.4], [sd_fund <= 45]
    own = minimize(
        sd_contribution, PLAN, IID, PayShare(share=Choice(shares)), subject_to=limit, **HOW
    )
    ours = SpreadPolicy(spread_factor=Choice(shares))
    same = minimize(sd_contribution, PLAN, IID, ours, subject_to=limit, **HOW)
    assert own.policy.rules[0].share == same.policy.spread_factor == 0.2
    assert_same(own, same)
    share = custom(lambda outcome: outcome["pay_share.share"], "share")
    ranged = PayShare(share=Range(0.05, 0.5))
    held = minimize(-mean_fund, PLAN, IID, ranged, subject_to=[share <= 0.3], **HOW)
    assert held.policy_values["pay_share.share"] <= 0.3
    curve = frontier(
        [sd_fund, sd_contribution], PLAN, IID, ranged, points=4, current=PayShare(), **HOW
    )
    assert curve.to_frame()["pay_share.share"].is_monotonic_decreasing
    assert len(curve.rows) == 4


@pytest.mark.parametrize(
    ("apply", "phrase"),
    [
        (lambda y, s, d: setattr(d, "contribution", np.nan), "not finite"),
        (lambda y, s, d: setattr(d, "contribution", np.ones(3)), "not a number by path"),
        (lambda y, s, d: d.weights.update(equity=0.5), "sum to 0.5"),
        (lambda y, s, d: d.weights.update(equities=0), 'Did you mean "equity"'),
        (lambda y, s, d: d.contribution + 100, "returns a value.*in place"),
        (lambda y, s, d: Decision(contribution=9, weights=d.weights), "returns a value"),
        (lambda y, s, d: setattr(d, "weights", [0.6, 0.4]), "not a dictionary"),
        (lambda y, s, d: setattr(d, "weights", None), "not a dictionary"),
    ],
)
def test_a_rule_that_goes_wrong_is_named(apply, phrase):
    policy = Policy(weights={"equity": 1}, rules=[rule_of(apply)])
    with pytest.raises(InputError, match=rf"policy\.rules = Made\(\): .*{phrase}"):
        evaluate(PLAN, NAMED_ASSETS, policy, **HOW)


def test_a_rule_is_never_dropped():
    with pytest.raises(InputError, match=r"\[PayShare\(\)\]: .*cannot follow.*\[simulation\]"):
        evaluate(PLAN, IID, SpreadPolicy(spread_period=5, rules=[PayShare()]))
    with pytest.raises(ValueError, match="read-only"):
        evaluate(PLAN, IID, rule_of(lambda year, state, decision: state.assets.fill(0)), **HOW)
    with pytest.raises(InputError, match="without bounds"):
        PayShare(share=Range(0.1))

    class WithNewKey(SpreadPolicy):
        holiday: bool = False

    for how in ({}, HOW):
        with pytest.raises(InputError, match=r"policy\.holiday.*would be ignored"):
            evaluate(PLAN, IID, WithNewKey(spread_period=5, holiday=True), **how)


def test_it_may_return_its_decision_and_is_called_in_the_last_year():
    years = set()
    evaluate(PLAN, IID, rule_of(lambda year, state, decision: years.add(year) or decision), **HOW)
    assert years == set(range(13))


def test_a_rule_alone_is_told_where_its_weights_go():
    with pytest.raises(InputError, match=r"Policy\(weights=.*, rules=\[rule\]\)"):
        evaluate(PLAN, NAMED_ASSETS, PayShare(), **HOW)


def test_a_rule_that_sets_its_own_attributes_is_told_what_to_do():
    class Remembers(Rule):
        def apply(self, year, state, decision):
            self.last = state.assets

    class Built(PayShare):
        def __init__(self, share):
            self.share = share

    with pytest.raises(InputError, match=r"Remembers\.last: .*state\.memory"):
        evaluate(PLAN, IID, Remembers(), **HOW)
    with pytest.raises(InputError, match=r"Built\.share: .*fields"):
        Built(0.2)
