"""Year by year: a projection's fans, a recovery plan's schedule, and stress paths."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...engines.liabilities import is_random
from ...models import InputError
from ...models.values import Array
from ...optim import RecoveryPlan, Result, StressResult
from ..prose import employer_key, has_fan, members_keys, stress_column, year_name
from . import _style as style
from ._scale import AS_MEASURED, Scale, money_words, yearly_money_words
from ._text import axis_title, literal, year_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FANS = (("5% to 95% of paths", 0.05, 0.95, 0.2), ("25% to 75% of paths", 0.25, 0.75, 0.45))
_BASES = {
    "fund": ("liability", "Funded ratio (% of the liability)"),
    "contribution": ("payroll", "Contribution rate (% of payroll)"),
    "surplus": ("", ""),
    "liability": ("", ""),
    "purchasing_power": ("", "Purchasing power (% of today's)"),
    "member_rate": ("", "Members' rate (% of payroll)"),
}
_OF_MEMBERS = ("purchasing_power", "member_rate")


def _has_rates(result: Result) -> bool:
    """Whether it has quantiles of the contribution rate, which release 0.1 did not store."""
    return "quantile_contribution_rate(0.5)" in result.years[0]


def plot_fan(
    result: Result,
    ax: "Axes",
    amount: Literal[
        "fund", "contribution", "surplus", "liability", "purchasing_power", "member_rate"
    ] = "fund",
    *,
    beside: Result | None = None,
    scale: Scale = AS_MEASURED,
) -> "Axes":
    """The fund, the contribution or another amount year by year.

    A simulated result is drawn as quantiles, and an exact one as the mean and a standard deviation
    each side.

    Args:
        result: An answer of `evaluate` or `minimize` that has a horizon.
        ax: The matplotlib axes to draw on.
        amount: ``"fund"`` is drawn in percent of the liability. ``"contribution"`` is drawn in
            percent of payroll, or in the plan's money if there is no payroll. At market rates, an
            exact fund is drawn in money beside the mean liability; and ``"surplus"`` is drawn in
            money, always as a mean and a standard deviation. ``"liability"``,
            ``"purchasing_power"`` and ``"member_rate"`` can be drawn where they differ by path.
        beside: The result of the current policy over the same horizon, to add in outline.
        scale: Its ``money`` labels the amounts.

    Returns:
        The same axes.

    Example:
        >>> from matplotlib.figure import Figure
        >>> from pensionopt.models import Horizon, IidReturns, Plan, SpreadPolicy
        >>> from pensionopt.optim import evaluate
        >>> plan = Plan(liability=100, benefits=8, assets=80, valuation_rate="5%")
        >>> returns = IidReturns(mean="5%", sd="10%")
        >>> policy = SpreadPolicy(spread_period=10)
        >>> result = evaluate(plan, returns, policy, horizon=Horizon(years=20))
        >>> plot_fan(result, Figure().subplots()).get_ylabel()
        'Funded ratio (% of the liability)'
    """
    if not result.years or amount not in _BASES:
        remedy = 'Use a result with a horizon, and the amount "fund" or "contribution"'
        raise InputError("there is nothing to draw year by year", remedy)
    if amount == "surplus" and not is_random(result.plan, result.policy):
        raise InputError(
            "the liability does not move, so the surplus has the fund's risk",
            'Use the amount "fund"',
        )
    if not has_fan(result, amount):
        problem = "it is the same on every path, so it has no fan"
        raise InputError(problem, 'Use the amount "fund" or "contribution"', "amount", amount)
    base, title = _BASES[amount]
    has_quantiles = result.simulation is not None and amount != "surplus"
    # If the liability moves, the funded ratio is known only path by path.
    is_by_path = amount == "fund" and is_random(result.plan, result.policy)
    is_share = all(year.get(base, 0) > 0 for year in result.years)
    if is_by_path and not has_quantiles:
        is_share = False
    years, across = year_axis(result.plan.year, len(result.years))

    def series(of: Result, name: str) -> Array:
        if is_share and is_by_path:
            values = np.array([year[name.replace("fund", "funded_ratio")] for year in of.years])
        elif is_share and has_quantiles and amount == "contribution" and _has_rates(of):
            rate = name.replace("contribution", "contribution_rate")
            values = np.array([year[rate] for year in of.years])
        elif is_share:
            values = np.array([year[name] / year[base] for year in of.years])
        else:
            values = np.array([year[name] for year in of.years])
        return np.where(np.isfinite(values), values, np.nan)

    def lines(of: Result) -> tuple[Array, list[tuple[str, Array, Array, float]]]:
        if of.simulation is None or amount == "surplus":
            mean, spread = series(of, f"mean_{amount}"), series(of, f"sd_{amount}")
            return mean, [("One standard deviation each side", mean - spread, mean + spread, 0.3)]
        at = {q: series(of, f"quantile_{amount}({q})") for q in (0.05, 0.25, 0.5, 0.75, 0.95)}
        return at[0.5], [(name, at[low], at[high], shade) for name, low, high, shade in _FANS]

    centre, fans = lines(result)
    middle = "Median" if has_quantiles else "Mean"
    keys = [*ax.plot(years, centre, color=style.INK, linewidth=2, label=middle, gid="centre")]
    areas = []
    for name, low, high, shade in fans:
        ax.fill_between(years, low, high, color=style.BLUE, alpha=shade, linewidth=0)
        areas.append(style.area_key(name, {"facecolor": style.BLUE, "alpha": shade}))
    if beside and beside.years and has_fan(beside, amount):
        centre, ((name, low, high, _), *_) = lines(beside)
        keys += ax.plot(
            years, centre, "--", color=style.VERMILION, label=f"Today's policy: {middle.lower()}"
        )
        keys += ax.plot(
            years, low, ":", color=style.VERMILION, label=f"Today's policy: {name.lower()}"
        )
        ax.plot(years, high, ":", color=style.VERMILION)
    if amount == "fund" and is_share:
        ax.axhline(1, color=style.GREY, linewidth=0.8)
    elif is_by_path:
        owed = series(result, "liability")
        keys += ax.plot(years, owed, "-.", color=style.GREEN, label="Mean liability", gid="owed")
    elif amount == "surplus":
        ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.set(xlim=(years[0], years[-1]), xlabel=across)
    style.whole_ticks(ax.xaxis)
    if is_share or amount in _OF_MEMBERS:
        ax.set_ylabel(title)
        ax.yaxis.set_major_formatter(style.as_percentage)
    else:
        style.label_axis(ax.yaxis, f"mean_{amount}")
        money = yearly_money_words if result.plan.inflation_risk else money_words
        ax.set_ylabel(literal(f"{amount.capitalize()} ({money(scale)})"))
    return style.finish(ax, [*keys, *areas])


def plot_recovery(plan: RecoveryPlan, ax: "Axes", *, scale: Scale = AS_MEASURED) -> "Axes":
    """The contribution of each year of a recovery plan, beside the normal cost.

    Args:
        plan: The answer of `recover`. Contributions are drawn in the plan's money.
        ax: The matplotlib axes to draw on.
        scale: Its ``money`` labels the amounts.

    Returns:
        The same axes.
    """
    years, across = year_axis(plan.fresh.plan.year, len(plan.contributions))
    ax.bar(years, plan.contributions, color=style.SKY, gid="schedule")
    costs = [year["normal_cost"] for year in plan.fresh.years[:-1]]
    line = ax.plot(years, costs, "o--", ms=4, color=style.INK, label="Normal cost")
    style.whole_ticks(ax.xaxis)
    style.label_axis(ax.yaxis, "mean_contribution")
    ax.set(xlabel=across, ylabel=literal(f"Contribution ({money_words(scale)})"))
    bars = style.area_key("Contribution", {"facecolor": style.SKY})
    return style.finish(ax, [bars, *line], grid="y")


def plot_stress(
    stress: StressResult,
    ax: "Axes",
    amount: Literal["employer", "funded_ratio", "purchasing_power", "member_rate"] = "employer",
    *,
    scale: Scale = AS_MEASURED,
) -> "Axes":
    """A line for each stress path, and a dashed one for today's policy.

    Args:
        stress: The answer of `stress`, or a study's.
        ax: The matplotlib axes to draw on.
        amount: What the employer pays, as a share of payroll if there is one; the funded ratio
            at market value; or the purchasing power or the members' rate, if the paths have it.
        scale: Its ``money`` labels the amounts.

    Returns:
        The same axes.
    """
    titles = {
        "employer_rate": "Employer rate (% of payroll)",
        "employer_contribution": axis_title(
            f"Employer's contribution ({yearly_money_words(scale)})"
        ),
        "funded_ratio": "Funded ratio (%)",
        **{name: _BASES[name][1] for name in _OF_MEMBERS},
    }
    choices = ["employer", "funded_ratio", *members_keys(stress)]
    if amount not in choices:
        remedy = "Use " + " or ".join(f'"{choice}"' for choice in choices)
        raise InputError("not one of the choices", remedy, "amount", amount)
    key = employer_key(next(iter(stress.paths.values()))) if amount == "employer" else amount
    keys: list[Any] = []
    for index, (name, years) in enumerate(list(stress.paths.items())[: len(style.COLOURS)]):
        look: dict[str, Any] = style.series_style(index) | {
            "linestyle": "-",
            "markevery": max(len(years) // 10, 1),
        }
        when = [int(year_name(row)) for row in years]
        keys += ax.plot(when, stress_column(years, key), label=name, gid="stress", **look)
        if stress.current:
            values = stress_column(stress.current[name], key)
            look.update(linestyle="--", markerfacecolor="white")
            ax.plot(when, values, gid="current", **look)
    if stress.current:
        keys.append(style.line_key("Dashed: today's policy", color=style.GREY, linestyle="--"))
    if len(stress.paths) > len(style.COLOURS):
        style.subtitle(ax, f"The first {len(style.COLOURS)} of {len(stress.paths)} paths")
    if key == "employer_contribution":
        style.label_axis(ax.yaxis, "mean_contribution")
    else:
        ax.yaxis.set_major_formatter(style.as_percentage)
    ax.set(xlabel="Year" if "calendar_year" in years[0] else "Years from today", ylabel=titles[key])
    style.whole_ticks(ax.xaxis)
    style.finish(ax, keys)
    return ax
