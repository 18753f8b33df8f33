"""A policy that takes effect at a date, and the rules that keep a book of amortization."""

import numpy as np
import pytest

from pensionopt.models import (
    AggregatePolicy,
    FixedPolicy,
    Horizon,
    InputError,
    Plan,
    SpreadPolicy,
    StressPath,
)
from pensionopt.optim import stress
from pensionopt.reports import write_report
from pensionopt.studies import open_result, run_study
from support.ledger import annuity

YEARS = 45
FIGURES = {"liability": 1000, "assets": 740, "benefits": 60, "payroll": 200, "growth": 0.03}
PLAN = Plan(**FIGURES, valuation_rate=0.07, year=2025)
BASES = [{"balance": 150, "years": 12}, {"balance": 60, "years": 7, "payment": 9}]


def random_plan(random):
    keys = {"timing": str(random.choice(["start", "middle"])), "expenses": 0.005}
    keys |= {"member_rate": 0.04, "inflation": 0.02, "cola": 0.01, "retiree_share": 0.7}
    if random.random() < 0.5:
        keys |= {"bases": BASES, "deferred_gains": [12, -20, 5]}
    if random.random() < 0.3:
        keys["present_value_salaries"] = 2000
    return PLAN.replace(**keys)


def random_policy(random, plan, longest_lag=3):
    keys = {
        "smoothing_years": int(random.integers(1, 7)),
        "smoothing": str(random.choice(["layers", "gap"])),
    }
    optional = {
        "corridor": 0.15,
        "largest_step": 0.03,
        "floor": ["normal-cost", 0.08][random.integers(2)],
        "share_paid": 0.9,
        "cola": {"funded_ratio": [0.7, 0.9], "catch_up": {"above": 0.95, "share": 0.3}},
        "cost_sharing": {"share": 0.3, "above": 0.15},
    }
    keys |= {key: value for key, value in optional.items() if random.random() < 0.3}
    if random.random() < 0.1 and not plan.present_value_salaries:
        return FixedPolicy(contribution_rate=0.2, **keys)
    keys["lag"] = int(random.integers(longest_lag + 1))
    keys["valuation_interval"] = int(random.choice([1, 1, 3]))
    if plan.present_value_salaries:
        return AggregatePolicy(**keys)
    keys["method"] = str(random.choice(["spread", "losses", "closed"]))
    keys["amortization"] = str(random.choice(["level-percent", "level-dollar"]))
    if random.random() < 0.3:
        keys["surplus_period"] = 25
    if keys["method"] == "losses" and random.random() < 0.5:
        keys |= {"liability_change_period": 9, "ramp_up": 3}
    return SpreadPolicy(spread_period=int(random.integers(5, 26)), **keys)


def random_path(random):
    return StressPath(
        returns=random.normal(0.08, 0.12, YEARS).tolist(),
        inflation=random.normal(0.02, 0.02, YEARS).tolist(),
        liability_change=random.normal(0, 0.02, YEARS).tolist(),
    )


def column(plan, policy, path=None, name="contribution", today=None):
    paths = {"path": path or StressPath()}
    years = stress(paths, plan, policy, horizon=Horizon(years=YEARS), current=today).paths["path"]
    return np.array([year[name] for year in years])


@pytest.mark.parametrize("seed", range(60))
def test_a_change_to_the_same_policy_changes_nothing(seed):
    random = np.random.default_rng(seed)
    plan = random_plan(random)
    policy, path = random_policy(random, plan), random_path(random)
    dated = policy.replace(effective_year=int(random.integers(1, 12)), previous=policy)
    assert column(plan, dated, path) == pytest.approx(column(plan, policy, path), rel=1e-8)


@pytest.mark.parametrize("seed", range(60))
def test_nothing_moves_before_the_date_and_the_lag(seed):
    random = np.random.default_rng(seed)
    plan = random_plan(random)
    today, new = random_policy(random, plan), random_policy(random, plan, longest_lag=1)
    path, date = random_path(random), int(random.integers(1, 9))
    # These two change at the date itself, and so move the next year's figures.
    kept = ("cola", "smoothing_years", "smoothing", "corridor")
    new = new.replace(**{key: getattr(today, key) for key in kept}, effective_year=2025 + date)
    new = new.replace(existing_bases=str(random.choice(["keep", "restart"])))
    fixed = date + max(today.lag, new.lag)
    paid, as_today = column(plan, new, path, today=today), column(plan, today, path)
    assert paid[:fixed] == pytest.approx(as_today[:fixed], rel=1e-9)
    assert not np.allclose(paid, as_today)


@pytest.mark.parametrize("method", ["losses", "closed"])
@pytest.mark.parametrize("lag", [0, 1])
@pytest.mark.parametrize(
    "today",
    [
        SpreadPolicy(spread_period=30, amortization="level-dollar"),
        SpreadPolicy(spread_period=30, lag=1),
        SpreadPolicy(method="losses", spread_period=28, lag=2),
        SpreadPolicy(method="closed", spread_period=28, lag=1),
        FixedPolicy(contribution_rate=0.15),
    ],
)
def test_a_fresh_start_clears_the_deficit_on_its_day(today, lag, method):
    plan = PLAN.replace(bases=[{"balance": 200, "years": 25}], timing="middle")
    new = SpreadPolicy(
        method=method, spread_period=10, lag=lag, existing_bases="restart", effective_year=3
    )
    day = 13 + (max(lag, today.lag) if method == "losses" else 0)
    unfunded = column(plan, new, name="unfunded_liability", today=today)
    assert unfunded[day - 1] > 10
    assert unfunded[day:] == pytest.approx(0, abs=1e-7)


def test_bases_and_deferred_gains_keep_their_schedules():
    today = SpreadPolicy(method="losses", spread_period=20, smoothing_years=5)
    new = SpreadPolicy(method="losses", spread_period=5, payment_growth=0, effective_year=2)
    plan, loss = PLAN.replace(bases=BASES), StressPath(returns=[-0.1])
    for name in ("actuarial_assets", "contribution"):
        assert column(plan, new, name=name, today=today) == pytest.approx(
            column(plan, today, name=name)
        )
    deferred = [
        column(plan, one, loss, "actuarial_assets", today)
        - column(plan, one, loss, "assets", today)
        for one in (new, today)
    ]
    assert deferred[0] == pytest.approx(deferred[1], abs=1e-8)
    assert deferred[0][4] > 10


@pytest.mark.parametrize("method", ["spread", "losses", "closed"])
def test_a_surplus_drops_the_bases_and_is_paid_back_over_its_own_period(method):
    plan, boom = PLAN.replace(bases=BASES), StressPath(returns=[0.07, 0.6])
    policy = SpreadPolicy(method=method, spread_period=10, surplus_period=30)
    paid, unfunded = (column(plan, policy, boom, n) for n in ("amortization", "unfunded_liability"))
    assert (unfunded[2:] < 0).all()
    assert paid[2:] == pytest.approx(unfunded[2:] / annuity(30, 1.03 / 1.07))
    plain = policy.replace(surplus_period=None)
    assert paid[:2] == pytest.approx(column(plan, plain, boom, "amortization")[:2])


def test_a_revision_of_the_liability_has_its_own_period():
    plan = PLAN.replace(assets=1000)
    path = StressPath(returns=[0.02], liability_change=[0.04])
    policy = SpreadPolicy(method="losses", spread_period=6, liability_change_period=15)
    unfunded, revision = column(plan, policy, path, "unfunded_liability")[1], 0.04 * 1030
    ages = np.arange(YEARS)
    expected = (unfunded - revision) / annuity(6, 1.03 / 1.07) * (ages < 6)
    expected += revision / annuity(15, 1.03 / 1.07) * (ages < 15)
    paid = column(plan, policy, path, "amortization")[1:]
    assert paid == pytest.approx(expected * 1.03**ages, abs=1e-8)


def test_a_floor_at_the_normal_cost_needs_no_payroll():
    plan = Plan(liability=1000, assets=1500, benefits=60, valuation_rate=0.05)
    policy = SpreadPolicy(spread_period=5, floor="normal-cost")
    assert column(plan, policy) == pytest.approx(60 - 1000 * 0.05 / 1.05)


STUDY = {
    "plan": FIGURES | {"valuation_rate": 0.07, "year": 2025},
    "policy": {
        "spread_period": 10,
        "weights": {"equity": 0.3, "bond": 0.7},
        "effective_year": 2026,
    },
    "current": {"spread_period": 25, "weights": {"equity": 0.8, "bond": 0.2}},
    "horizon": {"years": 5},
    "stress": {"crash": {"returns": [{"equity": -0.3, "bond": 0.05}] * 2}},
}


def test_a_loss_by_asset_meets_the_mix_that_is_held_in_its_year(tmp_path):
    result = run_study(STUDY)
    years = result.to_dict()["stress"]["crash"]["years"]
    invested = [year["assets"] + year["contribution"] - year["benefits"] for year in years]
    earned = [years[k + 1]["assets"] / invested[k] - 1 for k in range(3)]
    assert earned == pytest.approx([-0.23, -0.055, 0.07])
    write_report(result, tmp_path)
    assert open_result(tmp_path / "result.json").answer.policy == result.answer.policy


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"current": None}, "policy.effective_year"),
        ({"plan.year": None}, "policy.effective_year"),
        ({"policy.effective_year": 2024}, "policy.effective_year"),
        ({"policy.effective_year": 5}, "policy.effective_year"),
        ({"current.valuation_rate": 0.06}, "policy.effective_year"),
        ({"policy.liability_change_period": 5}, "policy.liability_change_period"),
        ({"policy.floor": "normal cost"}, "policy.floor"),
        ({"stress.other": {"returns": [{"equity": -0.3}]}}, "stress.other.returns.0.bond"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(changes, key):
    with pytest.raises(InputError) as refusal:
        run_study(STUDY, changes)
    assert refusal.value.key == key


def test_every_path_of_a_simulation_makes_the_same_change():
    assets = {"equity": {"mean": 0.09, "sd": 0.17}, "bond": {"mean": 0.04, "sd": 0.05}}
    study = STUDY | {"returns": {"model": "assets", "assets": assets}, "simulation": {"paths": 500}}
    dated = run_study(study, {"policy.effective_year": 3}).answer.years
    today = run_study(study | {"policy": STUDY["current"]}).answer.years
    assert dated[2] == pytest.approx(today[2], rel=1e-9)
    assert dated[3]["var_fund"] == pytest.approx(today[3]["var_fund"], rel=1e-9)
    assert dated[3]["mean_contribution"] > today[3]["mean_contribution"] + 10


def test_a_scenario_changes_todays_policy_before_the_date_too():
    scenarios = {"short": {"policy.share_paid": 0.5}}
    study = STUDY | {"scenarios": scenarios, "current": STUDY["current"] | {"inherit": False}}
    path = run_study(study).to_dict()["stress"]["crash"]["scenarios"]["short"]
    assert path["years"][0] == pytest.approx(path["current"]["years"][0])


def test_a_fresh_start_at_a_date_is_not_called_idle():
    assert (
        "bases-unused" not in run_study(STUDY, {"policy.existing_bases": "restart"}).warning_codes
    )
    now = {"policy.existing_bases": "restart", "policy.effective_year": None}
    assert "bases-unused" in run_study(STUDY, now).warning_codes
