"""Inflation and revisions as they are drawn, and the risk that they add. Figures are made up."""

import itertools

import numpy as np
import pytest

from pensionopt.engines.core import Case
from pensionopt.engines.simulation import SimulatedEngine
from pensionopt.models import (
    ArmaReturns,
    AssetReturns,
    BootstrapReturns,
    Horizon,
    IidReturns,
    Inflation,
    LiabilityChange,
    Plan,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
    VarReturns,
)
from pensionopt.studies import run_study
from support.cases import PAPER_RETURNS

TOTALS = {"liability": 1000, "benefits": 55, "payroll": 125, "valuation_rate": 0.06, "growth": 0.03}
PLAN = TOTALS | {"inflation": 0.025, "cola": 0.02, "retiree_share": 0.55}
PATHS, YEARS = 20_000, 4
NOISE = 4 / PATHS**0.5
_DATA = np.expm1(np.random.default_rng(0).normal(0.05, 0.1, (2, PATHS, YEARS + 1)))
_TREND = np.linspace(-0.1, 0.2, YEARS + 1)
TWO = {"a": {"mean": 0.08, "sd": 0.17}, "b": {"mean": 0.04, "sd": 0.06}}
VAR = {
    "assets": {"a": {"mean": 0.07, "shock": 0.15}, "b": {"mean": 0.04, "shock": 0.05}},
    "correlations": [("a", "b", 0.3)],
}
MODELS = {
    "iid": lambda: IidReturns(mean=0.06, sd=0.1),
    "arma": lambda: ArmaReturns(mean=0.06, log_sd=0.1, ar=[0.5]),
    "assets": lambda: AssetReturns(assets=TWO, correlations=[("a", "b", 0.4)]),
    "three-asset": lambda: PAPER_RETURNS,
    "var": lambda: VarReturns(**VAR),
    "bootstrap": lambda: BootstrapReturns(
        assets={"a": _DATA[0, :12, 0].tolist(), "b": _DATA[1, :12, 0].tolist()}, block_years=1
    ),
    "scenarios": lambda: ScenarioReturns(assets={"a": _DATA[0] + _TREND, "b": _DATA[1]}),
}


def drawn(returns, simulation=(), **risks):
    """Log returns by year, asset and path; and each factor by year and path."""
    names = returns.asset_names
    policy = SpreadPolicy(spread_period=9, weights={names[-1]: 1} if names else None)
    case = Case(Plan(**PLAN, **risks), returns, policy)
    engine = SimulatedEngine(
        case, Horizon(years=YEARS), Simulation(paths=PATHS, **dict(simulation))
    )
    logs, factors = [], {}
    for market in engine.draws.draw(range(PATHS)):
        logs.append(market.logs.copy() if hasattr(market, "logs") else np.log(market.grown))
        for name, values in market.factors.items():
            factors.setdefault(name, []).append(values.copy())
    return np.array(logs), {name: np.array(values) for name, values in factors.items()}


@pytest.mark.parametrize("name", [*MODELS, "student-t"])
def test_inflation_has_its_stated_moments_and_leaves_the_returns_alone(name):
    returns = MODELS.get(name, MODELS["assets"])()
    how = {"shocks": "student-t", "degrees_of_freedom": 9} if name == "student-t" else {}
    assets = list(returns.asset_names or ["fund"])
    risky = [asset for asset in assets if asset != "cash"]
    wanted = dict(zip(risky, (-0.2, -0.4), strict=False))
    risk = Inflation(mean=0.03, persistence=0.6, shock=0.015, last=0.06, correlations=wanted)
    logs, factors = drawn(returns, how, inflation_risk=risk)
    assert (logs == drawn(returns, how)[0]).all()
    inflation = factors["inflation"][:YEARS]
    last = np.vstack([np.full(PATHS, 0.06), inflation[:-1]])
    surprises = (inflation - 0.03 - 0.6 * (last - 0.03)) / 0.015
    assert surprises.mean(axis=1) == pytest.approx(0, abs=NOISE)
    assert surprises.std(axis=1) == pytest.approx(1, abs=NOISE)
    assert np.corrcoef(surprises[1], surprises[2])[0, 1] == pytest.approx(0, abs=NOISE)
    known = np.column_stack([np.ones(PATHS), *logs[1], *logs[2]])
    if name == "three-asset":  # Cash earns the rate that is known at the start of the year.
        known = np.column_stack([known, logs[3, assets.index("cash")]])
    for asset, correlation in wanted.items():
        own = logs[3, assets.index(asset)]
        own = own - known @ np.linalg.lstsq(known, own, rcond=None)[0]
        assert np.corrcoef(own, surprises[3])[0, 1] == pytest.approx(correlation, abs=NOISE)


def test_a_series_of_inflation_starts_from_its_last_value():
    prices = {"mean": 0.03, "shock": 0.01, "lags": {"prices": 0.7}}
    returns = VarReturns(
        **VAR | {"correlations": [("b", "prices", -0.5)]}, factors={"prices": prices}
    )
    logs, factors = drawn(returns, inflation_risk=Inflation(series="prices", last=0.08))
    expected = 0.03 + 0.05 * 0.7 ** np.arange(1, YEARS + 2)
    assert factors["inflation"].mean(axis=1) == pytest.approx(expected, abs=0.015 * NOISE)
    assert factors["inflation"][0].std() == pytest.approx(0.01, rel=NOISE)
    assert np.corrcoef(factors["inflation"][0], logs[0, 1])[0, 1] == pytest.approx(-0.5, abs=NOISE)


def test_revisions_share_one_trend_on_each_path():
    change = LiabilityChange(mean=0.003, sd=0.02, trend_sd=0.01)
    logs = np.log(drawn(MODELS["iid"](), liability_change=change)[1]["revisions"])
    assert logs.mean(axis=1) == pytest.approx(0.003, abs=0.023 * NOISE)
    assert np.cov(logs) == pytest.approx(1e-4 + 4e-4 * np.eye(YEARS + 1), abs=7e-4 * NOISE)


STUDY = {
    "plan": PLAN,
    "policy": {"spread_period": 15, "cola": {"cap": 0.04, "funded_ratio": [0.6, 0.9]}},
    "returns": {"model": "iid", "mean": 0.065, "sd": 0.07},
    "inflation": {"shock": 0.015, "persistence": 0.6},
    "liability_change": {"sd": 0.03},
    "horizon": {"years": 10},
    "simulation": {"paths": PATHS},
}


def test_the_answer_is_the_same_on_any_threads():
    study = STUDY | {"simulation": {"paths": 70_000}, "horizon": {"years": 3}}
    one, two = (run_study(study, workers=count).to_dict() for count in (1, 2))
    for part in ("metrics", "years", "risk_sources"):
        assert one[part] == two[part]


def test_the_shares_of_risk_are_those_of_studies_without_each_source():
    off = {
        "returns": {"returns": {"model": "iid", "mean": 0.0627, "sd": 0}},
        "inflation": {"inflation": {"shock": 0}},
        "revisions": {"liability_change": {"sd": 0}},
    }
    ends = ["quantile_funded_ratio(0.05)", "quantile_funded_ratio(0.95)"]
    risks = {}
    for count in range(4):
        for live in itertools.combinations(off, count):
            study = STUDY | {"metrics": ends}
            for source in off.keys() - set(live):
                study |= off[source]
            found = run_study(study).to_dict()
            risks[frozenset(live)] = (found["metrics"][ends[1]] - found["metrics"][ends[0]]) ** 2
    for source, share in found["risk_sources"]["shares"].items():
        gains = [
            (risks[others | {source}] - risk) / (6 if len(others) == 1 else 3)
            for others, risk in risks.items()
            if source not in others
        ]
        assert share == pytest.approx(sum(gains) / risks[frozenset(off)], abs=0.03)


def test_a_linked_bond_of_the_liability_s_term_hedges_it_wholly():
    # The bond's surprise is 10 × (that in expected inflation / 1.03, less that in the yield).
    exposures = np.array([-10 * 0.006, 10 / 1.03 * 0.004])
    shock = float(np.hypot(*exposures))
    returns = {
        "model": "var",
        "assets": {"linked": {"mean": 0.04, "shock": shock}},
        "factors": {
            "yield": {"mean": 0.04, "shock": 0.006, "lags": {"yield": 0.9}},
            "expected": {"mean": 0.03, "shock": 0.004, "lags": {"expected": 0.9}},
        },
        "correlations": [
            ["linked", name, part / shock]
            for name, part in zip(("yield", "expected"), exposures.tolist(), strict=True)
        ],
    }
    plan = {
        "tranches": {"linked": {"cash_flows": [0] * 10 + [100], "cola": {"share": 1}}},
        "valuation_rate": 0.04,
        "inflation": 0.03,
        "market": {"curve": "flat", "series": "yield", "inflation_series": "expected"},
    }
    study = {"plan": plan, "returns": returns, "policy": {"spread_period": 5}}
    study |= {"horizon": {"years": 1}, "simulation": {"paths": PATHS}}
    metrics = run_study(study).to_dict()["metrics"]
    assert metrics["inflation_hedge_ratio"] == pytest.approx(1)
    assert metrics["hedge_ratio"] == pytest.approx(1)
    nine_years_left = shock * 0.9 * metrics["mean_liability"]
    assert metrics["sd_liability"] == pytest.approx(nine_years_left, rel=0.03)
    assert metrics["sd_surplus"] < 0.12 * metrics["sd_fund"]
