"""Glide paths, against fixed weights and a loop written apart. Figures are made up."""

import numpy as np
import pytest

from pensionopt.engines.core._case import Case
from pensionopt.engines.simulation._engine import SimulatedEngine
from pensionopt.models import (
    AssetReturns,
    Choice,
    Horizon,
    InputError,
    Plan,
    Range,
    Rule,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
    StressPath,
)
from pensionopt.models.values._errors import NoSuchCaseError
from pensionopt.objectives import sd_fund, weight
from pensionopt.optim import evaluate, minimize, stress
from support.cases import IID

PLAN = Plan(liability=100, assets=80, benefits=7, valuation_rate=0.05)
ASSETS = AssetReturns(assets={"a": {"mean": 0.08, "sd": 0.25}, "b": {"mean": 0.04, "sd": 0.05}})
HOW = {"horizon": Horizon(years=12), "simulation": Simulation(paths=500)}


def gliding(ratios=(0.7, 1.1), a=(0.8, 0.2), b="rest", **more):
    path = {"funded_ratio": ratios, "weights": {"a": a, "b": b}, **more}
    return SpreadPolicy(spread_factor=0.1, glide_path=path)


@pytest.mark.parametrize("keys", [{"a": [0.6, 0.6]}, {"a": "60%", "b": [0.4, 0.4]}])
def test_a_flat_path_is_fixed_weights(keys):
    fixed = SpreadPolicy(spread_factor=0.1, weights={"a": 0.6, "b": "rest"})
    one, other = (evaluate(PLAN, ASSETS, policy, **HOW) for policy in (gliding(**keys), fixed))
    for mine, theirs in zip(one.years, other.years, strict=True):
        assert mine == pytest.approx(theirs, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("ratios", [(0.7, 0.9, 1.2), (0.8, 0.8, 1.0)])
def test_it_matches_a_plain_loop(one_way, ratios):
    draws = np.random.default_rng(1).normal([0.08, 0.04], [0.15, 0.04], (200, 12, 2))
    returns = ScenarioReturns(assets={"b": draws[..., 1], "a": draws[..., 0]})
    policy = gliding(ratios, (1.0, 0.5, -0.1), one_way=one_way)
    found = evaluate(PLAN, returns, policy, horizon=HOW["horizon"], simulation=Simulation())
    fund, ratio = np.full(200, 80.0), np.zeros(200)
    for year in range(12):
        ratio = np.maximum(ratio, fund / 100) if one_way else fund / 100
        share = np.interp(ratio, ratios, (1.0, 0.5, -0.1))
        growth = 1 + share * draws[:, year, 0] + (1 - share) * draws[:, year, 1]
        fund = (fund + 0.1 * (100 - fund) - 100 * 0.05 / 1.05) * growth
        assert found.years[year + 1]["mean_fund"] == pytest.approx(fund.mean(), rel=1e-10)
    assert found.metrics["var_fund"] == pytest.approx(fund.var(ddof=1), rel=1e-9)


def test_a_users_rule_sees_weights_that_never_go_back():
    class Watch(Rule):
        def apply(self, year, state, decision):
            assert (decision.weights["a"] <= state.memory.get("last", 0.65 + 1e-12)).all()
            state.memory["last"] = decision.weights["a"].copy()

    evaluate(PLAN, ASSETS, gliding(one_way=True).replace(rules=[Watch()]), **HOW)
    with pytest.raises(AssertionError):
        evaluate(PLAN, ASSETS, gliding().replace(rules=[Watch()]), **HOW)


def test_overlapping_choices_are_searched_and_impossible_ones_passed_over():
    policy = gliding([Choice([0.6, 1.2]), Choice([0.9, 1.3])], [0.8, Choice([0.1, 1.5])])
    best = minimize(sd_fund, PLAN, ASSETS, policy, **HOW)
    assert best.policy == gliding([0.6, 0.9], [0.8, 0.1])
    assert (
        SpreadPolicy(spread_factor=0.1, glide_path=best.to_dict()["policy"]["glide_path"])
        == best.policy
    )


@pytest.mark.parametrize("chosen", [{"funded_ratio.0": 1.2}, {"weights.a.1": 1.1}])
def test_an_impossible_point_is_no_case(chosen):
    policy = gliding([Range(0.5, 1.3), 1.0], [0.8, Range(0, 1.2)])
    with pytest.raises(NoSuchCaseError):
        Case(PLAN, ASSETS, policy).fixed({f"glide_path.{n}": v for n, v in chosen.items()})


def test_a_search_refuses_a_limit_on_one_weight():
    policy = gliding(a=[Range(0, 1), 0.2])
    with pytest.raises(InputError, match="no one weight"):
        minimize(sd_fund, PLAN, ASSETS, policy, subject_to=[weight("a") <= 0.5], **HOW)


def test_the_nearest_linear_policy_has_a_possible_mix():
    case = Case(PLAN, ASSETS, gliding(a=[Range(0.8, 3), Range(0, 0.4)]))
    linear = SimulatedEngine(case, **HOW).linearised()
    assert linear.case.policy.weights == pytest.approx({"a": 0.6, "b": 0.4})


@pytest.mark.parametrize(("a", "is_heavy"), [((0.1, 1.0), True), ((1.0, 0.1), False)])
def test_tails_are_judged_by_the_mix_of_a_large_surplus(a, is_heavy):
    found = evaluate(PLAN, ASSETS, gliding(a=a), **HOW)
    assert ("heavy-tails" in found.warning_codes) == is_heavy


def test_it_plays_no_part_on_a_stress_path():
    policies = (gliding(), SpreadPolicy(spread_factor=0.1))
    paths = {"crash": StressPath(returns=[-0.2])}
    one, other = (stress(paths, PLAN, policy, horizon=HOW["horizon"]) for policy in policies)
    assert one == other


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"ratios": [1.1, 0.7]}, "funded_ratio .* out of order"),
        ({"ratios": [Range(1, 2), Range(0, 3), 0.9], "a": 0.5}, "out of order"),
        ({"ratios": [0.7]}, "2 to 100"),
        ({"ratios": [70, 110]}, 'funded_ratio.0 = 70.*"70%"'),
        ({"ratios": ["free", 1]}, "without bounds"),
        ({"ratios": None}, "funded_ratio: this is missing"),
        ({"a": [0.8]}, "weights.a .* has 2 points"),
        ({"a": [0.8, "rest"]}, "whole list"),
        ({"a": "rest"}, "only one asset"),
        ({"a": [0.8, 1.2]}, "point 2 of 2 .* over 1"),
        ({"b": 0.2}, "point 2 of 2 .* under 1"),
        ({"a": Range(0, 1), "b": 0.2}, '"rest"'),
        ({"one_way": 1}, "true or false"),
        ({"oneway": True}, 'Did you mean "one_way"'),
    ],
)
def test_bad_paths(keys, words):
    with pytest.raises(InputError, match=f"glide_path.*{words}"):
        gliding(**keys)


def test_what_it_cannot_go_with():
    with pytest.raises(InputError, match="Remove weights or glide_path"):
        gliding().replace(weights={"a": 1})
    with pytest.raises(InputError, match=r"policy\.glide_path .* exact engine"):
        evaluate(PLAN, ASSETS, gliding())
    with pytest.raises(InputError, match=r"glide_path\.weights .* whole fund's"):
        evaluate(PLAN, IID, gliding(), **HOW)
    stray = gliding().replace(glide_path={"funded_ratio": [0, 1], "weights": {"c": 1}})
    with pytest.raises(InputError, match=r"glide_path\.weights\.c .* no such asset"):
        evaluate(PLAN, ASSETS, stray, **HOW)
