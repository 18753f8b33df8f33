"""Plotly figures, as the plain tables that it reads."""

import html
import json
from collections.abc import Mapping, Sequence
from itertools import cycle
from textwrap import wrap
from typing import Any

from ..optim import Result, StressResult
from ..reports.prose import (
    employer_key,
    has_fan,
    is_share,
    label,
    members_keys,
    plain,
    stress_column,
    unit_of,
    year_name,
)
from ._frontier import Curves, Point
from .controls import POLICY, Control

Figure = dict[str, Any]
_BLUE, _VERMILION, _PURPLE, _INK = "#0072B2", "#D55E00", "#8E4585", "#1c2733"
_BLUES = ("#9cc7e4", "#68a9d4", "#2f86bd", "#0b5f99", "#083b61")
_PATHS = (_BLUE, _VERMILION, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", _INK)
_TODAY, _PINNED = "Today's policy", "Pinned case"


def _text(words: str) -> str:
    """Plotly reads tags and entities in its labels."""
    return html.escape(plain(words), quote=False)


def _axis(title: str, as_percentage: bool = False) -> dict[str, Any]:
    return {
        "title": {"text": "<br>".join(map(_text, wrap(title, 36))), "standoff": 8},
        "tickformat": ",.3~%" if as_percentage else ",.6~r",
        "hoverformat": ".1%" if as_percentage else ",.4~r",
        "gridcolor": "#e8ecf0",
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
    }


def _figure(traces: list[Figure], across: Figure, up: Figure, hover: str) -> Figure:
    layout = {
        "xaxis": across,
        "yaxis": up,
        "hovermode": hover,
        "showlegend": True,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": _INK},
        "margin": {"l": 10, "r": 14, "t": 10, "b": 10},
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    }
    return {"data": traces, "layout": layout}


def _in_money(words: str, money: str) -> str:
    return f"{words} ({money})" if money else words


def frontier(
    axes: Sequence[str],
    curves: Curves,
    marks: Mapping[str, Result | None],
    controls: Sequence[Control],
    money: str,
) -> Figure:
    """``marks`` are this policy, today's and the pinned one, in that order."""
    traces = []
    shades = _BLUES if len(curves.lines) > 2 else (_BLUE,)
    for (name, points), colour in zip(curves.lines.items(), cycle(shades)):
        points = [point for point in points if point.policy.status != "unstable"]
        met = [all(one.satisfied for one in point.policy.constraints) for point in points]
        fills = [colour if is_met else "white" for is_met in met]
        traces.append(
            _at(axes, [point.policy for point in points], name)
            | {
                "mode": "lines+markers",
                "line": {"color": colour, "width": 2},
                "marker": {"size": 8, "color": fills, "line": {"color": colour, "width": 1.5}},
                "customdata": [json.dumps(point.texts) for point in points],
                "hovertext": [_described(point, controls) for point in points],
                "hoverinfo": "text",
            }
        )
    looks = (("star", _INK, 17), ("diamond", _VERMILION, 13), ("square-open", _PURPLE, 17))
    for (name, policy), (symbol, colour, size) in zip(marks.items(), looks, strict=True):
        if policy and policy.status != "unstable":
            marker = {"symbol": symbol, "color": colour, "size": size}
            look = {"mode": "markers", "marker": marker, "hoverinfo": "skip"}
            traces.append(_at(axes, [policy], name) | look)
    across, up = (
        _axis(_in_money(label(name), money if unit_of(name) == "money" else ""), is_share(name))
        for name in axes
    )
    return _figure(traces, across, up, "closest")


def _at(axes: Sequence[str], policies: Sequence[Result], name: str) -> Figure:
    across, up = ([policy.metrics[axis] for policy in policies] for axis in axes)
    return {"x": across, "y": up, "name": _text(name)}


def _described(point: Point, controls: Sequence[Control]) -> str:
    return "<br>".join(
        _text(f"{control.label}: {text}{control.unit}")
        for control, text in zip(controls, point.texts, strict=True)
        if control.group == POLICY
    )


def fans(
    policy: Result, today: Result | None, pinned: Result | None, money: str
) -> dict[str, Figure]:
    """By heading. Exact figures have no quantiles, and are drawn in money."""
    first = policy.years[0]
    titles = {
        "funded_ratio": "Funded ratio",
        "fund": "Fund",
        "employer_rate": "Employer rate",
        "contribution_rate": "Contribution rate",
        "contribution": "Contribution",
        "purchasing_power": "Purchasing power",
        "member_rate": "Members' rate",
        "liability": "Liability",
    }
    shown = [
        next((one for one in names if f"quantile_{one}(0.5)" in first), names[-1])
        for names in (
            ["funded_ratio", "fund"],
            ["employer_rate", "contribution_rate", "contribution"],
        )
    ]
    shown += [
        one for one in ("purchasing_power", "member_rate", "liability") if has_fan(policy, one)
    ]
    found = {}
    for name in shown:
        is_money = name in ("fund", "contribution", "liability")
        title = titles[name] + (" (of payroll)" if name.endswith("_rate") else "")
        up = _axis(_in_money(title, money if is_money else ""), not is_money)
        traces = _fan(policy, name)
        for other, words, colour, dash in (
            (today, _TODAY, _VERMILION, "dash"),
            (pinned, _PINNED, _PURPLE, "dot"),
        ):
            if other and other.years and has_fan(other, name):
                centre, (_, low, high), *_ = _bands(other, name)
                line = {"color": colour, "dash": dash, "width": 2}
                traces.append(_line(other.years, centre, words, line))
                for edge in (low, high):
                    trace = _line(other.years, edge, words, line | {"width": 1})
                    traces.append(trace | {"showlegend": False, "hoverinfo": "skip"})
        found[f"{titles[name]}, year by year"] = _figure(traces, _years(first), up, "x")
    return found


def _bands(policy: Result, name: str) -> list[Any]:
    """The centre, then each band's name and edges, the widest first."""
    if policy.simulation:
        low, lower, centre, upper, high = (
            [year.get(f"quantile_{name}({share})") for year in policy.years]
            for share in (0.05, 0.25, 0.5, 0.75, 0.95)
        )
        return [centre, ("9 paths in 10", low, high), ("Half the paths", lower, upper)]
    pairs = [(year[f"mean_{name}"], year[f"sd_{name}"]) for year in policy.years]
    low, high = [mean - sd for mean, sd in pairs], [mean + sd for mean, sd in pairs]
    return [[mean for mean, _ in pairs], ("One standard deviation each side", low, high)]


def _fan(policy: Result, name: str) -> list[Figure]:
    centre, *bands = _bands(policy, name)
    traces = []
    for words, low, high in bands:
        shaded = {"fill": "tonexty", "fillcolor": "rgba(0, 114, 178, 0.18)"}
        edge = {"width": 0, "color": _BLUE}
        traces.append(_line(policy.years, low, words, edge) | {"showlegend": False})
        traces.append(_line(policy.years, high, words, edge) | shaded)
    middle = "Median" if policy.simulation else "Mean"
    return [*traces, _line(policy.years, centre, middle, {"color": _BLUE, "width": 2.5})]


def _line(
    years: Sequence[Mapping[str, Any]], values: Sequence[Any], name: str, line: Figure
) -> Figure:
    when = [int(float(year_name(year))) for year in years]
    return {"x": when, "y": values, "name": _text(name), "mode": "lines", "line": line}


def _years(first: Mapping[str, Any]) -> Figure:
    title = "Year" if "calendar_year" in first else "Years from today"
    return _axis(title) | {"tickformat": "d", "hoverformat": "d", "showgrid": False}


def stress_paths(
    stress: StressResult, pinned: StressResult | None, money: str
) -> dict[str, Figure]:
    first = next(iter(stress.paths.values()))
    paid = employer_key(first)
    titles = {
        "funded_ratio": ("Funded ratio", "Funded ratio"),
        "employer_rate": ("Employer rate", "Employer rate (of payroll)"),
        "purchasing_power": ("Purchasing power", "Purchasing power"),
        "member_rate": ("Members' rate", "Members' rate (of payroll)"),
        "employer_contribution": ("Employer's contribution", _in_money("Contribution", money)),
    }
    others = ((stress.current, _TODAY, "dash"), (pinned and pinned.paths, _PINNED, "dot"))
    found = {}
    for key in ("funded_ratio", paid, *members_keys(stress)):
        traces = []
        for (name, years), colour in zip(stress.paths.items(), cycle(_PATHS)):
            traces.append(
                _line(years, stress_column(years, key), name, {"color": colour, "width": 2.5})
            )
            for paths, _, dash in others:
                if paths and name in paths:  # A stress may be newer than the pin.
                    line = {"color": colour, "dash": dash, "width": 1.5}
                    trace = _line(paths[name], stress_column(paths[name], key), name, line)
                    traces.append(trace | {"showlegend": False})
        for paths, words, dash in others:
            if paths:
                traces.append(_line(first[:1], [None], words, {"color": _INK, "dash": dash}))
        heading, title = titles[key]
        up = _axis(title, key != "employer_contribution")
        found[f"{heading} on each stress path"] = _figure(traces, _years(first[0]), up, "x")
    return found
