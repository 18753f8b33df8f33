"""Survival against numerical integration of the force of mortality."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from pensionopt.models import ForceTable, LifeTable, Makeham

Q = [0.01 * 1.1**n for n in range(40)]
CASES = {
    "law": (Makeham(a=0.0005, b=0.00003, c=1.1), lambda x: 0.0005 + 0.00003 * 1.1**x, 150),
    "table": (LifeTable(first_age=60, q=Q), lambda x: -math.log(1 - Q[int(x) - 60]), 100),
    "forces": (
        ForceTable(ages=[60, 70, 80, 110], forces=[0.01, 0.03, 0.03, 0.7]),
        lambda x: math.exp(np.interp(x, [60, 70, 80, 110], np.log([0.01, 0.03, 0.03, 0.7]))),
        110,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_survival_and_annuity(name):
    model, force, end = CASES[name]
    alive = np.exp(-np.cumsum([0, *(quad(force, x, x + 1)[0] for x in range(65, end))]))
    assert model.annuity_due(65, 0.03) == pytest.approx(alive @ 1.03 ** -np.arange(len(alive)))
    assert model.death_chance(65) == pytest.approx(1 - alive[1])
    assert model.life_expectancy(65) == pytest.approx(alive.sum() - 0.5)
    between = quad(force, 65.25, 72.75, points=range(66, 73))[0]
    assert model.survival(65.25, 7.5) == pytest.approx(math.exp(-between))
