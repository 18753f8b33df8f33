"""Contribution risk against fund risk as the spread period grows."""

import math
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from ...engines import exact_moments
from ...models import InputError, SpreadPolicy
from ...models.values import Array
from ...optim import Result
from ...optim.problems import unbeaten
from ..prose import series
from . import _style as style
from ._scale import AS_MEASURED, Scale, period_words, scale_at, scaled
from ._text import amount

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_LONGEST = 100.0
_NEAR_LIMIT = 0.95
_LABELLED = (1, 10, 5, 20, 2, 3, 50, 30, 15, 7, 100, 40, 25, 4, 75)


def plot_spread_curve(
    result: Result,
    ax: "Axes",
    *,
    measure: Literal["var", "sd", "cv"] = "var",
    scale: Scale = AS_MEASURED,
) -> "Axes":
    """Var C against Var F along the spread period M, with the rest of the result's policy held.

    The efficient periods, the stability limit M2 and the policy are marked, in years. Efficiency
    here ignores any constraints. At market rates, a variance or deviation is that of the surplus in
    place of the fund's.

    Args:
        result: An exact long-run answer of `evaluate` or `minimize`, for a `SpreadPolicy`.
        ax: The matplotlib axes to draw on.
        measure: ``"var"`` for variances, in the plan's money squared; ``"sd"`` for standard
            deviations, in its money; or ``"cv"`` for coefficients of variation, in percent.
        scale: How risk and amounts are shown. By default, as they were measured.

    Returns:
        The same axes.
    """
    if measure not in ("var", "sd", "cv"):
        raise InputError("not a measure of risk", 'Use "var", "sd" or "cv"', "measure", measure)
    if not isinstance(result.policy, SpreadPolicy):
        raise InputError("this policy has no spread period to vary", "Use the spread method")
    if result.horizon or result.simulation:
        raise InputError("this curve is of the exact long run", "Use plot_fan for a projection")
    names = (f"{measure}_fund", f"{measure}_contribution")
    if result.plan.market and measure != "cv":
        names = (f"{measure}_surplus", names[1])
    own = result.policy_values["spread_period"]
    limit = result.metrics["max_spread_period"]
    longest = max(min(_LONGEST, 1 + _NEAR_LIMIT * (limit - 1)), 1)
    if own < limit:
        longest = max(longest, own)
    scale = scale_at(scale, result)
    periods, risks = _trace(result, names, longest)
    risks = np.array([scaled(scale, name, row) for name, row in zip(names, risks, strict=True)])
    if not np.isfinite(risks).any():
        return style.say_instead(ax, f"No {period_words(scale)} gives this policy a finite risk.")
    if not np.nanmax(risks):
        return style.say_instead(ax, f"With no risk, nothing varies at any {period_words(scale)}.")

    text = f"{period_words(scale).capitalize()}s, labelled in years"
    keys: list[Artist] = [*ax.plot(*risks, color=style.GREY, lw=1.3, label=text, gid="curve")]
    keys.append(_mark_efficient(ax, periods, risks, scale))
    place = [float(scaled(scale, name, result.metrics[name])) for name in names]
    detail = _in_years(amount(own), scale)
    if np.isfinite(place).all():
        keys.append(style.mark_policy(ax, place[0], place[1], result.status, detail))
    else:
        keys.append(style.line_key(f"This policy ({detail}): no finite risk"))
    for which, name, values in zip("xy", names, risks, strict=True):
        style.use_log_scale(ax, which, values, beyond=12)
        style.label_axis(getattr(ax, f"{which}axis"), name, scale)
    ax.margins(0.09)
    ax.autoscale_view()
    keys.append(_mark_limit(ax, risks, limit, scale))
    _label_periods(ax, periods, risks)
    return style.finish(ax, keys)


def _in_years(periods: str, scale: Scale, symbol: str = "M") -> str:
    return f"{periods} years" if scale.risk == "share" else f"{symbol} = {periods}"


def _trace(result: Result, names: tuple[str, str], longest: float) -> tuple[Array, Array]:
    """Periods and both risks, on a grid that is finer where efficiency starts or ends."""

    def risks_at(periods: Array) -> Array:
        found = exact_moments(result.plan, result.returns, result.policy, spread_period=periods)
        risks = np.array([found[name] for name in names])
        return np.where(np.isfinite(risks).all(axis=0), risks, np.nan)

    periods = np.union1d(np.geomspace(1, longest, 300), [m for m in _LABELLED if m <= longest])
    edges = np.flatnonzero(np.diff(_efficient(risks_at(periods))))
    for before, after in periods[np.clip(edges[:8, None] + [-1, 2], 0, len(periods) - 1)]:
        periods = np.union1d(periods, np.linspace(before, after, 101))
    periods = np.unique(periods.round(9))
    return periods, risks_at(periods)


def _efficient(risks: Array) -> NDArray[np.bool_]:
    efficient = np.zeros(risks.shape[1], dtype=bool)
    efficient[unbeaten(np.nan_to_num(risks, nan=np.inf).T)] = True
    return efficient


def _mark_efficient(ax: "Axes", periods: Array, risks: Array, scale: Scale) -> "Artist":
    changes = np.flatnonzero(np.diff(_efficient(risks), prepend=False, append=False))
    spans = []
    for start, stop in changes.reshape(-1, 2):
        ends = [0, stop - start - 1]
        part = risks[:, start:stop]
        ax.plot(*part, "o-", markevery=ends, color=style.GREEN, lw=4, ms=7, gid="efficient")
        spans.append(" to ".join(dict.fromkeys(amount(m) for m in periods[start:stop][ends])))
    text = f"Efficient: {_in_years(series(spans), scale)}"
    if changes[-1] == len(periods):
        text += " (the longest drawn)"
    return style.line_key(text, color=style.GREEN, linewidth=4)


def _mark_limit(ax: "Axes", risks: Array, limit: float, scale: Scale) -> "Artist":
    """The curve reaches M2 only at infinity, so an arrowhead points the way."""
    if not math.isfinite(limit):
        return style.line_key(f"Every {period_words(scale)} is stable")
    last = risks[:, np.isfinite(risks[0])][:, -2:].T
    step = np.diff(ax.transData.transform(last), axis=0)[0]
    head = (3, 0, math.degrees(math.atan2(step[1], step[0])) - 90)
    ax.plot(*last[-1], marker=head, ms=11, color=style.VERMILION, zorder=4, gid="limit")
    ax.annotate(
        f"to {_in_years(amount(limit), scale, 'M2')}",
        last[-1],
        xytext=(0, 10),
        textcoords="offset points",
        ha="center",
        color=style.VERMILION,
        size=style.SMALL,
    )
    text = f"Variances are infinite from M2 = {amount(limit)} years"
    if scale.risk == "share":
        text = f"Risk grows without limit from {amount(limit)} years"
    return style.line_key(text, color=style.VERMILION, marker=">", linestyle="")


def _label_periods(ax: "Axes", periods: Array, risks: Array) -> None:
    """Beside the curve, the roundest periods first, for as long as there is room."""
    places = (ax.transScale + ax.transLimits).transform(risks.T)
    taken = []
    if any(line.get_gid() == "limit" for line in ax.lines):
        taken.append(places[-1])
    for period in _LABELLED:
        k = int(np.searchsorted(periods, period))
        if k == len(periods) or not np.isfinite(places[k]).all():
            continue
        if any(np.hypot(*(places[k] - other)) < 0.06 for other in taken):
            continue
        taken.append(places[k])
        across, up = np.nan_to_num(places[min(k + 1, len(places) - 1)] - places[max(k - 1, 0)])
        angle = math.atan2(up, across) - math.pi / 2
        ax.plot(*risks[:, k], "o", color=style.INK, markersize=3, zorder=4)
        ax.annotate(
            str(period),
            (risks[0, k], risks[1, k]),
            xytext=(14 * math.cos(angle), 14 * math.sin(angle)),
            textcoords="offset points",
            ha="center",
            va="center",
            size=style.SMALL,
        )
