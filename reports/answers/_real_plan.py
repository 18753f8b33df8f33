"""What the standards ask for, and the stress paths."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ...optim import StressResult
from ...optim.questions import Standards
from ...studies import StudyResult
from ..plots import (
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
from ..prose import employer_key, standards_summary, stress_summary, year_name
from ..views import ReportFigure, View, drawn, register


def _plot_paths(stress: StressResult, key: str, title: str, ax: Any) -> None:
    keys = []
    for index, (name, years) in enumerate(list(stress.paths.items())[: len(COLOURS)]):
        look = series_style(index) | {"linestyle": "-", "markevery": max(len(years) // 10, 1)}
        when = [int(year_name(row)) for row in years]
        keys += ax.plot(when, [row[key] for row in years], label=name, gid="stress", **look)
        if stress.current:
            values = [row[key] for row in stress.current[name]]
            ax.plot(
                when,
                values,
                gid="current",
                **look | {"linestyle": "--", "markerfacecolor": "white"},
            )
    if stress.current:
        keys.append(line_key("Dashed: the current policy", color=GREY, linestyle="--"))
    if len(stress.paths) > len(COLOURS):
        subtitle(ax, f"The first {len(COLOURS)} of {len(stress.paths)} paths")
    if key == "employer_contribution":
        label_axis(ax.yaxis, "mean_contribution")
    else:
        ax.yaxis.set_major_formatter(as_percentage)
    ax.set(xlabel="Year" if "calendar_year" in years[0] else "Years from today", ylabel=title)
    whole_ticks(ax.xaxis)
    finish(ax, keys)


def _of_stress(stress: StressResult, _: StudyResult) -> Iterator[ReportFigure]:
    key = employer_key(next(iter(stress.paths.values())))
    unit = "% of payroll" if key == "employer_rate" else "each year's money"
    yield drawn(
        "stress-contributions",
        "What the employer pays on each stress path",
        "Each line follows one path of returns, with every other assumption met.",
        partial(_plot_paths, stress, key, f"Employer's contribution ({unit})"),
    )
    yield drawn(
        "stress-funding",
        "The funded ratio on each stress path",
        "The market value of the assets, as a share of the liability.",
        partial(_plot_paths, stress, "funded_ratio", "Funded ratio (%)"),
    )


register(Standards, View(lambda standards, _: standards_summary(standards)))
register(StressResult, View(lambda stress, _: stress_summary(stress), _of_stress))
