"""The surplus's risk against the hedge ratio, and the cash flows that are hedged."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...optim import Hedge, Result
from ..prose import LEAST_WEIGHT, RISK_SOURCES, percent, risk_shares, what_is_traded
from . import _style as style
from ._scale import AS_MEASURED, Scale, scale_at, scaled, yearly_money_words
from ._text import axis_title, year_axis

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_LOOKS = {"rates": (style.ORANGE, "//"), "growth": (style.GREEN, ".."), "rest": ("#BBBBBB", "")}


def plot_hedge(
    hedge: Hedge, ax: "Axes", *, scale: Scale = AS_MEASURED, result: Result | None = None
) -> "Axes":
    """The standard deviation of the surplus against the hedge ratio, with the policy marked.

    A bar under the policy is divided in proportion to the sources of the surplus's variance.

    Args:
        hedge: The answer of `hedge`, or a study's. Risk is drawn in the plan's money.
        ax: The matplotlib axes to draw on.
        scale: How risk is shown. By default, as it was measured.
        result: That of the policy, for the liability of which the risk is a share.

    Returns:
        The same axes.
    """
    if hedge.hedge_ratio is None or hedge.sd_surplus is None:
        return style.say_instead(ax, "There is no one policy whose hedge could be drawn.")
    if result:
        scale = scale_at(scale, result)
    status = "optimal" if result and result.status == "optimal" else "evaluated"
    ratios = np.array([point.hedge_ratio for point in hedge.curve])
    risks = scaled(scale, "sd_surplus", [point.sd_surplus for point in hedge.curve])
    own = float(scaled(scale, "sd_surplus", hedge.sd_surplus))
    is_finite = np.isfinite(risks)
    if not (is_finite.any() or np.isfinite(own)):
        return style.say_instead(ax, "No mix that was tried gives the surplus a finite risk.")
    keys: list[Artist] = []
    if hedge.curve:
        style.subtitle(ax, what_is_traded(hedge))
        keys += _curve(ax, hedge, ratios, np.where(is_finite, risks, np.nan))
    else:
        style.subtitle(ax, f"No other mix is drawn, since {hedge.left_out['curve']}.")
        ax.set_xlim(min(hedge.hedge_ratio, 0) - 0.1, max(hedge.hedge_ratio, 1) + 0.1)
    if np.isfinite(own):
        detail = f"{percent(hedge.hedge_ratio, 0)} hedged"
        keys.append(style.mark_policy(ax, hedge.hedge_ratio, own, status, detail))
    if not is_finite.all():
        keys.append(style.line_key(f"No finite risk: {(~is_finite).sum()} of the mixes"))
    width, bottom = 0.045 * float(np.ptp(ax.get_xlim())), 0.0
    shares = risk_shares(hedge)
    for name, share in shares.items():
        height = own * max(share, 0) / sum(max(one, 0) for one in shares.values())
        fill, hatch = _LOOKS[name]
        look: dict[str, Any] = {"facecolor": fill, "hatch": hatch, "edgecolor": "white"}
        ax.bar(hedge.hedge_ratio, height, width, bottom, gid=name, **look)
        bottom += height
        keys.append(
            style.area_key(f"{RISK_SOURCES[name]}: {percent(share, 0)} of the variance", look)
        )
    # A mix near its limit of stability would flatten all the others.
    shown = np.append(risks, own)
    shown = shown[np.isfinite(shown)]
    top = min(shown.max(), max(5 * np.median(shown), shown[-1]))
    ax.set_ylim(0, 1.08 * top or 1)
    style.label_axis(ax.xaxis, "hedge_ratio")
    style.label_axis(ax.yaxis, "sd_surplus", scale)
    return style.finish(ax, keys)


def _curve(ax: "Axes", hedge: Hedge, ratios: np.ndarray, risks: np.ndarray) -> list["Artist"]:
    borrows = np.array([min(point.weights.values()) <= -LEAST_WEIGHT for point in hedge.curve])
    ax.plot(ratios, risks, color=style.BLUE, gid="hedge")
    keys: list[Artist] = []
    for chosen, fill, text in (
        (~borrows, style.BLUE, "Mixes that do not borrow"),
        (borrows, "white", "Mixes that borrow"),
    ):
        if chosen.any():
            keys += ax.plot(
                ratios[chosen], risks[chosen], "o", color=style.BLUE, mfc=fill, label=text
            )
    return keys


def plot_cash_flows(
    hedge: Hedge, ax: "Axes", *, scale: Scale = AS_MEASURED, first_year: int | None = None
) -> "Axes":
    """The benefits that the liability stands for, by year, with its duration marked.

    Args:
        hedge: The answer of `hedge`, or a study's. Payments are drawn in each year's own money.
        ax: The matplotlib axes to draw on.
        scale: Its ``money`` labels the amounts.
        first_year: The plan's calendar year, if it has one.

    Returns:
        The same axes.
    """
    flows = np.array(hedge.cash_flows)
    years, across = year_axis(first_year, len(flows))
    ax.bar(years, flows, color=style.SKY, gid="cash-flows")
    text = "Smooth profile" if hedge.is_profile else "Benefits earned so far"
    duration = f"Duration: {hedge.duration:.1f} years"
    line = ax.axvline(
        years[0] + hedge.duration, color=style.INK, linestyle="--", linewidth=1, label=duration
    )
    if hedge.is_profile:
        style.subtitle(
            ax, "A smooth profile with the given duration, not the plan's own cash flows."
        )
    style.whole_ticks(ax.xaxis)
    style.label_axis(ax.yaxis, "benefits")
    ax.set(xlabel=across, ylabel=axis_title(f"Benefits ({yearly_money_words(scale)})", 36))
    return style.finish(ax, [style.area_key(text, {"facecolor": style.SKY}), line], grid="y")
