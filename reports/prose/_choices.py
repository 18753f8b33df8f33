"""Summaries that set one policy among others: today's, the rate gains, a region, scenarios."""

import math

from ...objectives.metrics import EXACT_METRICS
from ...optim import Comparison, RateGainBand, Region, Result, RobustResult
from ._blocks import Summary, Table, joined
from ._policy import dated, describe_policy, policy_summary
from ._rule_tables import in_brief
from ._words import in_sentence, label, number, percent, series, value_of

_LESSER_AT_MARKET = ("mean_surplus", "var_surplus", "mean_liability", "sd_liability")
"""The table has them, and the sentence is long enough without."""


def comparison_summary(comparison: Comparison, has_optimum: bool) -> Summary:
    current, better = comparison.current, comparison.better
    sentences = [f"The current policy: {describe_policy(current)}"]
    if broken := [check.expression for check in current.constraints if not check.satisfied]:
        sentences.append(f"It does not meet {series(broken)}.")
    if current.status == "unstable":
        sentences.append("It is unstable: its variances grow without limit.")
    if not has_optimum:
        return Summary(sentences)
    merit = "optimal" if comparison.efficient is None else "efficient"
    if better is None:
        verdict = f"It is {merit}: no policy of the search does better."
        if broken:
            verdict = "No policy that meets the constraints does better."
        return Summary([*sentences, verdict])
    gains, distrusted = [], set()
    if "heavy-tails" in better.warning_codes and better.objective:
        distrusted = {"var_fund", "var_contribution"} - {better.objective.expression}
    asked = " ".join(one.expression for one in (better.objective, *better.constraints) if one)
    lesser = {name for name in _LESSER_AT_MARKET if better.plan.market and name not in asked}
    for name, change in comparison.changes.items():
        if name in distrusted or (name in lesser and comparison.efficient is None):
            continue
        words = dated(name, better)
        if not math.isfinite(change.current):
            gains.append(f"{words} becomes finite, at {number(change.better)}")
        elif abs(change.share) < 5e-5:
            gains.append(f"{words} stays at {value_of(name, change.current)}")
        else:
            way = "lower" if change.better < change.current else "higher"
            gain = (
                f"{words} goes from {value_of(name, change.current)} to "
                f"{value_of(name, change.better)}"
            )
            if math.isfinite(change.share) and name != "hedge_ratio":
                gain += f" ({percent(abs(change.share))} {way})"
            gains.append(gain)
    if merit == "optimal":
        sentences.append(
            "The optimum is above." if broken else "It is not optimal. The optimum is above."
        )
    else:
        sentences.append(f"It is not efficient. A better one: {describe_policy(better)}")
    sentences.append(f"With that, {series(gains)}.")
    if current.scenarios:
        sentences.append("Each of the two is shown in its own worst scenario.")
    both = [{**in_brief(result.policy_values), **result.metrics} for result in (current, better)]
    names = [n for n in both[1] if n in both[0] and not n.startswith(("cv_", "max_", "reference_"))]
    rows = [(label(name), *(value_of(name, values[name]) for values in both)) for name in names]
    columns = {"Current": current, merit.capitalize(): better}
    note = " ".join(
        f"{column}: {_scenarios_of(result, names)}."
        for column, result in columns.items()
        if result.scenarios
    )
    return Summary(sentences, [Table("Comparison", ("", *columns), rows, note)])


def _scenarios_of(result: Result, names: list[str]) -> str:
    """Where its figures come from. A frontier takes each objective in that one's own worst."""
    assert result.scenarios
    order = [result.worst_scenario or "", *result.scenarios]
    apart: dict[str, list[str]] = {}
    for name in (name for name in names if name in result.metrics):
        same = (s for s in order if result.scenarios[s].metrics[name] == result.metrics[name])
        if (source := next(same, order[0])) != order[0]:
            apart.setdefault(source, []).append(in_sentence(name))
    others = "".join(f", but {series(words)} from {source}" for source, words in apart.items())
    return f"figures are from the scenario {order[0]}{others}"


def band_summary(band: RateGainBand) -> Summary:
    def span(ends: tuple[float, float] | None) -> str:
        return f"{number(ends[0])} to {number(ends[1])}" if ends else "none"

    rows = [
        ("Least variance of the fund, k2f", number(band.least_var_fund)),
        ("Least variance of contributions, k2c", number(band.least_var_contribution)),
        ("Efficient band", span(band.efficient)),
        ("Of it, better than 0 on both variances", span(band.beats_zero)),
    ]
    note = f"At a spread period of {number(band.spread_period, 3)} years, with the weights held."
    return Summary((), [Table("Interest-rate gain", ("", "k2"), rows, note)])


def region_summary(region: Region) -> Summary:
    over = series([in_sentence(name) for name in region.over])
    held = [
        f"{in_sentence(name)} held at {value_of(name, value)}"
        for name, value in region.held.items()
    ]
    lead = f"On a grid over {over}"
    if held:
        lead += f", with {series(held)}"
    if not region.feasible.any():
        return Summary([f"{lead}, no policy meets the constraints."])
    inside = (region.x[region.feasible.any(axis=0)], region.y[region.feasible.any(axis=1)])
    rows = [
        (label(name), value_of(name, float(values.min())), value_of(name, float(values.max())))
        for name, values in zip(region.over, inside, strict=True)
    ]
    share = f"{int(region.feasible.sum()):,} of {region.feasible.size:,}"
    note = "These are its extremes on the grid; not every pair within them is feasible."
    table = Table("Feasible region", ("", "From", "To"), rows, note, about_constraints=True)
    return Summary([f"{lead}, {share} policies are stable and meet every constraint."], [table])


def robust_summary(robust: RobustResult) -> Summary:
    return joined([scenario_summary(robust.worst), policy_summary(robust.worst)])


def scenario_summary(worst: Result) -> Summary:
    if not worst.scenarios:
        return Summary(())
    goal, count = worst.objective, len(worst.scenarios)
    names = ["mean_fund", "sd_fund", "mean_contribution", "sd_contribution"]
    names = [name for name in names if name in worst.metrics]
    if goal is None:
        names += [name for name in worst.metrics if name not in EXACT_METRICS]
        lead = (
            f"The table shows this policy in each of {count} scenarios, with no objective to rank "
            f"them by. All other figures are those of the first, {next(iter(worst.scenarios))}."
        )
    else:
        names = list(dict.fromkeys([goal.expression, *names]))
        lead = (
            f"Each policy is judged by {dated(goal.expression, worst)} in the worst of {count} "
            f"scenarios. For this one the worst is {worst.worst_scenario}, whose figures follow."
        )
    rows = []
    for scenario, result in worst.scenarios.items():
        values = dict(result.metrics)
        if goal:
            values[goal.expression] = result.objective.value if result.objective else math.nan
        rows.append((scenario, *(number(values[name]) for name in names)))
    return Summary([lead], [Table("Scenario", ("", *names), rows)])
