"""The summary of one policy, for a trustee's adviser to read."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ...engines.liabilities import is_random
from ...models.plan import figures_of
from ...models.policy import (
    MOST_YEARS,
    inner_values,
    rule_keys,
    rule_values,
    rules_by_name,
    split_weights,
)
from ...objectives.metrics import EXACT_METRICS
from ...optim import Result
from ...optim.analyses import payroll_of
from ...optim.answers import NONE_STABLE
from ._blocks import Summary, Table
from ._limits import limit_sentences, missed_limits, standing
from ._rule_tables import (
    at_state,
    in_brief,
    largest_holdings,
    mix_at,
    mix_columns,
    paid_at,
    ratio_table,
    ratios_to_show,
    shown_rows,
    state_name,
)
from ._units import Units, payroll_words, when_measured
from ._words import (
    amount,
    holdings,
    is_long,
    label,
    number,
    percent,
    rate,
    rounded,
    rule_in_words,
    series,
    set_rate,
    value_of,
)

OTHER_FIGURES = "Other figures"
_MOST_WEIGHTS_IN_WORDS = 6
_BY_METHOD = {
    "spread": "amortize any unfunded liability or surplus over {years} ({share} of it a year)",
    "losses": "amortize each year's loss or gain as a layer of its own, over {years}",
    "closed": "amortize any unfunded liability or surplus by a fixed date, {years} from now",
}


def policy_summary(result: Result, money: str = "") -> Summary:
    opening = [text for text in (_trouble(result, money), _decision(result, money)) if text]
    details = [policy_table(result), *_by_funded_ratio(result)]
    if not result.metrics:  # It is only followed along stress paths.
        return Summary(opening, as_details([*details, valuation_table(result)]), len(opening))
    details += [moments_table(result), other_metrics_table(result)]
    details += [years_table(result), valuation_table(result), constraints_table(result)]
    sentences = [
        *opening,
        _aim(result, money),
        *limit_sentences(result, money),
        f"{simulation_sentence(result)} {_about_starts(result)}".strip(),
    ]
    return Summary([text for text in sentences if text], as_details(details), len(opening))


def as_details(tables: Iterable[Table]) -> list[Table]:
    return [replace(table, is_detail=True) for table in tables]


def policy_name(result: Result) -> str:
    if any(check.in_conflict for check in result.constraints):
        return "Nearest policy"
    return "Proposed policy" if result.status == "optimal" else "This policy"


def _decision(result: Result, money: str) -> str:
    name = policy_name(result)
    subject = name if name == "This policy" else f"The {name.lower()}"
    return f"{subject} is to {describe_policy(result, money)}."


def _trouble(result: Result, money: str) -> str:
    if result.status == "infeasible":
        if not any(check.in_conflict for check in result.constraints):
            return missed_limits(result, money)
        lead = "No policy meets every limit."
        if result.search and result.search.method != "enumeration":
            lead = f"None of the {result.search.policies_tried:,} policies tried meets every limit."
        return f"{lead} {missed_limits(result, money, 'The nearest')}"
    if result.status != "unstable":
        return ""
    lead = (
        "This policy is unstable: the swings of the fund and of contributions grow without limit."
    )
    if "none-stable" in result.warning_codes:
        lead = NONE_STABLE
    limit = result.metrics.get("max_spread_period", math.inf)
    if math.isfinite(limit):
        lead += f" The amortization period must be below {limit:.2f} years."
    return lead


def _aim(result: Result, money: str) -> str:
    goal, units = result.objective, Units.of(result, money)
    if result.status != "optimal" or not goal:
        return ""
    best = "lowest" if goal.sense == "minimize" else "highest"
    within = " that the limits allow" if result.constraints else ""
    aim = f"the {best} {units.words(goal.expression).removeprefix('the ')}{within}"
    aim += f": {units.figure(goal.expression, goal.value)}."
    if result.search:
        which = "all" if result.search.method == "enumeration" else "the"
        count = result.search.policies_tried
        return f"Of {which} {count:,} policies tried, the proposed policy has {aim}"
    if "tie" in result.warning_codes:
        return f"More than one policy has {aim} None has steadier contributions than this."
    return f"The proposed policy has {aim}"


def _about_starts(result: Result) -> str:
    search = result.search
    if search is None or search.starts < 2:
        return ""
    if search.starts_agreeing == search.starts:
        return f"All {search.starts} independent starts of the search agree, within noise."
    return (
        f"Of {search.starts} independent starts of the search, {search.starts_agreeing} did this "
        "well, within noise."
    )


def method_in_words(result: Result) -> str:
    values = result.policy_values
    if result.policy.method is None:
        return "pay the normal cost"
    if result.policy.method == "table":
        return f"pay what a table of {value_of('table', values['table'])} gives"
    if result.policy.method == "fixed":
        rates = values["contribution_rate"]
        if not isinstance(rates, list | tuple):
            return f"pay a fixed {set_rate(rates)} of payroll in all"
        return (
            f"pay a fixed schedule of rates, from {set_rate(rates[0])} of payroll in all to "
            f"{set_rate(rates[-1])}"
        )
    period, factor = values["spread_period"], values["spread_factor"]
    if not math.isfinite(period):
        return f"pay {percent(factor)} of any unfunded liability each year"
    years = "1 year" if round(period, 1) == 1 else f"{rounded(round(period, 1))} years"
    text = _BY_METHOD[values.get("method", "spread")].format(years=years, share=percent(factor, 0))
    if result.policy.method == "aggregate" and figures_of(result.plan).has_yearly_figures:
        text += " at first, and later as the members' future salaries dictate"
    return text


def describe_policy(result: Result, money: str = "") -> str:
    """Return what to do, in words that follow "The policy is to"."""
    return "; ".join(policy_actions(result, money))


def action_in_words(name: str, value: Any) -> str:
    """Return what one rule's key asks for, as part of a sentence."""
    if name == "floor" and value == 0:
        return "take no refunds"
    if name == "floor" and value == "normal-cost":
        return "never pay less than the normal cost and expenses"
    if name == "effective_year":
        return f"start in {value}" if value > MOST_YEARS else f"start in year {value}"
    return rule_in_words(name, value)


def policy_actions(result: Result, money: str = "") -> list[str]:
    """Return each thing that a policy does, as part of a sentence."""
    values, weights = split_weights(result.policy_values)
    actions = [method_in_words(result)]
    keys = rule_keys(type(result.policy)).items()
    for name, key in sorted(keys, key=lambda pair: pair[0] != "amortization"):  # Beside the method.
        if key.words and name in rule_values(result.policy):
            actions.append(action_in_words(name, values[name]))
    if values.get("rate_gain"):
        actions.append(rate_gain_in_words(values, money))
    if shares := holdings(dict(sorted(weights.items(), key=lambda held: -held[1]))):
        if (more := len(shares) - _MOST_WEIGHTS_IN_WORDS) > 0:
            shares[_MOST_WEIGHTS_IN_WORDS:] = [f"{more} more"]
        actions.append(f"hold {series(shares)}")
    actions += [f"apply the rule {name}" for name in rules_by_name(result.policy.rules)]
    if "valuation_rate" in values:
        actions.append(f"use a discount rate of {set_rate(values['valuation_rate'])}")
    if year := result.policy.effective_year:
        actions.append(action_in_words("effective_year", year))
    return actions


def rate_gain_in_words(values: Mapping[str, Any], money: str) -> str:
    gain = values["rate_gain"]
    return (
        f"pay about {amount(abs(gain) / 100, money)} {'more' if gain > 0 else 'less'} for each "
        f"point that the short rate is below {set_rate(values['reference_rate'])}"
    )


def simulation_sentence(result: Result) -> str:
    if result.simulation is None:
        return ""
    kind = "simulated"
    if result.search or not (result.policy.method or result.policy.rules):
        kind = "fresh simulated"
    return f"These figures are estimates from {result.simulation.paths:,} {kind} paths."


def money_note(result: Result) -> str:
    if figures_of(result.plan).has_yearly_figures:
        return "Amounts are in each year's own money."
    if growth := figures_of(result.plan).basis().growth:
        return f"Amounts are in today's money, net of payroll growth of {set_rate(growth)} a year."
    return ""


def _the_liability(result: Result) -> str:
    return "the mean liability" if is_random(result.plan, result.policy) else "the liability"


def shown_values(result: Result) -> dict[str, Any]:
    """Return the policy's values to show. Only an open period has one spread factor."""
    values = in_brief(result.policy_values)
    if values.get("method") in ("losses", "closed"):
        values.pop("spread_factor", None)
    for name in ("cola", "cost_sharing"):
        if name in values:
            values |= inner_values(name, values.pop(name))
    return values


def policy_table(result: Result) -> Table:
    values = shown_values(result)
    if not values.get("rate_gain"):
        values.pop("reference_rate", None)
    heading = "Nearest policy" if any(c.in_conflict for c in result.constraints) else "Policy"
    rows = [(label(name), value_of(name, value)) for name, value in values.items()]
    if not (result.search and result.search.ranges):
        return Table(heading, ("", "Value"), rows)
    spans = [_span(result, name) for name in values]
    note = "The last column spans the policies tried that noise cannot tell from this one."
    wider = [(*row, span) for row, span in zip(rows, spans, strict=True)]
    return Table(heading, ("", "Value", "About as good"), wider, note)


def _by_funded_ratio(result: Result) -> Iterator[Table]:
    """Yield a table of contributions and a long glide path, each in about nine rows."""
    values, state = result.policy_values, state_name(result.returns)
    if table := values.get("table"):
        ratios = ratios_to_show(table, result.metrics, result.liability)
        columns = [
            (
                at_state(table, row, state) or "Contribution",
                [percent(share, 2) for share in paid_at(table, row, ratios)],
            )
            for row in shown_rows(table)
        ]
        yield ratio_table("Table", ratios, columns, "Contributions are shares of the liability.")
    if (path := values.get("glide_path")) and is_long(path):
        ratios = ratios_to_show(path, result.metrics, result.liability)
        for row in shown_rows(path):
            mix, where = mix_at(values, row, ratios), at_state(path, row, state)
            heading = f"Mix at {where}" if where else "Mix"
            yield ratio_table(heading, ratios, mix_columns(mix, largest_holdings([mix])))


def _span(result: Result, name: str) -> str:
    assert result.search
    values = result.search.ranges.get(name, ())
    shown = list(dict.fromkeys(value_of(name, value) for value in values))
    is_span = all(
        isinstance(value, int | float) and not isinstance(value, bool) for value in values
    )
    return (" to " if is_span else " or ").join(shown)


def moments_table(result: Result) -> Table:
    amounts = ("fund", "contribution")
    means, variances, deviations, ratios = (
        [result.metrics[f"{statistic}_{name}"] for name in amounts]
        for statistic in ("mean", "var", "sd", "cv")
    )

    payroll = payroll_of(result)

    def errors(statistic: str) -> list[tuple[str, ...]]:
        if not (found := result.standard_errors):
            return []
        return [("  standard error", *(rounded(found[f"{statistic}_{a}"], 2) for a in amounts))]

    def with_shares(words: str, figures: list[float]) -> list[tuple[str, ...]]:
        bases = [(_the_liability(result), result.liability), (payroll_words(result), payroll)]
        return [(words, *map(number, figures))] + [
            (f"  as a share of {name}", *(rate(figure / base) for figure in figures))
            for name, base in bases
            if base and math.isfinite(base)
        ]

    rows = [
        *with_shares("Mean", means),
        *errors("mean"),
        *with_shares("Standard deviation", deviations),
        *errors("sd"),
    ]
    rows += [
        ("Variance", *(value_of("var_fund", one) for one in variances)),
        *errors("var"),
        ("Coefficient of variation", *map(_ratio, ratios, deviations)),
    ]
    return Table(
        when_measured(result),
        ("", "Fund", "Contribution"),
        rows,
        money_note(result),
        has_amounts=True,
    )


def _ratio(ratio: float, deviation: float) -> str:
    return "not defined" if deviation == 0 and not math.isfinite(ratio) else number(ratio)


def other_metrics_table(result: Result) -> Table:
    shown = [
        name for name in result.metrics if name.startswith("max_") or name not in EXACT_METRICS
    ]
    columns = {"Value": result.metrics}
    if result.standard_errors:
        columns["Standard error"] = result.standard_errors
    rows = [
        (label(name), *(value_of(name, column.get(name, math.nan)) for column in columns.values()))
        for name in shown
    ]
    return Table(OTHER_FIGURES, ("", *columns), rows, has_amounts=True)


def valuation_table(result: Result) -> Table:
    plan: Any = result.plan
    if not (methods := figures_of(result.plan).valuation()):
        return Table("", (), ())
    rows = [
        (label(name), *(number(one[name]) for one in methods.values()))
        for name in methods[plan.cost_method]
    ]
    note = (
        f"The policy uses {plan.cost_method.replace('-', ' ')}, for a {plan.membership} membership."
    )
    if factors := figures_of(result.plan).scaling:
        note += (
            f" To match the published figures, it multiplies the liability by "
            f"{factors['liability_factor']:.3f} and the normal cost by "
            f"{factors['normal_cost_factor']:.3f}."
        )
    columns = [name.replace("-", " ").capitalize() for name in methods]
    return Table("Today's members", ("", *columns), rows, note, has_amounts=True)


def years_table(result: Result) -> Table:
    """Return a table of about a dozen of the years, the first and the last among them."""
    last = len(result.years) - 1
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if last <= 12 * step)
    names = {"liability": "Liability", "mean_fund": "Mean fund", "sd_fund": "Its deviation"}
    if is_random(result.plan, result.policy):
        names |= {"liability": "Mean liability", "sd_surplus": "Surplus's deviation"}
    names |= {"mean_contribution": "Mean contribution", "sd_contribution": "Its deviation"}
    rows = [
        (str(year.get("calendar_year", index)), *(number(year[name]) for name in names))
        for index, year in enumerate(result.years)
        if index % step == 0 or index == last
    ]
    return Table("Year", ("", *names.values()), rows, has_amounts=True)


def constraints_table(result: Result) -> Table:
    columns = {
        "Value": [number(check.value, 6) for check in result.constraints],
        "Limit": [number(check.limit, 6) for check in result.constraints],
        "Standing": [standing(check, result) for check in result.constraints],
    }
    if result.status == "infeasible":
        columns["Best attainable"] = [number(check.attainable) for check in result.constraints]
    elif result.status == "optimal" and not result.search:
        columns["Shadow price"] = [number(check.shadow_price) for check in result.constraints]
    names = [check.expression for check in result.constraints]
    rows = list(zip(names, *columns.values(), strict=True))
    return Table("Constraints", ("", *columns), rows, about_constraints=True)
