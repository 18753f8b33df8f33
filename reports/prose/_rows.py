"""Summaries of answers that have many rows: frontiers and sweeps."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...models.policy import RULE_KEYS, inner_values
from ...models.values import show
from ...objectives.metrics import EXACT_METRICS, MARKET_METRICS
from ...optim import Frontier, Result
from ...optim.answers import flat_policy, from_json
from ...studies import Sweep
from ...studies.cases import SKIPPED, scenarios_of
from ...studies.sweep import Grid
from ._blocks import Summary, Table
from ._choices import policy_by_scenario
from ._policy import describe_policy, policy_summary
from ._rule_tables import report_lines
from ._units import Units
from ._words import (
    LEAST_WEIGHT,
    capitalized,
    label,
    number,
    percent,
    series,
    table_labels,
    value_of,
)

_MOST_ROWS, _FEW_ROWS, _MOST_POLICY_COLUMNS = 60, 5, 9
_LESSER_METRICS = ("probability_alive_at_purchase", "mean_purchase_age_if_alive")
_ALSO_SHOWN = re.compile(r"(: elasticity| current|^(net_pension_)?liability)$|: (highest|last) ")
_HEADLINE_METRICS = ("mean_fund", "var_fund", "mean_contribution", "var_contribution")


def frontier_summary(frontier: Frontier, money: str = "") -> Summary:
    if frontier.nearest:
        return policy_summary(frontier.nearest, money)
    rows, (first, second) = frontier.rows, frontier.objectives
    sentences = [f"One policy is best on both counts. It is to {describe_policy(rows[0], money)}."]
    if len(rows) > 1:
        units = Units.of(rows[0], money)
        sentences = [
            f"Among the efficient policies, {units.words(second)} can fall "
            f"{_end_to_end(second, rows, money)}, at the price of {units.words(first)} rising "
            f"{_end_to_end(first, rows, money)}.",
            f"At one end, {describe_policy(rows[0], money)}.",
            f"At the other, {describe_policy(rows[-1], money)}.",
        ]
    if len(rows) > 1 and (periods := frontier.efficient_spread_periods):
        spans = [" to ".join(dict.fromkeys(number(end, 3) for end in span)) for span in periods]
        sentences.append(f"The efficient amortization periods are {series(spans)} years.")
    if 0 < frontier.pieces[-1] < len(rows) - 1:
        sentences.append(f"The frontier comes in {frontier.pieces[-1] + 1} separate pieces.")
    if rows[0].scenarios:
        count = len(rows[0].scenarios)
        sentences.append(f"Each of the two is taken at its worst over the {count} scenarios.")
    by_scenario = policy_by_scenario(rows[0])
    sentences += by_scenario.sentences
    lines = [next(report_lines(row.to_dict())) for row in rows]
    names = list(
        dict.fromkeys([first, second, *_varying(lines, _policy_columns(rows[0].policy_values))])
    )
    if rows[0].plan.market and "hedge_ratio" not in names:
        names.append("hedge_ratio")
    shown = _thinned(len(lines))
    cells = [[str(k + 1), *(_cell(name, lines[k].get(name)) for name in names)] for k in shown]
    note = _left_out(shown, len(lines)) + _hidden(names, lines)
    full = Table("Policy", ("", *names), cells, note, is_detail=True, has_amounts=True)
    return Summary(
        sentences, [_along_frontier(frontier, money), *by_scenario.tables, full], opening=1
    )


def _end_to_end(name: str, rows: Sequence[Result], money: str) -> str:
    start, end = (Units.of(row, money) for row in (rows[0], rows[-1]))
    values = rows[0].metrics[name], rows[-1].metrics[name]
    before, after = start.figure(name, values[0]), end.figure(name, values[1])
    if start == end:
        before, after = start.apart(name, *values)
    return f"from {before.removesuffix(end.share_of(name))} to {after}"


def _along_frontier(frontier: Frontier, money: str) -> Table:
    """A few of its policies, with each risk as a standard deviation."""
    last, names = len(frontier.rows) - 1, frontier.objectives
    places = sorted({round(k * last / (_FEW_ROWS - 1)) for k in range(_FEW_ROWS)})
    results = [frontier.rows[place] for place in places]
    units = [Units.of(result, money) for result in results]
    rows = [
        (
            capitalized(units[0].words(name).removeprefix("the ")),
            *(
                own.figure(name, result.metrics[name]).removesuffix(own.share_of(name))
                for own, result in zip(units, results, strict=True)
            ),
        )
        for name in names
    ]
    lines = [next(report_lines(result.to_dict())) for result in results]
    for name in _varying(lines, _policy_columns(results[0].policy_values)):
        if name != "spread_factor":
            rows.append((label(name), *(_cell(name, line.get(name)) for line in lines)))
    note = " ".join(
        f"{capitalized(units[0].words(name))} is a share{units[0].share_of(name)}."
        for name in names
        if units[0].share_of(name)
    )
    return Table("Efficient policy", ("", *(str(place + 1) for place in places)), rows, note)


def sweep_summary(sweep: Sweep, study: Mapping[str, Any]) -> Summary:
    total, keys = len(sweep.rows), list(sweep.axes)
    counts = series([f"{count:,} {status}" for status, count in sweep.counts.items()])
    size = "1 cell" if total == 1 else f"{total:,} cells"
    sentences = [f"The sweep over {series(keys)} has {size}: {counts}."]
    shown = _thinned(total)
    rows = [sweep.rows[k] for k in shown]
    # Where each cell is a frontier, its two ends stand for it.
    ends = [
        {**row, "rows": [row["rows"][0], row["rows"][-1]]} if row.get("rows") else row
        for row in rows
    ]
    lines = [line for row in ends for line in report_lines(row)]
    samples = [row["rows"][0] if row.get("rows") else row for row in rows]
    policy = max((_policy_columns(row["policy"]) for row in samples), key=len)
    chosen = [name for name in policy if f"policy.{name}" not in keys]
    measured = list(dict.fromkeys(name for row in samples for name in row["metrics"]))
    metrics = [
        name
        for name in measured
        if name in (*_HEADLINE_METRICS, *sweep.asked)
        or name not in (*EXACT_METRICS, *_LESSER_METRICS)
    ]
    if "hedge_ratio" in measured:  # Of the figures at market rates, two stand for the rest.
        kept = ["sd_surplus", "hedge_ratio", *sweep.asked]
        kept += [name for row in rows for name in row.get("objectives", ())]
        kept += [row["objective"]["expression"] for row in rows if "objective" in row]
        metrics = [name for name in metrics if name in kept or name not in MARKET_METRICS]
    answered = next((line for line in lines if "reason" not in line), {})
    metrics += [name for name in answered if _ALSO_SHOWN.search(name)]
    names = list(dict.fromkeys([*_varying(lines, chosen), *metrics]))
    if any("worst_scenario" in line for line in lines):
        names.insert(0, "worst_scenario")
        sentences += [_worst_cases(rows, study), *_overrides(sweep, study)]
    elif each := next((list(row["scenarios"]) for row in rows if "scenarios" in row), None):
        names = [name for name in names if name not in measured]
        names += [f"{name} [{one}]" for name in metrics if name in measured for one in each]
        lead = (
            f"Each scenario has its own columns. Any other figure is that of the first, {each[0]}."
        )
        sentences += [lead, *_overrides(sweep, study)]
    if any("any_rule" in row for row in rows):
        names += ["any_rule.var_contribution", "any_rule.gain"]
        sentences += _about_best_rules(rows, are_all=len(rows) == total)
    cells = [
        [
            *(_swept(line[key], sweep.axes[key]) for key in keys),
            line["status"],
            *(_cell(n, line[n]) if n in line else "-" for n in names),
        ]
        for line in lines
    ]
    note = _left_out(shown, total) + _hidden(
        names + [k.removeprefix("policy.") for k in keys], lines
    )
    if "infeasible" in sweep.counts:
        note = f"An infeasible row shows the nearest policy, if there is one. {note}".strip()
    if SKIPPED in sweep.counts:
        note = f"The files of the report give each skipped row's reason. {note}"
    table = Table(keys[0], ("", *keys[1:], "status", *names), cells, note.strip())
    if money := study.get("money"):
        sentences.append(f"Amounts are in {money}.")
    return Summary(sentences, [table], opening=1)


def _policy_columns(values: Mapping[str, Any]) -> list[str]:
    flat = flat_policy(values)
    if flat.get("method") in ("losses", "closed"):
        flat.pop("spread_factor", None)
    if "table" in flat:
        flat |= inner_values("table", from_json(flat.pop("table")))
    return list(flat)


def _about_best_rules(rows: Sequence[Mapping[str, Any]], are_all: bool) -> list[str]:
    rules = [row["any_rule"] for row in rows if row.get("any_rule", {}).get("status") == "optimal"]
    where = "" if are_all else " in the rows shown"
    if not rules:
        return [f"No best rule was found{where}."]
    gains, errors = ([rule[name] for rule in rules] for name in ("gain", "error"))
    cuts = (1 - math.sqrt(1 - gain) for gain in (min(gains), max(gains)))
    span = " to ".join(dict.fromkeys(map(percent, cuts)))
    error = "not always known" if None in errors else f"at most {percent(max(errors), 2)}"
    sentences = [
        "At a row's means and fund risk, the best of all rules cuts the standard deviation of "
        f"contributions by {span}{where}. The table's gain is the cut in their variance, and the "
        f"grid's error in that is {error}."
    ]
    if any("glide_path" in rule["policy"] for rule in rules):
        sentences.append(
            "Variance does not see when a rule takes its risk. Run a row by itself to see its "
            "rule, and how bad the worst years are."
        )
    return sentences


def _worst_cases(rows: Sequence[Mapping[str, Any]], study: Mapping[str, Any]) -> str:
    if "frontier" in study:
        return (
            "Each row is a worst case: each objective is taken at its worst over the scenarios, "
            "and the other figures are those of the worst scenario for the second."
        )
    goals = {row["objective"]["expression"] for row in rows if "objective" in row}
    goal = (
        "its objective" if len(goals) > 1 else Units().words(min(goals, default="var_contribution"))
    )
    return (
        f"Each row is a worst case: its figures are those of the scenario in which {goal} is worst."
    )


def _overrides(sweep: Sweep, study: Mapping[str, Any]) -> list[str]:
    grid = Grid(sweep.axes)
    return [
        f"The scenario {one.name} sets {series(keys)} itself, so the swept values do not apply "
        "there."
        for one in scenarios_of(study)
        if (keys := grid.overridden_by(one.changes))
    ]


def _varying(lines: Sequence[Mapping[str, Any]], names: Sequence[str]) -> list[str]:
    """The policy values that differ between the lines; of many weights, the largest."""
    values = {name: [line[name] for line in lines if line.get(name) is not None] for name in names}
    moving = [n for n, found in values.items() if len({value_of(n, value) for value in found}) > 1]
    kept = sorted(
        moving, key=lambda n: -max(map(abs, values[n])) if n.startswith("weights.") else -math.inf
    )
    return [name for name in moving if name in kept[:_MOST_POLICY_COLUMNS]]


def _hidden(shown: Sequence[str], lines: Sequence[Mapping[str, Any]]) -> str:
    """A note where the weights that are shown do not add up to the whole fund."""
    held = {
        n
        for line in lines
        for n, w in line.items()
        if n.startswith("weights.") and ":" not in n and abs(w or 0) >= LEAST_WEIGHT
    }
    partial = held - set(shown) and held & set(shown)
    return " Weights that are small or do not change are left out." if partial else ""


def _cell(name: str, value: float | None) -> str:
    if value is None and name.partition(".")[0] in (*RULE_KEYS, "boundary_today", "any_rule"):
        return "-"
    name = re.sub(r" \[.*\]$", "", name)  # A scenario's column.
    return value_of(name, math.inf if value is None else value)


def _swept(value: object, values: Sequence[Any]) -> str:
    if isinstance(value, Mapping) and value in values and (names := table_labels(values)):
        return names[values.index(value)]
    if isinstance(value, float):
        return f"{value:.6g}"
    return value if isinstance(value, str) else show(value)


def _thinned(count: int) -> list[int]:
    if count <= _MOST_ROWS:
        return list(range(count))
    return [round(k * (count - 1) / (_MOST_ROWS // 2)) for k in range(_MOST_ROWS // 2 + 1)]


def _left_out(shown: Sequence[int], count: int) -> str:
    if len(shown) == count:
        return ""
    return f"{len(shown)} of {count:,} rows are shown; the files of the report hold all."
