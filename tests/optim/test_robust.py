import numpy as np
import pytest

from pensionopt.engines import exact_moments
from pensionopt.models import Range, SpreadPolicy
from pensionopt.objectives import custom, mean_fund, sd_fund, var_contribution
from pensionopt.optim import InfeasibleError, minimize_worst
from support.cases import IID, NAMED_ASSETS, UNIT_PLAN

POLICY = SpreadPolicy(spread_period=Range(1, 30), weights={"equity": Range(0, 1), "bond": "rest"})


def market(**assets):
    return UNIT_PLAN, NAMED_ASSETS.replace(assets=NAMED_ASSETS.assets | assets)


SCENARIOS = {
    "wild equity": market(equity={"mean": 0.055, "sd": 0.2}, bond={"mean": 0.05, "sd": 0.08}),
    "wild bonds": market(equity={"mean": 0.055, "sd": 0.1}, bond={"mean": 0.05, "sd": 0.17}),
}


@pytest.mark.parametrize(
    "objective", [var_contribution, custom(lambda o: o.sd_contribution**2, vectorized=True)]
)
def test_the_worst_case_is_no_worse_than_on_a_dense_grid(objective):
    best = minimize_worst(objective, SCENARIOS, POLICY, subject_to=[mean_fund >= 1, sd_fund <= 0.3])
    mesh = {
        "spread_period": np.linspace(1, 30, 600)[:, None],
        "weights": {"equity": np.linspace(0, 1, 600)},
    }
    grids = [exact_moments(*pair, POLICY, **mesh) for pair in SCENARIOS.values()]
    allowed = np.all([(grid.mean_fund >= 1) & (grid.sd_fund <= 0.3) for grid in grids], axis=0)
    least = np.max([grid.var_contribution for grid in grids], axis=0)[allowed].min()
    assert 0.995 < best.worst.objective.value / least <= 1
    values = [result.metrics["var_contribution"] for result in best.scenarios.values()]
    assert values == pytest.approx([best.worst.objective.value] * 2, rel=1e-7)  # It is at the kink.


def test_the_policy_is_stable_and_feasible_in_every_scenario():
    scenarios = {
        "calm": (UNIT_PLAN, IID.replace(sd=0.05)),
        "rough": (UNIT_PLAN.replace(valuation_rate=0.04), IID),
    }
    policy = SpreadPolicy(spread_period=Range(1, 60))
    best = minimize_worst(-mean_fund, scenarios, policy.replace(spread_period=Range(20, 60)))
    assert [result.status for result in best.scenarios.values()] == ["evaluated"] * 2
    with pytest.raises(InfeasibleError, match=r"sd_fund <= 0.1 \[rough\]"):
        minimize_worst(var_contribution, scenarios, policy, subject_to=sd_fund <= 0.1)
