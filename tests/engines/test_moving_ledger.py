"""A liability that moves, against plain ledgers and two identities. All figures are made up."""

import os

import numpy as np
import pytest

from pensionopt.studies import run_study
from support.moving_ledger import Cohorts, assumed, keep, tranche_figures

# For a longer run, set this to the number of studies that each test should try.
EXAMPLES = int(os.environ.get("LEDGER_EXAMPLES", "0"))
YEARS = 14
FLOWS = (45 * np.exp(-(((np.arange(50) - 6) / 20) ** 2))).tolist()


def followed(study, **paths):
    found = run_study(study | {"stress": paths}).to_dict()["stress"]
    return [found[name]["years"] for name in paths]


def column(rows, name):
    return np.array([row[name] for row in rows])


def pick(random, *options):
    return options[random.integers(len(options))]


def some(random, **options):
    return {key: value for key, value in options.items() if random.random() < 0.45}


def random_plan(random):
    plan = {"valuation_rate": 0.065, "inflation": 0.025, "cola": pick(random, 0, 0.02)}
    plan |= some(random, timing="middle", expenses=0.006) | {"member_rate": 0.06, "growth": 0.03}
    totals = {"liability": 1000, "normal_cost": 18, "benefits": 50, "payroll": 125}
    totals["retiree_share"] = random.uniform(0.45, 0.6)
    kind = pick(random, "totals", "maturing", "steady", "by_year", "cash_flows")
    if kind == "cash_flows":
        return plan | {"cash_flows": FLOWS, "payroll": 125, "assets": random.uniform(400, 800)}
    plan["assets"] = random.uniform(650, 1350)
    if kind == "by_year":
        rows = assumed(plan | totals | {"benefit_growth": 0.035}, YEARS + 1)
        table = {name: [vars(row)[name] for row in rows] for name in list(totals)[:4]}
        table["retiree_liability"] = [row.retired * 1.005**t for t, row in enumerate(rows)]
        return plan | {"by_year": table}
    if kind == "steady":
        del totals["normal_cost"]
    return plan | totals | ({"benefit_growth": kind} if kind == "maturing" else {})


def random_policy(random):
    method = pick(random, "spread", "losses", "closed", "fixed")
    if method == "fixed":
        policy = {"method": method, "contribution_rate": 0.22}
    else:
        policy = {"method": method, "spread_period": int(random.integers(4, 20))}
        policy |= some(random, lag=2, valuation_interval=3, amortization="level-dollar")
        policy |= some(random, smoothing_years=4, share_paid=0.85, floor=0.1, cap=0.3)
        policy |= pick(random, {}, {"largest_step": 0.015, "last_rate": 0.2})
        sharing = {"share": 0.5, "above": 0.2} | some(random, min=0.04, max=0.11)
        policy |= some(random, cost_sharing=sharing)
    rule = some(random, share=0.7, floor=0.005, cap=0.04, funded_ratio=[0.8, 1.1])
    if random.random() < 0.5:
        rule["cut"] = {"below": 0.9, "share": 0.2}
        rule |= some(random, catch_up={"above": 1.0, "share": 0.4})
    return policy | pick(random, {}, {"cola": 0.01}, *[{"cola": rule or {"share": 1}}] * 3)


def random_path(random):
    return some(
        random,
        returns=random.normal(0.07, 0.14, YEARS).tolist(),
        inflation=random.normal(0.03, 0.03, 9).tolist(),
        pay_change=random.normal(0, 0.02, 5).tolist(),
        liability_change=random.normal(0, 0.03, 7).tolist(),
        share_paid=[0.5, 0, 1.2],
    )


@pytest.mark.parametrize("seed", range(EXAMPLES or 60))
def test_a_stress_path_agrees_with_the_ledger(seed):
    random = np.random.default_rng(seed)
    study = {"plan": random_plan(random), "policy": random_policy(random)}
    study["horizon"] = {"years": YEARS}
    is_steady = not study["plan"].keys() & {"normal_cost", "by_year", "cash_flows"}
    if is_steady and study["policy"]["method"] in ("spread", "closed"):
        study["plan"] |= {"present_value_salaries": 1250, "present_value_benefits": 1200}
        study["policy"]["method"] = "aggregate"
        for key in ("spread_period", "amortization"):
            study["policy"].pop(key, None)
    held = random_path(random) | {"contributions": "baseline"}
    held.pop("share_paid", None)
    paths = {"own": random_path(random), "held": held}
    for path, rows in zip(paths.values(), followed(study, **paths), strict=True):
        expected = keep(study, path)
        names = expected[0].keys() & rows[0].keys()
        assert len(names) >= 11
        for name in sorted(names):
            assert column(rows, name) == pytest.approx(column(expected, name), abs=1e-7), name


TRANCHES = {
    "level": {"cash_flows": FLOWS[:30]},
    "capped": {"cash_flows": FLOWS, "cola": {"cap": 0.035}},
    "part": {"cash_flows": [0, 0, *FLOWS], "cola": {"share": 0.6, "floor": 0.01}},
}
SPOTS = np.linspace(0.02, 0.05, 60)


@pytest.mark.parametrize("timing", ["start", "middle"])
@pytest.mark.parametrize("basis", ["rate", "curve", "market"])
def test_tranches_agree_with_a_sum_over_their_payments(basis, timing):
    plan = {"tranches": TRANCHES, "inflation": 0.03, "timing": timing}
    plan |= {"spot_rates": SPOTS.tolist()} if basis == "curve" else {"valuation_rate": 0.045}
    path = {"inflation": [0.09, -0.02], "expected_inflation_change": [0.01, 0, -0.03, 0.005]}
    study = {"plan": plan, "policy": {"spread_period": 6}, "horizon": {"years": 8}}
    late = 0.5 if timing == "middle" else 0
    if basis == "market":
        plan["market"], path["rate_change"] = {"curve": "flat"}, [-0.01]

    def discount(year, term):
        if basis != "curve":
            moved = -0.01 if basis == "market" and year else 0
            return 1.045 ** -(term + late) * np.exp(-moved * (term + late))
        logs = np.append(0, np.arange(1, 61) * np.log1p(SPOTS))
        return np.exp(logs[year] - np.interp(year + term + late, range(61), logs))

    (rows,), expected = followed(study, path=path), tranche_figures(plan, path, 8, discount)
    for name in ("liability", "benefits"):
        assert column(rows, name) == pytest.approx(column(expected, name), rel=1e-9), name


def members_plan(benefit="annuity", **more):
    scheme = {
        "accrual": 0.02 if benefit == "annuity" else 0.2,
        "benefit": benefit,
        "retirement_age": 63,
        "salary_growth": 0.035,
        "pension_growth": 0.02,
        "withdrawal": {"20": 0.08, "55": 0.01},
    }
    members = {
        "age": [27, 38, 49, 60, 50, 66, 80],
        "service": [1, 9, 20, 30, 0, 0, 0],
        "salary": [40, 55, 60, 70, 0, 0, 0],
        "deferred_pension": [0, 0, 0, 0, 9, 0, 0],
        "pension": [0, 0, 0, 0, 0, 30, 20],
    }
    plan = {"members": members, "scheme": scheme, "valuation_rate": 0.06, "inflation": 0.025}
    return {"plan": plan | more, "mortality": {"makeham": {"a": 2e-4, "b": 3e-6, "c": 1.124}}}


TOTALS = {"liability": 1000, "normal_cost": 18, "benefits": 50, "payroll": 125, "growth": 0.03}
ASSUMED = {"valuation_rate": 0.065, "inflation": 0.025, "cola": 0.02}
TIER = {"members": {"age": [30, 45], "service": [2, 10], "salary": [45, 50]}}
PLANS = {
    "totals": {"plan": TOTALS | ASSUMED | {"retiree_share": 0.5, "timing": "middle"}},
    "curve": {
        "plan": {"cash_flows": FLOWS, "spot_rates": SPOTS.tolist(), "inflation": 0.02, "cola": 0}
    },
    "open curve": {
        "plan": {"cash_flows": FLOWS, "spot_rates": SPOTS.tolist(), "inflation": 0.02, "cola": 0}
        | {"membership": "stationary", "retiree_share": 0.6, "growth": 0.02, "timing": "middle"}
    },
    "closed": members_plan(membership="closed"),
    "replenished": members_plan(membership="replenished", growth=0.03),
    "stationary": members_plan(membership="stationary", growth=0.03),
    "lump sums": members_plan("lump-sum", membership="replenished", growth=0.03),
    "tiers": members_plan(membership="replenished", growth=0.03, tiers=[TIER]),
    "unit credit": members_plan(membership="closed", cost_method="projected-unit-credit"),
    "published": members_plan(
        membership="replenished",
        growth=0.03,
        published={"rate": 0.06, "liability": 1500, "normal_cost": 30},
    ),
}
UPSET = {"inflation": [0.09, 0.0], "pay_change": [0.04, -0.01], "liability_change": [0.03]}


@pytest.mark.parametrize("name", PLANS)
def test_a_year_that_meets_every_assumption_brings_no_gain_whatever_the_levels(name):
    study = PLANS[name] | {"policy": {"spread_period": 1}, "horizon": {"years": YEARS}}
    (rows,) = followed(study, upset=UPSET)
    unfunded = column(rows, "unfunded_liability") / column(rows, "liability")
    assert abs(unfunded[1]) > 0.02
    assert unfunded[3:] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "policy"),
    [
        *((name, {"spread_period": 8}) for name in ("totals", "closed", "lump sums", "published")),
        *((name, {"method": "aggregate"}) for name in ("replenished", "unit credit")),
    ],
)
def test_full_indexation_is_the_fixed_plan_on_real_returns(name, policy):
    random, study = np.random.default_rng(1), PLANS[name] | {"horizon": {"years": YEARS}}
    study["plan"] = study["plan"] | {"inflation": 0.02, "timing": "start"}
    if "members" in study["plan"]:
        del study["plan"]["timing"]
    returns, inflation = random.normal(0.07, 0.1, YEARS), random.normal(0.03, 0.03, YEARS)
    prices = (1 + inflation) / 1.02
    (moving,) = followed(
        study | {"policy": policy | {"cola": {"floor": -0.5}}},
        path={"returns": returns.tolist(), "inflation": inflation.tolist()},
    )
    real = ((1 + returns) / prices - 1).tolist()
    (fixed,) = followed(study | {"policy": policy}, path={"returns": real})
    for figure in ("assets", "liability", "contribution", "benefits"):
        expected = column(fixed, figure) * np.append(1, prices.cumprod())
        assert column(moving, figure) == pytest.approx(expected, rel=1e-9), figure


def cohort_errors(rule, paths):
    """The root-mean-square error in the pensioners' liability at 10 and at 30 years."""
    cohorts, random, errors = Cohorts(0.065, 0.03, 0.02), np.random.default_rng(2), []
    retired = sum(cohorts.worth)
    plan = {"liability": retired / 0.55, "benefits": sum(cohorts.paid), "payroll": retired / 4}
    plan |= ASSUMED | {"growth": 0.03, "retiree_share": 0.55, "assets": retired / 0.6}
    study = {"plan": plan, "policy": {"spread_period": 15, "cola": rule}, "horizon": {"years": 30}}
    stresses = {}
    for number in range(paths):
        inflation = [0.025]
        for shock in random.normal(0, 0.015, 30):
            inflation.append(0.025 + 0.6 * (inflation[-1] - 0.025) + shock)
        returns = random.normal(0.072, 0.12, 30).tolist()
        stresses[f"p{number}"] = {"inflation": inflation[1:], "returns": returns}
    for path, rows in zip(stresses.values(), followed(study, **stresses), strict=True):
        power, payroll = column(rows, "purchasing_power"), column(rows, "payroll")
        factors = power[1:] / power[:-1] * (1 + np.array(path["inflation"]))
        pay = payroll / payroll[0] / 1.03 ** np.arange(31)
        pensioners = column(rows, "liability") - 0.45 * plan["liability"] * payroll / payroll[0]
        errors.append(pensioners / cohorts.liabilities(factors, pay[1:]) - 1)
    return np.sqrt(np.mean(np.square(errors), axis=0))[[10, 30]]


def test_one_level_for_all_pensioners_is_near_a_ledger_by_cohort():
    at_ten, at_thirty = cohort_errors({"cap": 0.03, "share": 0.8}, 20)
    assert 1e-5 < at_ten < 0.005
    assert at_ten < at_thirty < 0.04


def test_the_members_retiree_share_is_that_of_each_life_in_turn():
    deaths = np.minimum(2e-4 * 1.1 ** np.arange(91), 1)
    deaths[-1] = 1
    ages, pensions = (58, 45, 70), (0.02 * 35 * 60 * 1.035**4, 9, 30)
    members = {"age": ages, "service": [30, 0, 0], "salary": [60, 0, 0]}
    members |= {"deferred_pension": [0, 9, 0], "pension": [0, 0, 30]}
    scheme = {"accrual": 0.02, "benefit": "annuity", "retirement_age": 63, "salary_growth": 0.035}
    scheme |= {"pension_growth": 0.02, "deferred_growth": 0, "deaths_in_service": True}
    plan = {"members": members, "scheme": scheme, "membership": "closed", "valuation_rate": 0.06}
    study = {"plan": plan | {"inflation": 0.025}, "policy": {"spread_period": 5}}
    study |= {"mortality": {"first_age": 20, "q": deaths.tolist()}, "horizon": {"years": 25}}

    def in_payment(year, multiplier=1):
        total = 0
        for age, pension in zip(ages, pensions, strict=True):
            start = max(63 - age, 0)
            own = deaths[age - 20 :]
            alive = np.append(1, np.cumprod(1 - np.where(own < 1, own * multiplier, 1)))
            for later in range(year, len(alive)) if year >= start else ():
                total += pension * alive[later] * 1.02 ** (later - start) / 1.06 ** (later - year)
        return total

    base, longer = followed(study, base={}, longer={"mortality": 0.8})
    for year in (18, 25):  # By then all three draw their pensions.
        assert base[year]["liability"] == pytest.approx(in_payment(year), rel=1e-9)
        assert longer[year]["liability"] == pytest.approx(in_payment(year, 0.8), rel=1e-9)
    assert longer[0]["liability"] == base[0]["liability"]
    # A year's extra pay reaches every benefit that has not yet started, and no other.
    for year in (0, 3, 4, 5, 16, 17, 18):
        (rows,) = followed(study, pay={"pay_change": [0] * year + [0.1]})
        running = (in_payment(year) - base[year]["benefits"]) * 1.06
        added = rows[year + 1]["liability"] - base[year + 1]["liability"]
        assert added == pytest.approx(0.1 * (base[year + 1]["liability"] - running), abs=1e-8)
