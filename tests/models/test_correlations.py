"""Matrices that are off by rounding are repaired, and others refused. The figures are made up."""

import itertools
import re

import cvxpy as cp
import numpy as np
import pytest

from pensionopt.models import AssetReturns, InputError
from pensionopt.models.economy._assets import correlation_root
from pensionopt.models.economy._correlations import (
    is_valid,
    is_valid_but_for_rounding,
    nearest_valid,
)


def singular(seed, size, factors):
    loadings = np.random.default_rng(seed).normal(size=(size, factors))
    loadings /= np.linalg.norm(loadings, axis=1)[:, None]
    return loadings @ loadings.T


def returns_of(matrix):
    names = [f"a{k}" for k in range(len(matrix))]
    pairs = itertools.combinations(range(len(matrix)), 2)
    return AssetReturns(
        assets={name: {"mean": 0.05, "sd": 0.1} for name in names},
        correlations=[(names[j], names[k], float(matrix[j, k])) for j, k in pairs],
    )


def three(first, second, third):
    return np.array([[1, first, third], [first, 1, second], [third, second, 1]])


def least(size_of, matrix):
    valid = cp.Variable(matrix.shape, PSD=True)
    problem = cp.Problem(cp.Minimize(size_of(valid - matrix)), [cp.diag(valid) == 1])
    return problem.solve(solver="CLARABEL"), valid.value


@pytest.mark.parametrize("seed", range(4))
def test_the_nearest_matrix_is_that_of_a_semidefinite_programme(seed):
    matrix = singular(seed, 8, 3).round(2)
    distance, expected = least(lambda change: cp.norm(change, "fro"), matrix)
    nearest = nearest_valid(matrix)
    assert not is_valid(matrix)
    assert is_valid(nearest)
    assert np.linalg.norm(nearest - matrix) == pytest.approx(distance, abs=1e-7)
    assert nearest == pytest.approx(expected, abs=1e-5)


def test_the_verdict_is_that_of_a_semidefinite_programme():
    verdicts = []
    for seed in range(30):
        noise = np.triu(np.random.default_rng(seed).normal(0, 0.007, (7, 7)), 1)
        matrix = (singular(seed, 7, 3) + noise + noise.T).round(2).clip(-1, 1)
        needed, _ = least(lambda change: cp.max(cp.abs(change)), matrix)
        verdicts.append(is_valid_but_for_rounding(matrix))
        assert verdicts[-1] == (needed <= 0.005), seed
    assert 5 < sum(verdicts) < 25


@pytest.mark.parametrize(("size", "places"), [(5, 2), (20, 3), (20, 6), (60, 2), (60, 4)])
def test_a_valid_matrix_that_is_rounded_is_always_repaired(size, places):
    for seed in range(3):
        returns = returns_of(singular(seed, size, 2 + seed).round(places))
        assert all(caution.code == "correlations-repaired" for caution in returns._cautions())
        root = correlation_root(returns.asset_names, returns.correlations)
        assert root @ root.T == pytest.approx(singular(seed, size, 2 + seed), abs=2 * 10**-places)


def test_the_warning_gives_the_largest_change():
    matrix = three(0.97, 0.97, 0.88)
    largest = np.abs(least(lambda change: cp.norm(change, "fro"), matrix)[1] - matrix).max()
    (caution,) = returns_of(matrix)._cautions()
    assert f"largest change is {largest:.2g}" in caution


@pytest.mark.parametrize(
    "figures", [(0.9, 0.9, -0.9), (0.9, 0.9, 0.5), (1, 1, 0.9), (0.9701, 0.9701, 0.8801)]
)
def test_more_than_rounding_is_refused_and_the_remedy_works(figures):
    with pytest.raises(InputError, match='among "a0", "a1" and "a2"') as caught:
        returns_of(three(*figures))
    share = float(re.search(r"by ([\d.]+)%", caught.value.remedy)[1]) / 100
    assert not returns_of(three(*((1 - share) * np.array(figures))))._cautions()


@pytest.mark.parametrize(
    ("spoiled", "words"), [([7], 'at fault is "a7"'), ([3, 11], r'without "a(3|11)" and "a(3|11)"')]
)
def test_the_assets_at_fault_are_named(spoiled, words):
    matrix = singular(1, 20, 4).round(2)
    for asset in spoiled:
        matrix[asset] = matrix[:, asset] = np.roll(matrix[asset], 1).clip(-0.9, 0.9)
        matrix[asset, asset] = 1
    with pytest.raises(InputError, match=words):
        returns_of(matrix)


def test_a_valid_matrix_is_left_alone():
    matrix = three(0.5, -0.2, 0.3)
    returns = returns_of(matrix)
    values, vectors = np.linalg.eigh(matrix)
    root = correlation_root(returns.asset_names, returns.correlations)
    assert (root == (vectors * np.sqrt(values)) @ vectors.T).all()
    assert not returns._cautions()
