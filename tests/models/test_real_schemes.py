"""Members valued as a plan values them, checked against a plain life-by-life valuation."""

from functools import cache

import numpy as np
import pytest

from pensionopt.models import (
    Improvement,
    InputError,
    LifeTable,
    Makeham,
    MemberPlan,
    Members,
    MortalityBasis,
    MortalityBySex,
    Scheme,
)
from pensionopt.models.plan import figures_of
from support.life_by_life import Life

METHODS = ("entry-age-normal", "projected-unit-credit")
LAW = Makeham(a=0.0005, b=0.00003, c=1.1)
PLAIN = {"accrual": "1.6%", "retirement_age": 65, "salary_growth": "3%"}
YEAR = 2024
SCALE = [[0.02, 0.015, 0.01], [0.012, 0.008, 0.005]]  # From age 70 and from 2020.


def death_chance(sex, age, retired):
    level = (0.0005 if sex == "female" else 0.0008) * (1.3 if retired else 1)
    return 1.0 if age >= 110 else min(level * 1.09 ** (age - 30), 0.6)


@cache
def dying(sex):
    @cache
    def dies(age, year, retired):
        chance = death_chance(sex, age, retired)
        falls = SCALE[age > 70]
        for later in range(min(year, 2010) + 1, max(year, 2010) + 1):
            kept = 1 - falls[min(max(later - 2020, 0), 2)]
            chance *= kept ** (1 if year > 2010 else -1) if age < 110 else 1
        return chance

    return dies


def basis(sex):
    retired, earlier = (
        LifeTable(first_age=15, q=[death_chance(sex, age, status) for age in range(15, 111)])
        for status in (True, False)
    )
    scale = Improvement(base_year=2010, first_age=70, first_year=2020, rates=SCALE)
    return MortalityBasis(retired=retired, before_retirement=earlier, improvement=scale)


BY_SEX = MortalityBySex(female=basis("female"), male=basis("male"))


def random_scheme(random):
    return {
        "accrual": random.uniform(0.01, 0.025),
        "retirement_age": int(random.integers(60, 68)),
        "benefit": str(random.choice(["annuity", "annuity", "lump-sum"])),
        "salary_growth": random.uniform(0, 0.04),
        "salary_growth_by_service": {0: 0.09, 3: 0.05, 12: 0.035},
        "pension_growth": random.uniform(0, 0.03),
        "deferred_growth": random.uniform(0, 0.03),
        "withdrawal": {30: 0.05, 55: 0.01},
        "withdrawal_by_service": {0: random.uniform(0.1, 0.3), 6: 0.06},
        "deaths_in_service": bool(random.random() < 0.8),
        "final_average_years": int(random.integers(1, 8)),
        "payments_per_year": int(random.choice([1, 4, 12])),
        "vesting_years": int(random.integers(0, 11)),
        "refund": {"rate": 0.08, "interest": 0.02, "vested_share": random.uniform(0, 0.5)},
        "retirement_rates": {52: 0.1, 65: 0.25, 70: 0.3, 72: 1},
        "early_retirement_rates": {50: 0.01, 64: 0.06},
        "early_retirement_factors": {55: 0.45, 59: 0.7},
        "unreduced": {"points": int(random.integers(75, 90)), "age": int(random.integers(50, 62))},
    }


def random_members(random):
    ages = [*random.integers(22, 71, 4).tolist(), 74]
    sexes = random.choice(["female", "male", ""], 8).tolist()
    return Members(
        age=[*ages, 45, 69, 80],
        service=[*(int(random.integers(0, age - 20)) for age in ages), 0, 0, 0],
        salary=[*random.uniform(30, 90, 5), 0, 0, 0],
        deferred_pension=[0, 0, 0, 0, 0, 7, 5, 0],
        pension=[0, 0, 0, 0, 0, 0, 0, 20],
        sex=["", *sexes[1:]],
    )


def random_plan(seed, **keys):
    random = np.random.default_rng(seed)
    scheme = random_scheme(random)
    given = {"members": random_members(random), "valuation_rate": random.uniform(0.02, 0.08)}
    fixed = {"scheme": scheme, "mortality": BY_SEX, "year": YEAR, "female_share": 0.7}
    return MemberPlan(**given | fixed | keys), scheme


@pytest.mark.parametrize("seed", range(12))
def test_the_valuation_is_that_of_each_life_in_turn(seed):
    plan, scheme = random_plan(seed)
    members, expected, inactive = plan.members, np.zeros(6), np.zeros(2)
    for index, age in enumerate(members.age.astype(int).tolist()):
        for sex, unknown in (("female", 0.7), ("male", 0.3)):
            share = unknown if members.sex[index] == "" else float(members.sex[index] == sex)
            life = Life(scheme, dying(sex), plan.valuation_rate, YEAR - age)
            if share and members.salary[index]:
                service = int(members.service[index])
                expected += share * life.at_work(age, service, members.salary[index])
            elif share:
                inactive[0] += share * members.deferred_pension[index] * life.taken(age, True)
                inactive[1] += share * members.pension[index] * life.annuity(age)
    entry_age, unit_credit = (plan.valuation()[method] for method in METHODS)
    found = [entry_age["present_value_benefits"] - inactive.sum()]
    found += [entry_age["present_value_salaries"]]
    for method in (entry_age, unit_credit):
        found += [method["liability_active"], method["normal_cost"]]
    assert found == pytest.approx(expected, rel=1e-10)
    assert [entry_age["liability_deferred"], entry_age["liability_retired"]] == pytest.approx(
        inactive, rel=1e-10
    )
    assert plan.liability == pytest.approx(expected[2] + inactive.sum(), rel=1e-10)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("membership", ["closed", "replenished"])
@pytest.mark.parametrize("factors", [(1, 1), (1.1, 0.8)])
def test_the_liability_rolls_forward_with_no_gain(method, membership, factors):
    plan, _ = random_plan(3, cost_method=method, membership=membership)
    liability, cost = plan.liability * factors[0], plan.normal_cost * factors[1]
    published = {"rate": plan.valuation_rate, "liability": liability, "normal_cost": cost}
    schedule = figures_of(plan.replace(published=published)).schedule(40)
    owed, costs, paid = (
        getattr(schedule, name) * schedule.unit for name in ("liability", "normal_cost", "benefits")
    )
    assert (owed[0], costs[0]) == pytest.approx((liability, cost), rel=1e-12)
    rolled = (owed + costs - paid) * (1 + plan.valuation_rate)
    assert owed[1:] == pytest.approx(rolled[:-1], rel=1e-10)
    assert paid.min() > 0


def test_later_hires_live_longer():
    plan, scheme = random_plan(1, membership="replenished")
    newcomer = Members(age=[30, 31], service=[0, 1], salary=[1, 1e-9], sex=["male", "male"])
    scheme |= {"benefit": "annuity"}
    plan = plan.replace(members=newcomer, scheme=scheme, female_share=None, growth=0.5)
    schedule = figures_of(plan).schedule(1)
    rate = schedule.normal_cost[1] / schedule.payroll[1]
    first, second = (
        Life(scheme, dying("male"), plan.valuation_rate, born).at_work(30, 0, 1.0)[3]
        for born in (YEAR - 30, YEAR - 29)
    )
    stayed = figures_of(plan.replace(membership="closed")).schedule(1).payroll[1]
    assert rate == pytest.approx(stayed * first + (1 - stayed) * second, rel=1e-8)
    assert second > first * 1.0001


def test_monthly_pensions_are_worth_what_each_payment_is():
    pensioner = {"members": Members(age=[65], pension=[12]), "mortality": LAW}
    plan = MemberPlan(**pensioner, scheme=PLAIN | {"payments_per_year": 12}, valuation_rate=0.05)
    months = np.arange(12 * 80) / 12
    assert plan.liability == pytest.approx(LAW.survival(65, months) @ 1.05**-months, rel=6e-4)


@pytest.mark.parametrize(("dies", "value"), [(False, 33_880.58), (True, 29_085.44)])
def test_a_deferred_pension_is_paid_from_the_retirement_age(dies, value):
    plan = MemberPlan(
        members=Members(age=[40], deferred_pension=[10_000]),
        scheme=PLAIN | {"deaths_in_service": dies},
        mortality=LAW,
        valuation_rate="5%",
    )
    assert (plan.liability, plan.benefits) == pytest.approx((value, 0), abs=0.01)


def test_tiers_are_added_up():
    old = Members(age=[55, 70], service=[30, 0], salary=[80, 0], pension=[0, 30])
    new = Members(age=[30], service=[2], salary=[40])
    leaner = Scheme(**PLAIN | {"accrual": "1%"})
    shared = {"mortality": LAW, "valuation_rate": 0.05, "membership": "closed"}
    both = MemberPlan(
        members=old, scheme=PLAIN, tiers=[{"members": new, "scheme": leaner}], **shared
    )
    apart = [MemberPlan(members=m, scheme=s, **shared) for m, s in ((old, PLAIN), (new, leaner))]
    assert figures_of(both).schedule(20).liability == pytest.approx(
        sum(figures_of(plan).schedule(20).liability for plan in apart), rel=1e-12
    )
    hiring = figures_of(both.replace(membership="replenished")).schedule(60)
    assert hiring.normal_cost[-1] / hiring.payroll[-1] == pytest.approx(
        apart[1].normal_cost / apart[1].payroll, rel=1e-10
    )


@pytest.mark.parametrize("membership", ["replenished", "stationary"])
def test_a_calibration_is_shown_and_holds_at_its_own_rate(membership):
    plan, _ = random_plan(2, membership=membership)
    published = {"rate": plan.valuation_rate, "liability": 1.1 * plan.liability}
    published["normal_cost_rate"] = 1.2 * plan.normal_cost / plan.payroll
    scaled = plan.replace(published=published)
    summary = figures_of(scaled).summary()
    assert (summary["liability_factor"], summary["normal_cost_factor"]) == pytest.approx((1.1, 1.2))
    (warning,) = (one for one in figures_of(scaled).cautions() if one.code == "large-calibration")
    assert "normal cost was multiplied by 1.200" in warning
    lower = scaled.replace(valuation_rate=0.01).liability
    assert lower == pytest.approx(1.1 * plan.replace(valuation_rate=0.01).liability, rel=1e-12)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"year": None}, "year: this is missing"),
        ({"female_share": None}, "some members have none"),
        ({"mortality": LAW}, "female_share.*would be ignored"),
        ({"published": {"rate": 0.05, "liability": 1e9}}, "same unit as the salaries"),
        ({"liability": 100}, "give published"),
        ({"scheme": PLAIN | {"vesting_years": 5}}, "no one leaves"),
        ({"scheme": PLAIN | {"early_retirement_factors": {55: 0.5}}}, "Add retirement_rates"),
        ({"scheme": PLAIN | {"retirement_rates": {5: 0.5}}}, "starts at age 5"),
        (
            {
                "scheme": PLAIN
                | {"retirement_rates": {55: 0.1}, "early_retirement_factors": {55: 0.3, 64: 0.03}}
            },
            "as reductions do",
        ),
    ],
)
def test_what_cannot_be_valued_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        random_plan(0, **keys)
