"""A plan along its stress paths."""

from typing import TYPE_CHECKING, Any, Literal

from ...models import InputError
from ...optim import StressResult
from ..prose import employer_key, year_name
from ._scale import AS_MEASURED, Scale
from ._style import (
    COLOURS,
    GREY,
    as_percentage,
    finish,
    label_axis,
    line_key,
    series_style,
    subtitle,
    whole_ticks,
)
from ._text import axis_title

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_stress(
    stress: StressResult,
    ax: "Axes",
    amount: Literal["employer", "funded_ratio"] = "employer",
    *,
    scale: Scale = AS_MEASURED,
) -> "Axes":
    """A line for each stress path, and a dashed one for the current policy.

    Args:
        stress: The answer of `stress`, or a study's.
        ax: The matplotlib axes to draw on.
        amount: What the employer pays, as a share of payroll if there is one; or the funded ratio
            at market value.
        scale: Its ``money`` labels the amounts.

    Returns:
        The same axes.
    """
    titles = {
        "employer_rate": "Employer rate (% of payroll)",
        "employer_contribution": axis_title(f"Employer's contribution ({scale._yearly_money})"),
        "funded_ratio": "Funded ratio (%)",
    }
    if amount not in ("employer", "funded_ratio"):
        raise InputError(
            "not one of the choices", 'Use "employer" or "funded_ratio"', "amount", amount
        )
    key = employer_key(next(iter(stress.paths.values()))) if amount == "employer" else amount
    keys: list[Any] = []
    for index, (name, years) in enumerate(list(stress.paths.items())[: len(COLOURS)]):
        look: dict[str, Any] = series_style(index) | {
            "linestyle": "-",
            "markevery": max(len(years) // 10, 1),
        }
        when = [int(year_name(row)) for row in years]
        keys += ax.plot(when, [row[key] for row in years], label=name, gid="stress", **look)
        if stress.current:
            values = [row[key] for row in stress.current[name]]
            look.update(linestyle="--", markerfacecolor="white")
            ax.plot(when, values, gid="current", **look)
    if stress.current:
        keys.append(line_key("Dashed: today's policy", color=GREY, linestyle="--"))
    if len(stress.paths) > len(COLOURS):
        subtitle(ax, f"The first {len(COLOURS)} of {len(stress.paths)} paths")
    if key == "employer_contribution":
        label_axis(ax.yaxis, "mean_contribution")
    else:
        ax.yaxis.set_major_formatter(as_percentage)
    ax.set(xlabel="Year" if "calendar_year" in years[0] else "Years from today", ylabel=titles[key])
    whole_ticks(ax.xaxis)
    finish(ax, keys)
    return ax
