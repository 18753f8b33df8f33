"""The summary of one policy, for a trustee's adviser to read."""

import math
import re
from collections.abc import Iterator
from typing import Any

from ...models.policy import rule_keys, rules_by_name, split_weights
from ...objectives.metrics import EXACT_METRICS
from ...objectives.sums import metric_named
from ...optim import ConstraintResult, Result
from ...optim.answers import NONE_STABLE
from ._blocks import Summary, Table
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
from ._words import (
    LEAST_WEIGHT,
    glide_path_in_words,
    in_sentence,
    is_long,
    label,
    number,
    percent,
    series,
    value_of,
)

_MOST_WEIGHTS_IN_WORDS = 6
_OF_ONE_YEAR = re.compile(r"(mean|var|sd|cv|quantile|cvar)_(?!contribution_change)\w+(\(.*\))?")
_BY_METHOD = {
    "spread": "spread any deficit or surplus over {years} ({share} of it a year)",
    "losses": "pay off each year's loss or gain as a layer of its own, over {years}",
    "closed": "pay off any deficit or surplus by a fixed date, {years} from now",
}


def policy_summary(result: Result) -> Summary:
    if not result.metrics:  # It is only followed along stress paths.
        tables = [policy_table(result), *_by_funded_ratio(result), valuation_table(result)]
        return Summary([describe_policy(result)], tables)
    tables = [policy_table(result), *_by_funded_ratio(result)]
    tables += [moments_table(result), other_metrics_table(result)]
    tables += [years_table(result), valuation_table(result)]
    tables.append(constraints_table(result))
    sentences = [
        _lead(result),
        describe_policy(result),
        _effect(result),
        *_what_binds(result),
        _about_starts(result),
        simulation_sentence(result),
    ]
    return Summary([sentence for sentence in sentences if sentence], tables)


def _lead(result: Result) -> str:
    if result.status == "infeasible":
        if any(check.in_conflict for check in result.constraints):
            if result.search and result.search.method != "enumeration":
                return (
                    f"Infeasible: none of the {result.search.policies_tried:,} policies tried "
                    "meets the constraints. The nearest one is shown."
                )
            return "Infeasible: no policy meets the constraints. The nearest one is shown."
        return "Infeasible: this policy does not meet the constraints."
    if result.status == "unstable":
        lead = "This policy is unstable: its variances are infinite."
        if "none-stable" in result.warning_codes:
            lead = NONE_STABLE
        limit = result.metrics.get("max_spread_period", math.inf)
        if math.isfinite(limit):
            lead += f" The spread period must be below {limit:.2f} years."
        return lead
    if result.status == "optimal" and result.objective:
        goal = result.objective
        best = "least" if goal.sense == "minimize" else "greatest"
        within = " within the constraints" if result.constraints else ""
        aim = f"{dated(goal.expression, result)} {best}{within}"
        aim += f", at {value_of(goal.expression, goal.value)}."
        if result.search:
            which = "all" if result.search.method == "enumeration" else "the"
            count = result.search.policies_tried
            return f"Of {which} {count:,} policies tried, this one makes {aim}"
        if "tie" in result.warning_codes:
            return f"More than one policy makes {aim} None has steadier contributions than this."
        return f"The optimal policy makes {aim}"
    return "This policy meets the constraints." if result.constraints else ""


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


def dated(name: str, result: Result) -> str:
    """An expression in a sentence, with its year if it reads only the horizon's."""
    words = re.findall(r"[a-z]\w+(?:\([^()]*\))?", name)
    read = [word for word in words if metric_named(word) and word != "liability"]
    is_whole = not re.search(r"\b(average|highest|lowest)\(", name)
    if result.horizon and is_whole and read and all(map(_OF_ONE_YEAR.fullmatch, read)):
        return f"{in_sentence(name)} {when_measured(result).lower()}"
    return in_sentence(name)


def _method_in_words(result: Result) -> str:
    values = result.policy_values
    if result.policy.method is None:
        return "pay the normal cost"
    if result.policy.method == "table":
        return f"pay what a table of {value_of('table', values['table'])} gives"
    if result.policy.method == "fixed":
        rates = values["contribution_rate"]
        if not isinstance(rates, list | tuple):
            return f"pay a fixed {percent(rates, 2)} of payroll in all"
        return (
            f"pay a fixed schedule of rates, from {percent(rates[0], 2)} of payroll in all to "
            f"{percent(rates[-1], 2)}"
        )
    period, factor = values["spread_period"], values["spread_factor"]
    if not math.isfinite(period):
        return f"pay {percent(factor)} of any deficit each year"
    years = "1 year" if round(period, 2) == 1 else f"{number(round(period, 2), 3)} years"
    text = _BY_METHOD[values.get("method", "spread")].format(years=years, share=percent(factor))
    if result.policy.method == "aggregate" and result.plan._has_yearly_figures:
        text += " at first, and later as the members' future salaries dictate"
    return text


def describe_policy(result: Result) -> str:
    values, weights = split_weights(result.policy_values)
    actions = [_method_in_words(result)]
    keys = rule_keys(type(result.policy)).items()
    for name, key in sorted(keys, key=lambda pair: pair[0] != "amortization"):  # Beside the method.
        if key.words and name in result.policy._rule_values():
            value = values[name]
            words = glide_path_in_words(value) if name == "glide_path" else value_of(name, value)
            actions.append(key.words.format(words))
    if gain := values.get("rate_gain"):
        actions.append(
            f"pay about {number(abs(gain) / 100, 3)} {'more' if gain > 0 else 'less'} for each "
            f"point that the short rate is below {percent(values['reference_rate'], 2)}"
        )
    held = sorted(
        ((w, name) for name, w in weights.items() if abs(w) >= LEAST_WEIGHT), key=lambda h: -h[0]
    )
    if held:
        shares = [f"{percent(weight)} {name}" for weight, name in held[:_MOST_WEIGHTS_IN_WORDS]]
        if len(held) > len(shares):
            shares.append(f"{len(held) - len(shares)} more")
        actions.append(f"hold {series(shares)}")
    actions += [f"apply the rule {name}" for name in rules_by_name(result.policy.rules)]
    if "valuation_rate" in values:
        actions.append(f"value the plan at {percent(values['valuation_rate'], 2)}")
    text = "; ".join(actions)
    return text[0].upper() + text[1:] + "."


def when_measured(result: Result) -> str:
    if result.horizon is None:
        return "In the long run"
    if result.plan.year:
        return f"In {result.plan.year + result.horizon.years}"
    return f"In year {result.horizon.years}"


def simulation_sentence(result: Result) -> str:
    if result.simulation is None:
        return ""
    kind = "simulated"
    if result.search or not (result.policy.method or result.policy.rules):
        kind = "fresh simulated"
    return f"These figures are estimates from {result.simulation.paths:,} {kind} paths."


def money_note(result: Result) -> str:
    if result.plan._has_yearly_figures:
        return "Amounts are in each year's own money."
    if growth := result.plan._basis().growth:
        return (
            f"Amounts are in today's money, net of payroll growth of {percent(growth, 2)} a year."
        )
    return ""


def _the_liability(result: Result) -> str:
    return "the mean liability" if result.plan.market else "the liability"


def _effect(result: Result) -> str:
    metrics, liability = result.metrics, result.liability
    if not math.isfinite(metrics["var_fund"]) or not liability > 0:
        return ""
    whole = _the_liability(result)
    return (
        f"{when_measured(result)} the fund averages {percent(metrics['mean_fund'] / liability)} of "
        f"{whole}, with a standard deviation of {percent(metrics['sd_fund'] / liability)} of it. "
        f"Contributions average {number(metrics['mean_contribution'])} a year, with a standard "
        f"deviation of {number(metrics['sd_contribution'])} "
        f"({percent(metrics['sd_contribution'] / liability, 2)} of {whole})."
    )


def _what_binds(result: Result) -> list[str]:
    if result.status != "optimal" or not result.objective or not result.constraints:
        return []
    sentences = []
    for check in (check for check in result.constraints if check.binding):
        sentence = f"The constraint {check.expression} binds"
        if check.shadow_price:
            sentence += (
                f": at the margin, each unit added to its right-hand side "
                f"{'raises' if check.shadow_price > 0 else 'lowers'} "
                f"{in_sentence(result.objective.expression)} by "
                f"{number(abs(check.shadow_price), 3)}"
            )
        sentences.append(sentence + ".")
    return sentences or ["No constraint binds."]


def policy_table(result: Result) -> Table:
    values = in_brief(result.policy_values)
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
    """A table of contributions and a long glide path, each in about nine rows."""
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
    plan, amounts = result.plan, ("fund", "contribution")
    means, variances, deviations, ratios = (
        [result.metrics[f"{statistic}_{amount}"] for amount in amounts]
        for statistic in ("mean", "var", "sd", "cv")
    )

    payroll = None if plan._has_yearly_figures else plan.payroll
    if result.years:
        payroll = result.years[-1].get("payroll")

    def errors(statistic: str) -> list[tuple[str, ...]]:
        if not (found := result.standard_errors):
            return []
        return [("  standard error", *(number(found[f"{statistic}_{a}"], 2) for a in amounts))]

    def with_shares(words: str, figures: list[float]) -> list[tuple[str, ...]]:
        bases = [(_the_liability(result), result.liability), ("payroll", payroll)]
        return [(words, *map(number, figures))] + [
            (f"  as a share of {name}", *(percent(figure / base, 2) for figure in figures))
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
        ("Variance", *map(number, variances)),
        *errors("var"),
        ("Coefficient of variation", *map(_ratio, ratios, deviations)),
    ]
    return Table(when_measured(result), ("", "Fund", "Contribution"), rows, money_note(result))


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
    return Table("Other figures", ("", *columns), rows)


def valuation_table(result: Result) -> Table:
    plan: Any = result.plan
    if not (methods := result.plan._valuation()):
        return Table("", (), ())
    rows = [
        (label(name), *(number(one[name]) for one in methods.values()))
        for name in methods[plan.cost_method]
    ]
    note = (
        f"The policy uses {plan.cost_method.replace('-', ' ')}, for a {plan.membership} membership."
    )
    if factors := result.plan._scaling:
        note += (
            f" To match the published figures, it multiplies the liability by "
            f"{factors['liability_factor']:.3f} and the normal cost by "
            f"{factors['normal_cost_factor']:.3f}."
        )
    columns = [name.replace("-", " ").capitalize() for name in methods]
    return Table("Today's members", ("", *columns), rows, note)


def years_table(result: Result) -> Table:
    """About a dozen of the years, the first and the last among them."""
    last = len(result.years) - 1
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if last <= 12 * step)
    names = {"liability": "Liability", "mean_fund": "Mean fund", "sd_fund": "Its deviation"}
    if result.plan.market:
        names |= {"liability": "Mean liability", "sd_surplus": "Surplus's deviation"}
    names |= {"mean_contribution": "Mean contribution", "sd_contribution": "Its deviation"}
    rows = [
        (str(year.get("calendar_year", index)), *(number(year[name]) for name in names))
        for index, year in enumerate(result.years)
        if index % step == 0 or index == last
    ]
    return Table("Year", ("", *names.values()), rows)


def constraints_table(result: Result) -> Table:
    columns = {
        "Value": [number(check.value, 6) for check in result.constraints],
        "Limit": [number(check.limit, 6) for check in result.constraints],
        "Standing": [_standing(check) for check in result.constraints],
    }
    if result.status == "infeasible":
        columns["Best attainable"] = [number(check.attainable) for check in result.constraints]
    elif result.status == "optimal" and not result.search:
        columns["Shadow price"] = [number(check.shadow_price) for check in result.constraints]
    names = [check.expression for check in result.constraints]
    rows = list(zip(names, *columns.values(), strict=True))
    return Table("Constraints", ("", *columns), rows, about_constraints=True)


def _standing(check: ConstraintResult) -> str:
    if not check.satisfied:
        return "NOT MET"
    return "binds" if check.binding else "met"
