"""Summaries that set one policy among others: today's, the rate gains, a region, scenarios."""

import math
from collections.abc import Mapping

from ...models.policy import own_values, split_weights
from ...objectives.metrics import EXACT_METRICS
from ...optim import Comparison, RateGainBand, Region, Result, RobustResult
from ...optim.analyses import Headline
from ._blocks import Summary, Table, joined
from ._limits import breaches
from ._policy import describe_policy, policy_name, policy_summary, shown_values
from ._rule_tables import in_brief
from ._units import Units, when_measured
from ._words import in_sentence, label, number, rate, series, set_rate, value_of

_POLICIES = {"current": "Today's policy", "first": "One end", "last": "The other end"}


def headline_summary(headline: Headline, results: Mapping[str, Result]) -> Summary:
    """``results`` are those that its figures were read from, under the same names."""
    figures, last = list(headline.policies.values()), list(results.values())[-1]
    names = _POLICIES | {"proposed": policy_name(last)}
    if "current" in results and last.status == "evaluated":
        names["proposed"] = "Proposed policy"
    shown = {
        name: words
        for name, words in _headline_rows(headline, last).items()
        if all(name in one for one in figures)
    }
    rows = [(words, *(rate(one[name]) for one in figures)) for name, words in shown.items()]
    whole = "payroll" if headline.per == "payroll" else "the liability"
    notes = [f"The employer's payments are shares of {whole}."]
    notes.append("A spread is one standard deviation around the expected figure.")
    if "median_purchasing_power" in shown:
        notes.append("Purchasing power is that of a pension in payment today.")
    if last.scenarios:
        which = "its own worst" if last.worst_scenario else "the first"
        notes.append(f"Each policy is shown in {which} scenario.")
    columns = ("", *(names[name] for name in headline.policies))
    return Summary((), [Table("At a glance", columns, rows, " ".join(notes), leads=True)])


def _headline_rows(headline: Headline, result: Result) -> dict[str, str]:
    when, first = when_measured(result).lower(), result.plan.year
    paid = "Employer rate" if headline.per == "payroll" else "Contribution"
    span = "averaged over the years" if result.years else when
    level = next(iter(headline.policies.values())).get("crisis_funded_ratio", 0.0)
    return {
        "next_employer_rate": f"{paid} expected {f'in {first + 1}' if first else 'next year'}",
        "mean_employer_rate": f"{paid} expected, {span}",
        "sd_employer_rate": "  its spread across paths",
        "median_funded_ratio": f"Funded ratio {when}, middle case",
        "bad_funded_ratio": "  in a bad case (1 in 20 is worse)",
        "mean_funded_ratio": f"Funded ratio expected, {when}",
        "sd_funded_ratio": "  its spread across paths",
        "sd_surplus_share": "  the surplus's spread, over the liability",
        "prob_crisis": f"Chance of a crisis (ever {set_rate(level)} funded or less)",
        "median_purchasing_power": f"Pensions' purchasing power {when}, middle case",
        "bad_purchasing_power": "  in a bad case (1 in 20 is lower)",
        "prob_benefit_cut": "Chance that pensions are ever cut",
        "median_member_rate": f"Members' rate {when}, middle case",
        "bad_member_rate": "  in a bad case (1 in 20 is higher)",
    }


def comparison_summary(comparison: Comparison, has_optimum: bool, money: str = "") -> Summary:
    current, better = comparison.current, comparison.better
    sentences = [f"Today's policy is to {describe_policy(current, money)}."]
    if broken := list(breaches(current, money)):
        sentences.append(f"It does not meet the limits: {'; '.join(broken)}.")
    if current.status == "unstable":
        sentences.append("It is unstable: its swings grow without limit.")
    if not has_optimum:
        return Summary(sentences)
    is_frontier = comparison.efficient is not None
    if better is None:
        if not (is_frontier or broken):  # This is the decision, so it goes with the proposal.
            verdict = "Today's policy need not change: no policy of the search does better."
            return Summary([verdict, *sentences], opening=1)
        verdict = "It is efficient: no policy of the search does better."
        if broken:
            verdict = "No policy that meets the constraints does better."
        return Summary([*sentences, verdict])
    # An optimum's first change is its objective's. The table has the others.
    names = list(comparison.changes)[: 2 if is_frontier else 1]
    gains = [_change_in_words(name, comparison, money) for name in names]
    sentences.append(f"With the proposed policy, {series(gains)}.")
    opening = []
    if is_frontier:
        opening.append(
            "Today's policy is not efficient. The proposed policy is to "
            f"{describe_policy(better, money)}."
        )
    both = [{**shown_values(result), **result.metrics} for result in (current, better)]
    names = [n for n in both[1] if n in both[0] and not n.startswith(("cv_", "max_", "reference_"))]
    rows = [(label(name), *(value_of(name, values[name]) for values in both)) for name in names]
    columns = {"Today's policy": current, "Proposed policy": better}
    note = " ".join(
        f"{column}: {_scenarios_of(result, names)}."
        for column, result in columns.items()
        if result.scenarios
    )
    table = Table("Comparison", ("", *columns), rows, note, is_detail=True, has_amounts=True)
    return Summary([*opening, *sentences], [table], len(opening))


def _change_in_words(name: str, comparison: Comparison, money: str) -> str:
    assert comparison.better
    change = comparison.changes[name]
    today, units = Units.of(comparison.current, money), Units.of(comparison.better, money)
    words, after = units.words(name), units.figure(name, change.better)
    if not math.isfinite(change.current):
        return f"{words} becomes finite, at {after}"
    if abs(change.share) < 5e-5:
        return f"{words} stays at {after}"
    before = today.figure(name, change.current)
    if today == units:
        before, after = units.apart(name, change.current, change.better)
    return f"{words} goes from {before.removesuffix(units.share_of(name))} to {after}"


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
    years = number(band.spread_period, 3)
    note = f"At an amortization period of {years} years, with the weights held."
    return Summary((), [Table("Interest-rate gain", ("", "k2"), rows, note, is_detail=True)])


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


def robust_summary(robust: RobustResult, money: str = "") -> Summary:
    worst = robust.worst
    return joined(
        [scenario_summary(worst), policy_summary(worst, money), policy_by_scenario(worst)]
    )


def policy_by_scenario(result: Result) -> Summary:
    """Show the policy's keys that differ between scenarios, since each result is that of one."""
    if not result.scenarios:
        return Summary(())
    policies = {name: _policy_cells(one) for name, one in result.scenarios.items()}
    keys = dict.fromkeys(key for cells in policies.values() for key in cells)
    differing = [key for key in keys if len({one.get(key) for one in policies.values()}) > 1]
    if not differing:
        return Summary(())
    shown = result.worst_scenario or next(iter(policies))
    sentence = (
        f"The scenarios change the policy in {series([in_sentence(key) for key in differing])}. "
        f"The policy is described as it is in {shown}."
    )
    rows = [(name, *(one.get(key, "-") for key in differing)) for name, one in policies.items()]
    return Summary([sentence], [Table("Policy by scenario", ("", *differing), rows)], opening=1)


def _policy_cells(result: Result) -> dict[str, str]:
    """Write each value that a result's policy was given, and each that it has by default."""
    given = {key: value for key, value in result.policy if value is not None and key != "rules"}
    given |= own_values(result.policy.rules)
    if result.policy.weights:  # The result has a number in place of "rest".
        given["weights"] = split_weights(result.policy_values)[1]
    return {key: value_of(key, value) for key, value in in_brief(given).items()}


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
            f"Each policy is judged by {Units.of(worst, '').words(goal.expression)} in the worst "
            f"of {count} scenarios. For this one the worst is {worst.worst_scenario}, whose "
            "figures are shown."
        )
    rows = []
    for scenario, result in worst.scenarios.items():
        values = dict(result.metrics)
        if goal:
            values[goal.expression] = result.objective.value if result.objective else math.nan
        rows.append((scenario, *(value_of(name, values[name]) for name in names)))
    return Summary([lead], [Table("Scenario", ("", *names), rows, has_amounts=True)])
