"""A liability that moves with inflation, revisions and a conditional increase. It is made up."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from pensionopt.engines.core import Case
from pensionopt.engines.rules import Setup
from pensionopt.engines.simulation._draws import Draws
from pensionopt.engines.simulation._engine import thread_count
from pensionopt.engines.simulation._years import project
from pensionopt.models import AssetReturns, Horizon, IidReturns, Simulation
from pensionopt.models.plan import figures_of
from pensionopt.objectives import prob_funded_below, quantile_funded_ratio
from pensionopt.optim import evaluate

from .process import run_study
from .simulation import PATHS, PLAN, POLICY, RULES, YEARS, Grown
from .timing import Finding, agree, faster, in_turn, timed, within

INFLATION = {"persistence": 0.6, "shock": 0.015}
REVISIONS = {"mean": 0.003, "sd": 0.02, "trend_sd": 0.004}
ASSUMED = {"inflation": 0.025, "cola": 0.02, "retiree_share": 0.6}
MOVING = PLAN.replace(**ASSUMED, inflation_risk=INFLATION, liability_change=REVISIONS)
SHARING = POLICY.replace(cola={"cap": 0.03, "funded_ratio": [0.6, 0.9]})
ASSETS = AssetReturns(
    assets={"equity": {"mean": 0.08, "sd": 0.17}, "bond": {"mean": 0.04, "sd": 0.06}}
)


def numpy_loop(growth: np.ndarray, inflation: np.ndarray, revision: np.ndarray) -> np.ndarray:
    """Return the last year's fund and contribution, by a loop that is vectorised over paths."""
    years, paths = growth.shape
    cost = float(figures_of(PLAN).basis().normal_cost)
    annuities = np.cumsum(1.06 ** -np.arange(20))[::-1]
    left, unrecognised = annuities / annuities[0], np.array([0.8, 0.6, 0.4, 0.2])
    funds, paid, owed, pay = np.empty((4, years + 1, paths))
    gains, layers = np.zeros((4, paths)), np.zeros((20, paths))
    pensions, revised = np.ones((2, paths))
    funds[0], pay[0], staying = 75, 1, (60 - 7) * 1.06 / 60
    for year, fund in enumerate(funds):
        owed[year] = revised * (40 * pay[year] + 60 * pensions)
        benefits = 7 * revised * pensions
        smoothed = fund - unrecognised[(year - np.arange(4)) % 4] @ gains
        deficit = owed[year] - np.clip(smoothed, 0.8 * fund, 1.2 * fund)
        layers[year % 20] = 0
        layers[year % 20] = deficit - left[(year - np.arange(20)) % 20] @ layers
        required = cost * revised * pay[year] + layers.sum(axis=0) / annuities[0]
        paid[year] = np.maximum(np.maximum(required, 0), benefits - fund)
        if year < years:
            granted = np.clip((fund / owed[year] - 0.6) / 0.3, 0, 1)
            increase, prices = 1 + np.clip(inflation[year], 0, 0.03) * granted, 1 + inflation[year]
            pay[year + 1] = pay[year] * prices / 1.025
            pensions = pensions * increase * (staying / 1.02) + (1 - staying) * pay[year + 1]
            revised *= revision[year]
            invested = fund + paid[year] - benefits
            funds[year + 1] = invested * growth[year]
            gains[(year + 1) % 4] = funds[year + 1] - invested * 1.06
    return np.array([funds[-1], paid[-1]])


def inner_loop() -> Iterator[Finding]:
    normals = np.random.default_rng(0).normal(size=(3, YEARS, PATHS))
    drawn = np.exp(0.05 + 0.12 * normals[0]), 0.025 + 0.02 * normals[1], np.exp(0.02 * normals[2])
    case = Case(MOVING, IidReturns(mean=0.06, sd=0.12), SHARING)
    setup = Setup.of(case, {}, YEARS)
    draws = Draws(case, Horizon(years=YEARS), Simulation(paths=PATHS), 0, None)
    blocks = []
    for span in draws.blocks(thread_count()):
        years = zip(*(one[:, span.start : span.stop].copy() for one in drawn), strict=True)
        markets = [Grown(grown, inflation=q, revisions=v) for grown, q, v in years]
        blocks.append([*markets, markets[-1]])

    def last_year(markets: list[Grown]) -> np.ndarray:
        paths = project(setup, markets, len(markets[0].grown))
        return np.array([paths.fund[-1], paths.contribution[-1]]) / setup.schedule.unit[-1]

    with ThreadPoolExecutor(thread_count()) as pool:
        our_time, found = timed(lambda: np.hstack(list(pool.map(last_year, blocks))), 7)
    their_time, expected = timed(lambda: numpy_loop(*drawn), 7)
    agree(np.allclose(found, expected, rtol=1e-9, atol=1e-9), "the last year's figures")
    work = "The inner loop with a moving liability, beside a numpy loop of the same model"
    yield faster(work, our_time, their_time, 8)


def whole() -> Iterator[Finding]:
    weights = {"equity": 0.6, "bond": 0.4}
    related = INFLATION | {"correlations": {"equity": -0.2, "bond": -0.4}}
    run = partial(
        evaluate,
        returns=ASSETS,
        metrics=[prob_funded_below(0.4), quantile_funded_ratio(0.05)],
        horizon=Horizon(years=YEARS),
        simulation=Simulation(paths=PATHS),
    )
    plan, policy = MOVING.replace(inflation_risk=related), SHARING.replace(weights=weights)
    plain = POLICY.replace(weights=weights)
    moving, fixed = in_turn(lambda: run(plan, policy=policy), lambda: run(PLAN, policy=plain), 7)
    work = "A simulation with a moving liability, with its fans, beside a fixed liability"
    yield within(work, moving, fixed, 2)


def memory() -> Iterator[Finding]:
    ran = run_study(
        "thesis-simulation-check",
        "simulation.paths=1000000",
        f"policy={RULES}",
        "policy.cola={cap=0.03, funded_ratio=[0.6, 0.9]}",
        "policy.cost_sharing={share=0.5, above=0.2, max=0.1}",
        "plan.payroll=1",
        "plan.member_rate=0.05",
        "plan.inflation=0.025",
        "plan.cola=0.02",
        "plan.retiree_share=1",
        "inflation={persistence=0.6, shock=0.015}",
        "liability_change={sd=0.02, trend_sd=0.004}",
        'metrics=["prob_funded_below(0.4)", "quantile_purchasing_power(0.05)"]',
    )
    work = "A million paths of 100 years, with a moving liability and cost sharing"
    figure, detail = f"{ran.peak_bytes / 1e6:,.0f} MB", f"{ran.seconds:.1f} s."
    yield Finding(work, figure, "at most 1.2 GB", ran.peak_bytes <= 1.2e9, detail)


def moving() -> Iterator[Finding]:
    yield from inner_loop()
    yield from whole()
    yield from memory()
