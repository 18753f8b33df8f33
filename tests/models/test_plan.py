import pytest

from pensionopt.models import InputError, Plan, Range, SpreadPolicy, model_plan
from pensionopt.models.plan import figures_of


@pytest.mark.parametrize(
    ("rate", "liability", "normal_cost"),
    [
        (0.02, 644.87, 27.36),
        (0.03, 579.73, 23.11),
        (0.04, 525.39, 19.79),
        (0.05, 479.66, 17.16),
        (0.06, 440.85, 15.05),
    ],
)
def test_the_model_plan_has_the_table_of_huang_and_cairns(rate, liability, normal_cost):
    plan = model_plan(rate)
    assert plan.liability == pytest.approx(liability, abs=0.005)
    assert figures_of(plan).basis().normal_cost == pytest.approx(normal_cost, abs=0.005)


@pytest.mark.parametrize("rate", [-0.01, 0, 0.074])
@pytest.mark.parametrize(
    "given",
    [{"benefits": 6}, {"normal_cost": 2, "growth": 0.03}, {"benefits": 6, "normal_cost": 2}],
)
def test_the_liability_rolls_forward_at_the_growth_rate(rate, given):
    basis = figures_of(Plan(liability=100, valuation_rate=rate, **given)).basis()
    rolled = (basis.liability + basis.normal_cost - basis.benefits) * (1 + rate)
    assert rolled == pytest.approx(100 * (1 + basis.growth), rel=1e-14)
    assert {name: getattr(basis, name) for name in given} == given


def test_a_percentage_is_the_same_float_as_its_fraction():
    assert Plan(liability=1, benefits=0.1, valuation_rate=" 7.4 %").valuation_rate == 0.074


def test_odd_figures_are_allowed_with_a_caution():
    assert (
        "negative" in figures_of(Plan(liability=100, benefits=1, valuation_rate=0.05)).cautions()[0]
    )
    slip = Plan(liability=185_950e6, benefits=9833e3, normal_cost=2048e3, valuation_rate=0.074)
    assert "same unit" in figures_of(slip).cautions()[0]
    assert figures_of(model_plan(0.02)).cautions() == []


def test_python_ranges_are_checked_like_those_of_a_file():
    with pytest.raises(InputError, match=r"spread_period.*min is above max"):
        SpreadPolicy(spread_period=Range(30, 1))
    with pytest.raises(InputError, match=r"spread_period.min = nan"):
        SpreadPolicy(spread_period=Range(float("nan"), 1))
