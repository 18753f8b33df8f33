"""Made-up studies of every kind of plan and funding rule, for property tests."""

import numpy as np


def _pick(random, *options):
    return options[random.integers(len(options))]


def _by_totals(random):
    return {
        "liability": 1000,
        "normal_cost": random.uniform(15, 25),
        "benefits": random.uniform(45, 58),
        "payroll": 130,
        "growth": 0.03,
        "valuation_rate": random.uniform(0.06, 0.075),
    }


def _on_a_curve(random):
    years = np.arange(60)
    flows = 45 * np.exp(-(((years - random.uniform(0, 15)) / 22) ** 2))
    short, long = random.uniform(0, 0.05, 2)
    plan = {
        "cash_flows": flows.tolist(),
        "spot_rates": (long + (short - long) * np.exp(-years / 8)).tolist(),
        "payroll": 130,
    }
    if random.random() < 0.4:
        plan |= {"membership": "stationary", "growth": 0.02}
    if random.random() < 0.3:
        plan["market"] = {"curve": "flat"}
    return plan


def _by_members(random):
    ages = random.integers(25, 60, 6)
    return {
        "members": {"age": ages.tolist(), "service": (ages - 24).tolist(), "salary": [60] * 6},
        "scheme": {
            "accrual": 0.2,
            "benefit": "lump-sum",
            "retirement_age": 65,
            "salary_growth": 0.03,
        },
        "cost_method": _pick(random, "entry-age-normal", "projected-unit-credit"),
        "spot_rates": np.linspace(*random.uniform(0.01, 0.05, 2), 50).tolist(),
    }


def random_study(seed):
    """A plan, a policy and a horizon. The assets are left for the test to set."""
    random = np.random.default_rng(seed)
    plan = _pick(random, _by_totals, _on_a_curve, _on_a_curve, _by_members)(random)
    policy = {
        "method": _pick(random, "spread", "closed", "losses"),
        "spread_period": int(random.integers(4, 16)),
        "amortization": _pick(random, "level-percent", "level-dollar"),
        "valuation_interval": _pick(random, 1, 1, 3),
    }
    if policy["method"] != "spread":
        policy["lag"] = int(random.integers(3))
    if random.random() < 0.6:
        policy |= {"smoothing": _pick(random, "layers", "gap"), "smoothing_years": 4}
    timing = _pick(random, "start", "plan", "policy")
    if timing == "plan" and "members" not in plan:
        plan["timing"] = "middle"
    if timing == "policy":
        policy["cash_flow_timing"] = "middle"
    if random.random() < 0.4:
        plan["expenses"] = 0.005
    return {"plan": plan, "policy": policy, "horizon": {"years": 25}}
