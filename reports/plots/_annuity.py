"""The purchase boundary of an annuity, and the chance of having bought."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...optim import AnnuityResult
from . import _style as style

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_BUY: dict[str, Any] = {"facecolor": style.PALE_GREEN, "edgecolor": "#88BBAA", "hatch": ".."}


def plot_boundary(result: AnnuityResult, ax: "Axes") -> "Axes":
    """The wealth at which to buy, by age, with today's fund marked. Where to buy is shaded.

    Args:
        result: The answer of `annuitize`. Wealth is drawn in the member's money, and age in years.
        ax: The matplotlib axes to draw on.

    Returns:
        The same axes.
    """
    years = result.years[:-1] or result.years
    wealth = result.annuitant.wealth
    ages = np.array([year.age for year in years])
    regimes = np.array([year.buy_when for year in years])
    if (regimes == "never").all():
        last = result.annuitant.last_age
        return style.say_instead(ax, f"Wait until {last:g}, whatever the fund.")
    boundary = np.array([np.nan if year.boundary is None else year.boundary for year in years])
    # A boundary runs off to infinity where the regime changes, and must not squash the rest.
    typical = np.nanmedian(boundary) if np.isfinite(boundary).any() else wealth
    top = 1.25 * max(wealth, min(np.nanmax([*boundary, wealth]), 3 * typical))
    low = np.select([regimes == "above", regimes == "never"], [boundary.clip(max=top), top], 0)
    high = np.select([regimes == "below", regimes == "never"], [boundary.clip(max=top), top], top)
    last = result.annuitant.last_age
    ax.fill_between(
        [*ages, last], [*low, low[-1]], [*high, high[-1]], linewidth=0, gid="buy", **_BUY
    )
    keys: list[Artist] = [
        style.area_key("Buy", _BUY),
        style.area_key("Wait", {"facecolor": "white", "edgecolor": style.GREY}),
    ]
    if np.isfinite(boundary).any():
        keys += ax.plot(
            ages, boundary, "o-", ms=3, color=style.BLUE, label="Boundary", gid="boundary"
        )
    keys += ax.plot(
        ages[0],
        wealth,
        "D",
        mfc=style.YELLOW,
        mec=style.INK,
        ms=9,
        label="The fund today",
        clip_on=False,
        zorder=6,
    )
    ax.set(xlim=(ages[0], max(last, ages[0] + 1)), ylim=(0, top), xlabel="Age (years)")
    style.whole_ticks(ax.xaxis)
    style.label_axis(ax.yaxis, "mean_fund")
    ax.set_ylabel("Fund (member's money)")
    return style.finish(ax, keys)


def plot_purchase_probabilities(result: AnnuityResult, ax: "Axes") -> "Axes":
    """The chance of having bought by each age before the last, with and without death.

    Args:
        result: The answer of `annuitize`. Chances are drawn in percent, and age in years.
        ax: The matplotlib axes to draw on.

    Returns:
        The same axes.
    """
    if result.buy_now:
        return style.say_instead(ax, "The annuity is bought today, for certain.")
    years = result.years[:-1]
    lines = {
        "Death aside": [year.probability_bought for year in years],
        "Before dying": [year.probability_bought_alive for year in years],
    }
    if result.gaver_stehfest:
        lines["Published inversion (unreliable)"] = list(result.gaver_stehfest[:-1])
    ages = [year.age for year in years]
    keys = [
        ax.plot(ages, chances, label=name, **style.series_style(k))[0]
        for k, (name, chances) in enumerate(lines.items())
    ]
    ax.set(xlabel="Age (years)", ylabel="Chance of having bought (%)")
    bottom, top = ax.get_ylim()
    if not result.gaver_stehfest:  # Only the published inversion can go below 0.
        bottom = 0
    ax.set_ylim(bottom=min(bottom, 0), top=max(top, 0.01))
    style.whole_ticks(ax.xaxis)
    ax.yaxis.set_major_formatter(style.as_percentage)
    style.subtitle(ax, f"Everyone left buys at {result.annuitant.last_age:g}.")
    return style.finish(ax, keys)
