"""Figures put the right things in the right places."""

import io
import json
import re
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread

from pensionopt import reports
from pensionopt.models import InputError
from pensionopt.optim import rate_gain_band
from pensionopt.reports.plots import constraint_words
from pensionopt.reports.plots._style import BLUE
from pensionopt.reports.plots._text import tick_texts
from pensionopt.reports.views._view import figures_of
from pensionopt.studies import Sweep, run_study

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
study = cache(run_study)
FEW_SAMPLES = (("sensitivity.samples", 64),)
ODD_NAMES = ["$x$", r"$\frac$", "<script>", "_hidden", "株", "long " * 40 + "end"]


@pytest.fixture
def ax():
    return Figure(layout="constrained").add_subplot()


def drawn(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def iid(**tables):
    plan = {"liability": 1, "normal_cost": 0.2, "valuation_rate": 0.05}
    returns = {"model": "iid", "mean": 0.05, "sd": 0.2}
    return run_study({"plan": plan, "returns": returns, "policy": {"spread_period": 10}} | tables)


def test_importing_reports_loads_no_heavy_library():
    code = "import sys, pensionopt.reports; print({'matplotlib', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_contours_mark_the_optimum_the_band_and_the_limit(ax):
    best = study("huang-cairns-fig-2").answer
    assert reports.plot_variance_contours(best, ax) is ax
    k1, k2 = drawn(ax, "policy")[0].get_xydata()[0]
    assert (k1, k2) == pytest.approx((0.185, 277.9), rel=3e-3)
    band = rate_gain_band(best.plan, best.returns, best.policy)
    for gid, gain in (("k2f", band.least_var_fund), ("k2c", band.least_var_contribution)):
        assert np.interp(k1, *drawn(ax, gid)[0].get_data()) == pytest.approx(gain, rel=1e-3)
    beats, top = drawn(ax, "beats-zero")[0].get_paths()[0], band.beats_zero[1]
    assert [beats.contains_point((k1, top + step)) for step in (-3, 3)] == [True, False]
    unstable, v = drawn(ax, "unstable")[0], 1 / 1.02
    limit = (1 - v) / (1 - v ** best.metrics["max_spread_period"])
    assert unstable.get_x() + unstable.get_width() == pytest.approx(limit)
    contours = drawn(ax, "var_fund")[0]
    through = contours.get_paths()[np.abs(np.exp(contours.levels) - 8000).argmin()].vertices
    assert np.abs(through / (k1, k2) - 1).max(axis=1).min() < 0.02


def test_figures_that_do_not_apply_are_refused(ax):
    with pytest.raises(InputError, match="short rate"):
        reports.plot_variance_contours(iid().answer, ax)
    with pytest.raises(InputError, match="no spread period"):
        reports.plot_spread_curve(study("aggregate-method").answer, ax)


def test_the_efficient_periods_end_at_the_least_contribution_risk(ax):
    best = study("spread-period").answer
    reports.plot_spread_curve(best, ax)
    (efficient,) = drawn(ax, "efficient")
    optimum = [best.metrics["var_fund"], best.metrics["var_contribution"]]
    assert efficient.get_xydata()[-1] == pytest.approx(optimum, rel=1e-3)
    assert drawn(ax, "policy")[0].get_xydata()[0] == pytest.approx(optimum)
    assert "Efficient: M = 1 to 9.86" in legend(ax)
    assert "to M2 = 27.5" in [text.get_text() for text in ax.texts]


def test_the_curve_of_coefficients_of_variation_starts_at_one_year(ax):
    reports.plot_spread_curve(iid().answer, ax, measure="cv")
    assert drawn(ax, "curve")[0].get_xydata()[0] == pytest.approx([0.2 / 1.05, 1 / 1.05])


def test_unstable_and_riskless_policies_are_said_to_be(ax):
    reports.plot_spread_curve(iid(policy={"spread_period": 40}).answer, ax)
    assert not drawn(ax, "policy")
    assert "This policy (M = 40): no finite risk" in legend(ax)
    (figure,) = figures_of(iid(returns={"model": "iid", "mean": 0.05, "sd": 0}))
    assert "no risk" in figure.figure.axes[0].texts[0].get_text()


def test_a_frontier_is_not_joined_across_a_gap(ax):
    frontier = study("efficient-frontier").answer
    reports.plot_frontier(replace(frontier, pieces=(0,) * 10 + (1,) * 15), ax)
    assert np.flatnonzero(np.isnan(drawn(ax, "frontier")[0].get_xdata())).tolist() == [10]
    for gid in ("current", "better"):
        metrics = getattr(frontier.current, gid).metrics
        assert drawn(ax, gid)[0].get_xydata().tolist() == [[*map(metrics.get, frontier.objectives)]]


@pytest.mark.parametrize("dpi", [90, 180])
def test_hotspots_land_on_the_markers(dpi):
    result = iid(
        policy={"spread_period": {"min": 1, "max": 30}},
        frontier={"minimize": ["var_fund", "var_contribution"], "points": 6},
    )
    (curve,), png = figures_of(result), io.BytesIO()
    curve.figure.axes[0].lines[0].set_linestyle("")
    curve.figure.savefig(png, format="png", dpi=dpi)
    image = imread(io.BytesIO(png.getvalue()))
    assert [spot.row for spot in curve.hotspots] == list(range(6))
    for spot in curve.hotspots:
        pixel = image[int(spot.y * image.shape[0]), int(spot.x * image.shape[1]), :3]
        assert pixel == pytest.approx(to_rgb(BLUE), abs=0.02)


def test_weights_keep_odd_names_group_small_holdings_and_show_borrowing(ax):
    weights = dict.fromkeys(ODD_NAMES, 0.2) | {"a": -0.15, "b": -0.1, "c": 0.05}
    frontier = study("efficient-frontier").answer
    values = {f"weights.{name}": weight for name, weight in weights.items()}
    rows = tuple(replace(row, policy_values=values) for row in frontier.rows)
    reports.plot_frontier_weights(replace(frontier, rows=rows), ax)
    ax.figure.savefig(io.BytesIO())
    *odd, long, others = legend(ax)
    assert odd == [r"\$x\$", r"\$\frac\$", "<script>", "_hidden", r"\u682a"]
    assert long.endswith("end")
    assert len(long) < 100
    assert others == "3 other assets"
    assert ax.dataLim.intervaly == pytest.approx([-0.25, 1.25])


def test_cells_with_no_answer_are_marked_and_not_drawn(ax):
    sweep = iid(sweep={"policy.spread_period": [40, 5, 10]}).answer
    reports.plot_sweep(sweep, ax, "mean_fund")  # It is finite even where the variance is not.
    periods, means = drawn(ax, "sweep")[0].get_data()
    assert periods.tolist() == [5, 10, 40]
    assert means == pytest.approx([1, 1, np.nan], nan_ok=True)
    assert drawn(ax, "unstable")[0].get_xdata().tolist() == [40]
    with pytest.raises(InputError, match="var_fund"):
        reports.plot_sweep(sweep, ax, "var_fnd")


def test_a_heat_map_of_three_keys_is_a_labelled_slice(ax):
    axes = {
        "returns.sd": [0.05, 0.1, 0.15, 0.2, 0.25, 0.3],
        "plan.liability": [1, 2],
        "policy.spread_period": [1, 5, 10, 15, 20, 25, 30],
    }
    sweep = iid(sweep=axes).answer
    reports.plot_sweep(sweep, ax, "var_fund", at={"plan.liability": 2})
    rows = [row for row in sweep.rows if row["at"]["plan.liability"] == 2]
    expected = np.array([row["metrics"]["var_fund"] for row in rows], float).reshape(6, 7)
    assert drawn(ax, "sweep")[0].get_array().filled(np.nan) == pytest.approx(expected, nan_ok=True)
    hatched = drawn(ax, "unstable")[0].get_path()
    covered = [[hatched.contains_point((x, y)) for x in range(7)] for y in range(6)]
    assert covered == np.isnan(expected).tolist()
    assert "Liability = 2" in ax.get_title("left")


def test_one_result_against_another_runs_along_the_spread_period(ax):
    sweep = study("thesis-cv-curves").answer
    reports.plot_sweep(sweep, ax, "cv_contribution", x="cv_fund")
    last = [[r["metrics"]["cv_fund"], r["metrics"]["cv_contribution"]] for r in sweep.rows[-25:]]
    assert drawn(ax, "sweep")[-1].get_xydata().tolist() == last
    assert legend(ax) == ["−0.7", "−0.3", "0", "0.3"]


def test_swept_text_is_literal(ax):
    reports.plot_sweep(iid(sweep={"title": ODD_NAMES}).answer, ax)
    ax.figure.savefig(io.BytesIO())
    assert [tick.get_text() for tick in ax.get_xticklabels()][:2] == [r"\$x\$", r"\$\frac\$"]


def test_a_million_cells_are_sampled_and_said_to_be(ax):
    class Texts(Sequence):
        read = 0

        def __len__(self):
            return 10**6

        def __getitem__(self, cell):
            self.read += 1
            return json.dumps({"status": "evaluated", "metrics": {"y": cell}, "warnings": []})

    texts = Texts()
    reports.plot_sweep(Sweep(dict.fromkeys("ab", range(1000)), {}, (), texts), ax, "y")
    assert texts.read < 25_000
    assert drawn(ax, "sweep")[0].get_array().max() == 10**6 - 1
    assert "150 of 1,000" in ax.get_title("left")


def test_a_sweep_of_frontiers_draws_each(ax):
    sweep = iid(
        policy={"spread_period": {"min": 1, "max": 30}},
        frontier={"minimize": ["var_fund", "var_contribution"], "points": 3},
        sweep={"returns.sd": [0.1, 0.2]},
    ).answer
    reports.plot_sweep(sweep, ax)
    starts = [line.get_xdata()[0] for line in drawn(ax, "frontier")]
    assert starts == pytest.approx([(0.1 / 1.05) ** 2, (0.2 / 1.05) ** 2], rel=1e-3)
    assert legend(ax) == ["10%", "20%"]


def test_an_unstable_end_of_a_tornado_has_no_bar(ax):
    ranges = {"returns.sd": {"min": 0.1, "max": 0.6}}
    found = iid(sensitivity={"of": "var_fund", "ranges": ranges, "samples": 64}).sensitivity
    reports.plot_tornado(found, ax)
    (bar,) = ax.patches
    assert bar.get_x() + bar.get_width() == pytest.approx(found.effects[0].at_low)
    assert [text.get_text() for text in ax.texts] == ["10%", "60%: unstable"]


def test_sobol_bars_are_the_indices(ax):
    found = study("sensitivity", FEW_SAMPLES).sensitivity
    reports.plot_sobol(found, ax)
    shares = [share for index in found.sobol.indices for share in (index.first_order, index.total)]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx(shares)


def test_the_region_holds_the_optimum_and_names_its_boundaries(ax):
    result = study("huang-cairns-example-1")
    reports.plot_region(result.region, ax, result=result.answer)
    area = drawn(ax, "feasible")[0].get_paths()[0]
    assert [area.contains_point(point) for point in ((9, 0.87), (3, 0.2))] == [True, False]
    keys = {text.replace("\n", " ") for text in legend(ax)}
    assert set(map(constraint_words, result.region.excesses)) < keys
    # Rounding on a limit must not show as a rash of little loops.
    assert all(len(line.get_paths()[0].to_polygons()) <= 3 for line in drawn(ax, "boundary"))


def test_ticks_share_one_form_and_differ():
    assert tick_texts("var_fund", [0, 5e6, 1.5e18]) == ["0", "5×10⁶", "1.5×10¹⁸"]
    assert tick_texts("var_fund", [1.0001, 1.0002]) == ["1.0001", "1.0002"]
    assert tick_texts("policy.weights.bond", [-0.25, 1]) == ["−25%", "100%"]


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("aggregate-method", (), ""),
        ("efficient-frontier", (), "frontier frontier-weights mix"),
        ("sensitivity", FEW_SAMPLES, "spread-curve tornado sobol"),
        ("worst-case", (), "scenarios mix variance-contours spread-curve"),
        ("thesis-cv-curves", (), "sweep-var-fund sweep-var-contribution sweep-cv-curves"),
        (
            "thesis-max-spread-period",
            (("sweep", None), ("sweep.returns.mean", (0.03, 0.04))),
            "sweep-max-spread-period",
        ),
        (
            "steadiest-contributions",
            (("sweep.constants.vf", (4000, 8000, 10)),),
            "sweep-spread-period sweep-rate-gain sweep-var-contribution sweep-mean-contribution "
            "sweep-mean-fund",
        ),
    ],
)
def test_each_answer_gets_its_figures(name, changes, expected):
    figures = figures_of(study(name, changes) if changes else study(name))
    assert [figure.name for figure in figures] == expected.split()
    for figure in figures:
        assert re.fullmatch(r"[a-z-]+", figure.name)
        assert figure.figure.axes[0].get_xlabel()
