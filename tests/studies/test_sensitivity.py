import numpy as np
import pytest

from pensionopt.optim.analyses._sensitivity import Reading, sobol
from pensionopt.studies import run_study
from support.double_sum import spread_factor

FIXED = {"optimize": None, "policy.spread_period": 10}


def effects(result):
    return {effect.key: effect for effect in result.sensitivity.effects}


def test_elasticities_and_ends_match_the_closed_form():
    found = effects(run_study("spread-period", FIXED | {"sensitivity": {}}))
    k1 = spread_factor(10, 0.05)
    gap = 1 - (1 - k1) ** 2 * (1.05**2 + 0.04)
    assert found["returns.sd"].elasticity == pytest.approx(
        2 + 2 * 0.04 * (1 - k1) ** 2 / gap, rel=1e-6
    )
    assert found["plan.liability"].elasticity == pytest.approx(2, rel=1e-6)
    assert found["plan.normal_cost"].elasticity == 0
    assert found["returns.sd"].at_high == pytest.approx(
        (k1 * 0.22 / 1.05) ** 2 / (1 - (1 - k1) ** 2 * (1.05**2 + 0.22**2))
    )
    assert (next(iter(found)), list(found)[-1]) == ("returns.sd", "plan.normal_cost")


def test_the_reoptimised_slope_of_a_constant_is_its_shadow_price():
    result = run_study("steadiest-contributions", {"sensitivity.inputs": ["constants.vf"]})
    assert effects(result)["constants.vf"].slope == pytest.approx(
        result.answer.constraints[0].shadow_price, rel=1e-4
    )


def test_holding_the_optimum_has_the_same_slope_but_worse_ends():
    free, held = (
        effects(
            run_study(
                "spread-period", {"sensitivity": {"inputs": "returns.sd", "reoptimize": again}}
            )
        )["returns.sd"]
        for again in (True, False)
    )
    assert free.slope == pytest.approx(held.slope, rel=1e-5)
    assert (free.at_low < held.at_low, free.at_high < held.at_high) == (True, True)


def test_sobol_indices_of_the_ishigami_function():
    def model(trials):
        return [
            Reading(np.sin(t["a"]) * (1 + 0.1 * t["c"] ** 4) + 7 * np.sin(t["b"]) ** 2, "evaluated")
            for t in trials
        ]

    found = sobol(model, dict.fromkeys("abcd", (-np.pi, np.pi)), 4096, 0, np.inf)
    known = {"a": (0.3139, 0.5576), "b": (0.4424, 0.4424), "c": (0, 0.2437), "d": (0, 0)}
    assert [index.key for index in found.indices] == list(known)
    for index in found.indices:
        first, total = known[index.key]
        assert (index.first_order, index.total) == pytest.approx((first, total), abs=0.02)
        assert index.first_order_interval[0] <= first <= index.first_order_interval[1]
        assert index.total_interval[0] <= total <= index.total_interval[1]


@pytest.mark.parametrize(("low", "high", "share"), [(10, 40, (40 - 27.5288) / 30), (30, 40, 1)])
def test_a_range_across_the_limit_gives_its_share_and_no_nan(low, high, share):
    ranges = {
        "policy.spread_period": {"min": low, "max": high},
        "plan.liability": {"min": 1, "max": 1.1},
    }
    result = run_study(
        "spread-period", FIXED | {"sensitivity": {"ranges": ranges, "samples": 64, "seed": 7}}
    )
    found = result.to_dict()["sensitivity"]["sobol"]
    assert (found["share_unstable"], found["of_ranks"]) == (pytest.approx(share, abs=0.02), True)
    for index in found["indices"]:
        assert None not in [
            index["first_order"],
            index["total"],
            *index["first_order_interval"],
            *index["total_interval"],
        ]
    assert any("sampled inputs are unstable" in warning for warning in result.warnings)
    assert result.seed == 7


STEADY = {
    "plan": {"liability": 1000, "benefits": 70, "valuation_rate": 0.05},
    "returns": {"model": "iid", "mean": 0.05, "sd": 0.1},
    "policy": {"spread_period": 10},
}


@pytest.mark.parametrize("of", ["mean_fund", "mean_fund - liability"])
def test_rounding_is_no_effect(of):
    """With returns at the discount rate, the mean fund is the liability at any period or risk."""
    ranges = {
        "returns.sd": {"min": 0.05, "max": 0.12},
        "policy.spread_period": {"min": 5, "max": 15},
    }
    table = {"of": of, "inputs": [*ranges, "returns.mean"], "ranges": ranges, "samples": 16}
    result = run_study(STEADY | {"sensitivity": table})
    first, *idle = result.sensitivity.effects
    assert first.key == "returns.mean"
    assert first.slope == pytest.approx(1000 / 1.05 / (1 - 1.05 * (1 - spread_factor(10, 0.05))))
    for effect in idle:
        assert effect.slope == 0
        assert effect.at_low == effect.at_high == result.sensitivity.value
    assert [index.total for index in result.sensitivity.sobol.indices] == [0, 0]
    assert np.isnan(first.elasticity) == (of != "mean_fund")


def test_a_small_effect_is_not_taken_for_rounding():
    table = {"of": "mean_fund + 0.0001 * spread_period", "inputs": ["policy.spread_period"]}
    (effect,) = run_study(STEADY | {"sensitivity": table}).sensitivity.effects
    assert effect.slope == pytest.approx(1e-4, rel=1e-4)
