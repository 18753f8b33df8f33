"""All members and bases here are made up."""

import itertools

import numpy as np
import pytest

from pensionopt.engines import exact_moments
from pensionopt.models import (
    AggregatePolicy,
    Horizon,
    IidReturns,
    InputError,
    LifeTable,
    Makeham,
    MemberPlan,
    Members,
    Range,
    Simulation,
    SpreadPolicy,
    model_plan,
)
from pensionopt.models.plan import figures_of
from pensionopt.objectives import mean_contribution, var_contribution
from pensionopt.optim import evaluate, minimize
from support.cases import IID, MOMENTS

LAW = Makeham(a=0.0005, b=0.00003, c=1.1)
STAFF = [(25, 0, 30, 0), (40, 10, 50, 0), (64, 30, 80, 0), (67, 20, 70, 0), (72, 0, 0, 25)]
SCHEME = {
    "accrual": 0.02,
    "retirement_age": 65,
    "salary_growth": 0.03,
    "pension_growth": 0.01,
    "withdrawal": {30: 0.1, 50: 0.02},
}
METHODS = ["entry-age-normal", "projected-unit-credit"]


def plan_of(staff=STAFF, benefit="annuity", **keys):
    members = Members(
        **dict(zip(("age", "service", "salary", "pension"), zip(*staff, strict=True), strict=True))
    )
    return MemberPlan(
        **{
            "members": members,
            "scheme": SCHEME | {"benefit": benefit},
            "mortality": LAW,
            "valuation_rate": 0.05,
            **keys,
        }
    )


def by_hand(age, service, salary, pension, benefit):
    """PVB, PVS, then AL and NC by each method, from a member's expected cash flows."""

    def annuity(age):
        return LAW.annuity_due(age, 1.05 / 1.01 - 1)

    def values(age, entry):
        staying = np.cumprod(
            [
                1,
                *(
                    LAW.survival(x, 1) * (1 - np.interp(x, [30, 50], [0.1, 0.02]))
                    for x in range(age, 65)
                ),
            ]
        )
        years = np.arange(65 - age)
        final = (
            0.02 * (65 - entry) * 1.03 ** (64 - age) * (annuity(65) if benefit == "annuity" else 1)
        )
        return final * staying[-1] / 1.05 ** (65 - age), (
            staying[:-1] * (1.03 / 1.05) ** years
        ).sum()

    if age >= 65:
        owed = pension * annuity(age) + 0.02 * service * salary * (
            annuity(age) if benefit == "annuity" else 1
        )
        return owed, 0, owed, 0, owed, 0
    entry = age - service
    benefits, pay = salary * np.array(values(age, entry))
    share = np.divide(*values(entry, entry))
    return (
        benefits,
        pay,
        benefits - share * pay,
        share * salary,
        benefits * service / (65 - entry),
        benefits / (65 - entry),
    )


@pytest.mark.parametrize("benefit", ["annuity", "lump-sum"])
def test_the_valuation_is_the_sum_over_members(benefit):
    found = plan_of(benefit=benefit).valuation()
    figures = [
        found[METHODS[0]][name] for name in ("present_value_benefits", "present_value_salaries")
    ]
    figures += [found[method][name] for method in METHODS for name in ("liability", "normal_cost")]
    assert figures == pytest.approx(
        np.sum([by_hand(*member, benefit) for member in STAFF], axis=0), rel=1e-11
    )


@pytest.mark.parametrize(
    ("method", "membership", "benefit"),
    list(
        itertools.product(METHODS, ["closed", "replenished", "stationary"], ["annuity", "lump-sum"])
    ),
)
def test_the_liability_rolls_forward(method, membership, benefit):
    plan = plan_of(benefit=benefit, cost_method=method, membership=membership, growth=0.025)
    years = figures_of(plan).schedule(130)
    rolled = (years.liability + years.normal_cost - years.benefits) * 1.05 / 1.025
    assert years.liability[1:] == pytest.approx(rolled[:-1], rel=1e-10, abs=1e-9)
    assert years.payroll[-1] == pytest.approx(0 if membership == "closed" else 160)


def test_steady_hiring_leads_to_the_stationary_plan():
    ahead, mature = figures_of(plan_of()).schedule(900), plan_of(membership="stationary")
    assert (ahead.liability[-1], ahead.benefits[-1]) == pytest.approx(
        (mature.liability, mature.benefits), rel=1e-6
    )


def test_the_aggregate_method_is_entry_age_normal_over_the_matching_spread():
    plan = plan_of(STAFF[:2], membership="stationary")
    aggregate = exact_moments(plan, IID, AggregatePolicy())
    spread = exact_moments(plan, IID, spread_factor=plan.payroll / plan.present_value_salaries)
    assert aggregate.floats() == pytest.approx(spread.floats(), rel=1e-10)


@pytest.mark.parametrize("policy", [SpreadPolicy(spread_period=5), AggregatePolicy()])
def test_a_closed_plan_runs_off_to_nothing(policy):
    plan, returns = plan_of(membership="closed", assets=500), IidReturns(mean=0.05, sd=0)
    exact, simulated = (
        evaluate(plan, returns, policy, horizon=Horizon(years=110), simulation=how)
        for how in (None, Simulation(paths=2))
    )
    assert exact.metrics["mean_fund"] == pytest.approx(0, abs=1e-3)
    assert simulated.years[30]["mean_fund"] == pytest.approx(exact.years[30]["mean_fund"], rel=1e-9)


def test_a_search_over_the_valuation_rate_revalues_the_plan():
    returns, policy = IidReturns(mean=0.05, sd=0.1), SpreadPolicy(spread_period=10)
    best = minimize(
        var_contribution,
        model_plan(Range(0.02, 0.07)),
        returns,
        policy,
        subject_to=mean_contribution <= 18,
    )
    again = evaluate(model_plan(best.plan.valuation_rate), returns, policy)
    assert [best.metrics[name] for name in MOMENTS] == pytest.approx(
        [again.metrics[name] for name in MOMENTS]
    )
    assert (440.85 < best.plan.liability < 479.66, best.constraints[0].binding) == (True, True)
    plan, horizon, rates = plan_of(assets=900), Horizon(years=8), [0.03, 0.06]
    batch = exact_moments(plan, returns, policy, valuation_rate=rates, horizon=horizon)
    assert batch.mean_contribution == pytest.approx(
        [
            exact_moments(
                plan.replace(valuation_rate=rate), returns, policy, horizon=horizon
            ).mean_contribution
            for rate in rates
        ]
    )


def test_a_fractional_age_lies_between_its_neighbours():
    low, middle, high = (plan_of([(age, 10, 50, 0)]).liability for age in (40, 40.25, 41))
    assert middle == pytest.approx(0.75 * low + 0.25 * high)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mortality": None}, r"add \[mortality\]"),
        ({"mortality": LifeTable(first_age=50, q=[0.01] * 60)}, "deaths_in_service"),
        ({"mortality": LifeTable(first_age=0, q=[0.01] * 60)}, "ends too soon"),
        ({"liability": 5}, "valued from the members"),
        ({"staff": [(30, 25, 50, 0)]}, "25 years of service at age 30"),
        ({"staff": [(1980, 5, 50, 0)]}, "age of 1980"),
    ],
)
def test_what_cannot_be_valued_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        plan_of(**keys)
