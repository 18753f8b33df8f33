"""Every figure of ours on the page of published figures is what its study gives."""

import csv
import functools

import numpy as np
import pytest

from pensionopt.engines import approximate_moments, exact_moments
from pensionopt.models import ArmaReturns, Plan
from pensionopt.studies import examples, run_study
from support.bundled import bundled
from support.command import pensionopt
from support.shared import ROOT

TEXT = (ROOT / "docs/methods/published-figures.md").read_text(encoding="utf-8")
PAGE = " ".join(TEXT.replace("\N{MINUS SIGN}", "-").split())


@functools.cache
def answer(name):
    return bundled(name).to_dict()


def figures(record):
    return record["policy"] | record["policy"].get("weights", {}) | record["metrics"]


def assert_stated(template, values):
    statement = template.format(**values)
    assert statement in PAGE


def test_the_page_names_every_published_study():
    names = [name for name in examples() if name.startswith(("huang-cairns-", "thesis-"))]
    assert names
    assert [name for name in names if f"`{name}`" not in PAGE] == []


def test_fig_1():
    classical = figures(run_study("huang-cairns-fig-1", {"policy.rate_gain": 0}).to_dict())
    assert_stated("| {var_contribution:.1f} at k1 = {spread_factor:.3f} |", classical)
    assert_stated("| about 24,000 | {var_fund:,.0f} |", classical)
    best = figures(answer("huang-cairns-fig-1"))
    assert_stated("| {var_contribution:.1f} at {spread_factor:.3f} and {rate_gain:.1f} |", best)
    assert_stated("| about 12,000 | {var_fund:,.0f} |", best)


def test_fig_2():
    record = answer("huang-cairns-fig-2")
    best, band = figures(record), record["rate_gain_band"]
    assert best["var_fund"] == pytest.approx(8000)
    assert_stated("{var_contribution:.1f} at k1 = {spread_factor:.3f}, k2 = {rate_gain:.1f}", best)
    assert_stated("that k1 | {efficient[0]:.1f} to {efficient[1]:.1f} |", band)
    assert_stated("variances | {beats_zero[0]:.1f} to {beats_zero[1]:.1f} |", band)


def test_figs_3_and_4():
    rows = {tuple(row["at"].values()): row for row in answer("huang-cairns-figs-3-4")["rows"]}
    best = figures(rows[0.6, 8000])
    assert_stated("| just under 0.1 | {spread_factor:.3f} |", best)
    assert_stated("| just under 170 | {rate_gain:.1f} |", best)
    assert_stated("| {var_contribution:.1f}, {mean_contribution:.2f} and {mean_fund:.1f} |", best)
    assert [at for at, row in rows.items() if row["status"] != "optimal"] == [(0, 6000)]
    assert_stated("cannot go below {attainable:,.0f}.", rows[0, 6000]["constraints"][0])


def test_the_published_policy_of_fig_3_misses_its_constraint():
    def at(k1, k2):
        changes = dict.fromkeys(["sweep", "optimize", "constants"])
        changes |= {"policy.spread_factor": k1, "policy.rate_gain": k2}
        return figures(run_study("huang-cairns-figs-3-4", changes).to_dict())

    published = at(0.1, 170)
    assert_stated("k2 = 170, Var F is {var_fund:,.0f},", published)
    assert min(at(0.098, 170)["var_fund"], at(0.1, 168)["var_fund"]) > published["var_fund"]


@pytest.mark.parametrize("label", ["1, relaxed", "2a", "2b, relaxed", "3"])
def test_examples(label):
    record = answer(f"huang-cairns-example-{label.partition(',')[0]}")
    assert record["status"] == "optimal"
    assert_stated(
        "| {label} | {spread_period:.2f} | {rate_gain:.1f} | {bond:.3f} | {var_fund:,.0f} "
        "| {var_contribution:,.1f} | {mean_fund:.1f} | {mean_contribution:.3f} |",
        figures(record) | {"label": label},
    )


@pytest.mark.parametrize("example", ["1", "2b"])
def test_examples_that_are_infeasible_as_posed(example):
    name = f"huang-cairns-example-{example}"
    finished = pensionopt("run", name, "--json", "--set", "constants.cost=5")
    assert finished.status == 3
    attainable = {
        found["expression"].split()[0]: found["attainable"]
        for found in finished.json["constraints"]
        if found["in_conflict"]
    }
    relaxed = answer(name)["metrics"]
    assert attainable["mean_contribution"] == pytest.approx(relaxed["mean_contribution"])
    if example == "1":
        assert_stated("Var F of {var_fund:,.0f} or Var C of {var_contribution:,.1f}.", attainable)


def test_the_policies_that_remain_in_example_1():
    region = answer("huang-cairns-example-1")["region"]
    rows, columns = np.nonzero(region["feasible"])
    periods, bonds = np.take(region["x"], columns), np.take(region["y"], rows)
    assert_stated(
        "M = {m[0]:.1f} to {m[1]:.1f} and p2 = {p[0]:.2f} to {p[1]:.2f}",
        {"m": (periods.min(), periods.max()), "p": (bonds.min(), bonds.max())},
    )


def test_the_m2_table():
    limits = {
        tuple(row["at"].values()): row["metrics"]["max_spread_period"]
        for row in answer("thesis-max-spread-period")["rows"]
    }
    with (ROOT / "tests/reference/max_spread_period.csv").open(encoding="utf-8") as file:
        published = [{k: float(v) for k, v in row.items()} for row in csv.DictReader(file)]
    assert len(published) == 454
    for cell in published:
        at = (f"{cell['valuation_rate']:.0%}", cell["ar"], cell["ma"], f"{cell['log_sd']:.0%}")
        assert round(limits[at], 1) == cell["max_spread_period"], cell
    assert f"each of {len(limits)} rows" in PAGE
    assert f"| {limits['3%', 0.9, -0.1, '5%']:.1f}, at i = 3%" in PAGE


@pytest.mark.parametrize("ar", [-0.7, -0.3, 0, 0.3])
def test_the_cv_curves(ar):
    rows = answer("thesis-cv-curves")["rows"]
    curve = [figures(row) for row in rows if row["at"]["returns.ar.0"] == ar]
    assert (np.diff([point["cv_fund"] for point in curve]) > 0).all()
    assert_stated(
        "| {ar:.1f} | {spread_period:.0f} | {cv_fund:.3f} | {cv_contribution:.3f} "
        "| {max_spread_period:.1f} |",
        min(curve, key=lambda point: point["cv_contribution"]) | {"ar": ar},
    )


def test_the_approximate_limits():
    plan = Plan(liability=1, normal_cost=0.2, valuation_rate=0.03)
    returns = ArmaReturns(mean=0.03, log_sd=0.1, ar=[0.7])
    approximate, exact = (
        moments(plan, returns, spread_period=[1, 2, 3, 5]).var_fund
        for moments in (approximate_moments, exact_moments)
    )
    assert " | ".join(f"{ratio:.2f}" for ratio in approximate / exact) in PAGE
