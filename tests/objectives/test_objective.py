import numpy as np
import pytest

from pensionopt.engines import Outcome
from pensionopt.models import InputError
from pensionopt.objectives import custom, cv_fund, mean_fund, sd_fund, var_fund, weight

BATCH = Outcome(
    {"mean_fund": np.array([2.0, -4.0]), "var_fund": np.array([9.0, 16.0]), "weights.gold": 0.25},
    (2,),
)


def test_sums_and_multiples():
    objective = 1 - (np.float64(2) * var_fund - mean_fund / 2) + sum([weight("gold"), sd_fund])
    assert objective.measure(BATCH).tolist() == [-12.75, -28.75]
    assert objective.name == "-2 * var_fund + 0.5 * mean_fund + weights.gold + sd_fund + 1"


def test_a_negative_mean_does_not_make_the_coefficient_of_variation_negative():
    assert cv_fund.measure(BATCH).tolist() == [1.5, 1.0]


def test_a_users_function_sees_one_policy_unless_it_asks_for_arrays():
    one_by_one = custom(lambda outcome: max(outcome.mean_fund, outcome.weights["gold"]))
    at_once = custom(lambda outcome: np.maximum(outcome.mean_fund, 0.25), vectorized=True)
    assert one_by_one.measure(BATCH).tolist() == at_once.measure(BATCH).tolist() == [2, 0.25]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: var_fund * mean_fund, "not a sum or a multiple"),
        (lambda: 1 / var_fund, "not a sum or a multiple"),
        (lambda: var_fund / 0, "zero"),
        (lambda: var_fund < 3, "Use <="),
        (lambda: 0 <= var_fund <= 3, "two constraints"),
        (lambda: var_fund <= float("nan"), "finite"),
        (lambda: var_fund <= var_fund, "depends on the policy"),
        (lambda: weight("gould").measure(BATCH), 'Did you mean "weights.gold"'),
    ],
)
def test_what_is_not_a_sum_or_a_bound_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
