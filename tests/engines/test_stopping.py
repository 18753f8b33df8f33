"""All but Hainaut & Deelstra's figures are made up."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from pensionopt.models import (
    Annuitant,
    BrownianFund,
    ForceTable,
    InputError,
    InsurerBasis,
    KouFund,
    LifeTable,
    Makeham,
)
from pensionopt.optim import annuitize
from support.induction import exponent, extrapolated

LAW = Makeham(a=0.000558452, b=0.0000256702, c=1.101077536)
JUMPS = KouFund(
    drift=0.063, volatility=0.12, jump_rate=1, up_probability=0.35, up_decay=12, down_decay=9
)
SMOOTH = BrownianFund(drift=0.02, volatility=0.15)
PERSON = Annuitant(age=68, last_age=80, wealth=100, fee=5, discount_rate=0.04, payout_rate=0.01)


def force(age):
    return LAW.a + LAW.b * LAW.c**age


CASES = {
    "above, with jumps": (PERSON, JUMPS, {}),
    "only jumps down": (PERSON, JUMPS.replace(drift=0.13, up_probability=0), {}),
    "below": (PERSON.replace(fee=-5, discount_rate=0.028), SMOOTH, {}),
    "never, then above": (
        PERSON.replace(moneys_worth=1.2, discount_rate=0.028, payout_rate=0.02),
        SMOOTH.replace(drift=0.026),
        {},
    ),
    "always, then below": (
        PERSON.replace(fee=-4, moneys_worth=0.8, discount_rate=0.042),
        SMOOTH,
        {},
    ),
    "lines": (
        PERSON.replace(
            payout_rate={"start": 0.01, "slope": 0.002}, moneys_worth={"start": 1.0, "slope": 0.004}
        ),
        SMOOTH,
        {"payout": lambda t: 0.01 + 0.002 * t, "worth": lambda t: 1 + 0.004 * t},
    ),
    "a money's worth that outruns the discount": (
        PERSON.replace(last_age=72, moneys_worth={"start": 0.8, "slope": 0.06}, discount_rate=0.03),
        SMOOTH.replace(drift=-0.047),
        {"worth": lambda t: 0.8 + 0.06 * t},
    ),
}


@pytest.mark.parametrize(("person", "fund", "curves"), CASES.values(), ids=CASES)
def test_agrees_with_backward_induction(person, fund, curves):
    result = annuitize(person, fund, LAW)
    value, expected = extrapolated(
        person, fund, force, 384 // round(person.last_age - person.age), reach=7, **curves
    )
    found = np.array([year.boundary or np.nan for year in result.years[:-1]])
    near = np.abs(np.log(expected / 100)) < 1.5
    assert result.metrics["value"] == pytest.approx(value, abs=1e-3)
    assert found[near] == pytest.approx(expected[near], rel=4e-3)
    assert near.any()


@pytest.mark.parametrize("fund", [JUMPS, SMOOTH.replace(drift=0.05)])
def test_the_never_regime_has_its_closed_form(fund):
    person, growth = PERSON.replace(discount_rate=0.01, moneys_worth=0.95), exponent(fund, 1, 0.01)

    def earned(t):
        mu = force(68 + t)
        flow = (0.95 * (growth - 0.01 - mu) + 0.01 + mu) * 100 * np.exp(growth * t) + 5 * 0.95 * (
            0.01 + mu
        )
        return np.exp(-0.01 * t - quad(force, 68, 68 + t)[0]) * flow

    result = annuitize(person, fund, LAW)
    assert {year.buy_when for year in result.years[:-1]} == {"never"}
    assert (
        abs(result.metrics["option_value"] - quad(earned, 0, 12)[0]) < result.errors["value"] < 5e-3
    )
    assert result.metrics["probability_alive_at_purchase"] == pytest.approx(
        np.exp(-quad(force, 68, 80)[0])
    )


def test_with_no_fee_the_purchase_comes_on_the_day_that_waiting_stops_paying():
    person = PERSON.replace(fee=0, moneys_worth=1.2, discount_rate=0.0235, payout_rate=0.0)
    day = np.log((6 * (exponent(SMOOTH, 1, 0) - 0.0235) - LAW.a) / LAW.b) / np.log(LAW.c)
    result = annuitize(person, SMOOTH, LAW)
    assert result.metrics["mean_purchase_age"] == pytest.approx(day, abs=0.005)
    assert [year.probability_bought for year in result.years] == [
        float(year.age > day) for year in result.years
    ]


def test_the_chances_agree_with_simulating_the_boundary():
    person = PERSON.replace(wealth=130)
    result, rng, paths, step = (
        annuitize(person, JUMPS, LAW),
        np.random.default_rng(0),
        40_000,
        1 / 25,
    )
    ages, edges = np.array(
        [(year.age, np.log(year.boundary / 130)) for year in result.years[:-1]]
    ).T
    logs, bought = np.zeros(paths), np.full(paths, np.inf)
    for age in np.arange(68, 78, step) + step / 2:
        edge, moved = (
            np.interp(age, ages, edges),
            logs + 0.053 * step + 0.12 * step**0.5 * rng.standard_normal(paths),
        )
        crossed = rng.random(paths) < np.exp(
            -2 * (edge - logs).clip(0) * (edge - moved).clip(0) / (0.12**2 * step)
        )
        sizes = rng.exponential(size=paths) * np.where(rng.random(paths) < 0.35, 1 / 12, -1 / 9)
        logs = moved + sizes * rng.poisson(step, paths)
        bought[(crossed | (logs >= edge)) & np.isinf(bought)] = age
    for year in result.years[1:11:3]:
        assert year.probability_bought == pytest.approx((bought < year.age).mean(), abs=0.008)
        assert year.probability_bought_alive == pytest.approx(
            LAW.survival(68, bought[bought < year.age] - 68).sum() / paths, abs=0.008
        )


@settings(max_examples=15)
@given(
    st.floats(-0.02, 0.08),
    st.floats(0.03, 0.4),
    st.floats(-8, 8),
    st.floats(0.8, 1.2),
    st.floats(70, 80),
)
def test_what_must_hold_of_any_answer(drift, volatility, fee, worth, age):
    person, fund = (
        PERSON.replace(fee=fee, moneys_worth=worth, age=age),
        BrownianFund(drift=drift, volatility=volatility),
    )
    result = annuitize(person, fund, LAW)
    chances = [year.probability_bought for year in result.years]
    assert chances == sorted(chances)
    assert result.metrics["value"] >= worth * (100 - fee) - 1e-9
    assert age <= result.metrics["mean_purchase_age"] <= 80
    richer = annuitize(person.replace(wealth=1e8, fee=1e6 * fee), fund, LAW)
    assert richer.metrics["value"] == pytest.approx(1e6 * result.metrics["value"], rel=1e-7)


@pytest.mark.parametrize("fee", [-5, 5])
@pytest.mark.parametrize("drift", [0, 0.05])
def test_the_boundary_does_not_depend_on_todays_fund(fee, drift):
    fund, person = BrownianFund(drift=drift, volatility=0.04), PERSON.replace(fee=fee)
    poor, *richer = (
        [year.boundary or 0 for year in annuitize(person.replace(wealth=wealth), fund, LAW).years]
        for wealth in (0.1, 10, 1e7)
    )
    assert richer == [pytest.approx(poor, rel=2e-3)] * 2


def test_a_fixed_step_has_an_error_of_first_order():
    exact = annuitize(PERSON, JUMPS, LAW).years[0].boundary
    half, quarter = (
        annuitize(PERSON.replace(step=step), JUMPS, LAW).years[0].boundary - exact
        for step in (0.5, 0.25)
    )
    assert half / quarter == pytest.approx(2, rel=0.15)


def test_the_published_inversion_goes_negative_where_ours_does_not():
    fund = KouFund(
        drift=0.1665,
        volatility=0.0392,
        jump_rate=148.2928,
        up_probability=0.3825,
        up_decay=217.1081,
        down_decay=229.5335,
    )
    result = annuitize(
        PERSON.replace(age=60, fee=-2, discount_rate=0.03, comparison="gaver-stehfest"), fund, LAW
    )
    assert -0.1 < min(result.gaver_stehfest) < -0.03
    assert min(year.probability_bought for year in result.years) == 0


def test_a_derived_moneys_worth_is_the_ratio_of_two_annuities():
    lighter = LAW.replace(b=0.00002)

    def annuity(law, rate):
        return quad(lambda t: np.exp(-rate * t) * law.survival(68, t), 0, 60)[0]

    basis = InsurerBasis(insurer_rate=0.03, loading=0.05, insurer_mortality=lighter)
    result = annuitize(PERSON.replace(moneys_worth=basis), SMOOTH, LAW)
    assert result.years[0].moneys_worth == pytest.approx(
        0.95 * annuity(LAW, 0.04) / annuity(lighter, 0.03), rel=1e-6
    )


def test_tables_made_from_a_law_give_its_answer():
    ages = range(60, 111)
    value = annuitize(PERSON, JUMPS, LAW).metrics["value"]
    for table in (
        LifeTable(first_age=60, q=[LAW.death_chance(age) for age in ages]),
        ForceTable(ages=[60, 70, 80], forces=[force(age) for age in (60, 70, 80)]),
    ):
        assert annuitize(PERSON, JUMPS, table).metrics["value"] == pytest.approx(value, abs=2e-3)


def test_at_the_last_age_the_answer_is_to_buy():
    result = annuitize(PERSON.replace(age=80), JUMPS, LAW)
    assert (result.buy_now, result.metrics["value"], len(result.years)) == (True, 95, 1)


def test_a_purchase_band_is_refused_by_name():
    # The poor gain by putting off the fee, and the rich by a rise in the money's worth to come.
    person = PERSON.replace(
        age=70,
        fee=20,
        moneys_worth={70: 1.0, 71: 1.0, 72: 1.5, 73: 1.5},
        last_age=73,
        discount_rate=0.0,
        payout_rate=0,
    )
    with pytest.raises(InputError, match="purchase band"):
        annuitize(person, BrownianFund(drift=-0.1, volatility=0.02), LAW)
