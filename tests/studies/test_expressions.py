import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pensionopt.engines import Outcome
from pensionopt.models import InputError
from pensionopt.objectives.sums._objective import entry
from pensionopt.studies.file._expressions import Vocabulary

VALUES = {
    "var_fund": 9.0,
    "mean_fund": 4.0,
    "weights.bond": 0.5,
    "weights.US equity": 0.25,
    "liability": 1.0,
}


def vocabulary():
    return Vocabulary({name: entry(name) for name in VALUES}, {"vf": 10.0})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("var_fund", 9),
        (" -var_fund+2*mean_fund ", -1),
        ("var_fund - (mean_fund - 1) * 2", 3),
        ("var_fund - mean_fund - 1", 4),
        ("var_fund / 2 / vf", 0.45),
        ("1e-1 * vf * var_fund + 1_000", 1009),
        ("50% * weights.bond + weights.'US equity' + weights.\"US equity\"", 0.75),
    ],
)
def test_the_grammar(text, value):
    assert vocabulary().objective(text, "key").measure(Outcome(VALUES)) == pytest.approx(value)


def test_a_constraint_keeps_its_text_and_its_sides():
    constraint = vocabulary().constraint("vf >= var_fund", "key")
    assert (constraint.expression, constraint.sense) == ("vf >= var_fund", ">=")
    assert constraint.margin(Outcome(VALUES)) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os').getcwd() <= 1", "no metric"),
        ("var_fund.__class__ <= 1", "no metric"),
        ("var_fund ** 2 <= 1", "not allowed"),
        ("var_fund * mean_fund <= 1", "not a sum"),
        ("var_fund / mean_fund <= 1", "not a sum"),
        ("var_fund / 0 <= 1", "zero"),
        ("var_fund < 1", "Use <="),
        ("var_fund = 1", "Use =="),
        ("var_fund <= 8,000", "no separators"),
        ("0 <= var_fund <= 1", "on its own"),
        ("var_fund <= 1 and mean_fund >= 1", "not allowed"),
        ("var_fund <= 1e999", "finite"),
        ("var_fund <= nan", "no metric"),
        ("var_fnd <= 1", 'Did you mean "var_fund"'),
        ("var_fund", "no comparison"),
        ("1 <= vf", "depends on the policy"),
        ("(var_fund <= 1", "on its own"),
        ("", "ends too soon"),
        ("(" * 100 + "var_fund" + ")" * 100 + "<= 1", "brackets"),
        ("var_fund +" * 2000, "too long"),
    ],
    ids=lambda text: text[:25],
)
def test_anything_else_is_refused(text, message):
    with pytest.raises(InputError, match=message) as caught:
        vocabulary().constraint(text, "optimize.subject_to")
    assert str(caught.value).startswith("optimize.subject_to = ")


@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from([*"+-*/()2 .%'\n", "<=", "var_fund", "vf", "1e99", "²", "٣"]), max_size=9
    )
)
def test_any_text_is_parsed_whole_or_refused(pieces):
    with contextlib.suppress(InputError):
        assert vocabulary().constraint("".join(pieces), "key").expression.count("<=") == 1
