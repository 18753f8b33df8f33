"""The summary of the best of all rules."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...models import ReturnModel
from ...models.values import Array
from ...optim import AnyRule
from ...studies.restoring import RecordedReturns
from ._blocks import Summary, Table
from ._policy import rate_gain_in_words
from ._rule_tables import (
    at_state,
    largest_holdings,
    mix_at,
    mix_columns,
    paid_at,
    ratio_table,
    ratios_around,
    shown_rows,
    state_name,
)
from ._units import Units
from ._words import glide_path_in_words, mix_in_words, percent, rate, rounded, value_of

_WORST, _BAD = "quantile_funded_ratio(0.01)", "quantile_funded_ratio(0.05)"
_RULES = {"given": "This policy", "simple": "Simple policy", "best": "Best rule"}
_UNANSWERED = {
    "infeasible": "No best rule was found; the warnings say why.",
    "unstable": "There is no best rule to compare, since this policy has no finite variances.",
    "unsettled": "The search for the best rule did not settle, so the gain is not known.",
}
_LEAST_GAIN = 1e-3
_LEAST_GAP = 0.01
"""Quantiles that are closer than this share of the liability are called alike."""


def any_rule_summary(
    rule: AnyRule, liability: float, returns: ReturnModel, units: Units
) -> Summary:
    if rule.status != "optimal":
        return Summary([_UNANSWERED[rule.status]])
    if rule.gain == 0:
        return Summary([_about_no_gain(rule)])
    ratios = usual_ratios(rule, liability)
    sentences = [
        _about_gain(rule, units),
        _about_simple(rule, units.money),
        *_about_cost(rule, ratios, returns),
    ]
    tables = [_comparison(rule), *_by_ratio(rule, ratios, liability, state_name(returns))]
    return Summary([sentence for sentence in sentences if sentence], tables)


def usual_ratios(rule: AnyRule, liability: float) -> Array:
    """Round funded ratios that span where the fund goes, under the best rule and the given one."""
    lowest = min((tails[_WORST] for tails in (rule.quantiles or {}).values()), default=math.inf)
    mean, deviation = (rule.metrics[name] / liability for name in ("mean_fund", "sd_fund"))
    return ratios_around(mean, deviation, lowest)


def _error(rule: AnyRule) -> str:
    if rule.error is None or not math.isfinite(rule.error):
        return "The grid's error could not be estimated."
    error = rule.error / 2  # That of the variance is twice that of its root.
    size = "under 0.01%" if error < 1e-4 else f"about {percent(error, 2)}"
    return f"The grid's error in the best rule's standard deviation is {size} of it."


def _about_no_gain(rule: AnyRule) -> str:
    return (
        "No rule that the study allows has steadier contributions than this policy, at the "
        f"same mean fund, mean contribution and fund risk: the gain is 0. {_error(rule)}"
    )


def _about_gain(rule: AnyRule, units: Units) -> str:
    assert rule.given
    best, given = rule.metrics["sd_contribution"], rule.given["metrics"]["sd_contribution"]
    before, after = units.apart("sd_contribution", given, best)
    return (
        "At the same mean fund and mean contribution, and with no more fund risk, the best of all "
        f"rules {'cuts' if best < given else 'within the bounds on the mix raises'} the standard "
        f"deviation of contributions by {rate(abs(1 - best / given))}, from "
        f"{before.removesuffix(units.share_of('sd_contribution'))} to {after}. {_error(rule)}"
    )


def _about_simple(rule: AnyRule, money: str) -> str:
    if not rule.simple:
        if (rule.gain or 0) > _LEAST_GAIN:
            return "No simple policy was found that keeps any of the gain."
        return ""
    kept = rule.simple["share_kept"]
    if kept < 0.005:
        return "The nearest simple policy keeps none of the gain."
    actions = "; ".join(_actions(rule.simple["policy"], money))
    return f"The nearest simple policy keeps {percent(kept, 0)} of the gain: {actions}."


def _actions(policy: Mapping[str, Any], money: str) -> Iterator[str]:
    if "spread_period" in policy:
        years = rounded(round(policy["spread_period"], 1))
        unit = "year" if years == "1" else "years"
        yield f"amortize any unfunded liability or surplus over {years} {unit}"
    else:
        yield f"pay {percent(policy['spread_factor'])} of any unfunded liability each year"
    if policy.get("rate_gain"):
        yield rate_gain_in_words(policy, money)
    if "glide_path" in policy:
        yield f"hold {glide_path_in_words(policy['glide_path'])}"
    elif "weights" in policy:
        yield f"hold {mix_in_words(policy['weights'])}"


def _is_boldest_when_poorest(rule: AnyRule, ratios: Array, returns: ReturnModel) -> bool:
    assert rule.policy
    if "glide_path" not in rule.policy or isinstance(returns, RecordedReturns):
        return False
    mix = mix_at(rule.policy, len(rule.policy["table"].get("state", ())) // 2, ratios)
    weights = np.array([mix.get(name, 0 * ratios) for name in returns.asset_names]).T
    risks = returns._state_space().variance_log(weights)
    return bool(risks[0] >= 0.99 * risks.max() and risks[0] > 1.05 * risks[-1])


def _about_cost(rule: AnyRule, ratios: Array, returns: ReturnModel) -> Iterator[str]:
    if _is_boldest_when_poorest(rule, ratios, returns):
        yield (
            "The best rule takes most investment risk when the plan is poorest, which is when the "
            "sponsor may least be able to bear it. Variance does not see that."
        )
    if not rule.quantiles:
        return
    best, given = rule.quantiles["best"], rule.quantiles["given"]
    lead = "The worst years are about as bad"
    if abs(best[_WORST] - given[_WORST]) >= _LEAST_GAP:
        lead = f"The worst years are {'worse' if best[_WORST] < given[_WORST] else 'better'}"
    yield (
        f"{lead} under the best rule: one year in 100 the plan is below {percent(best[_WORST], 0)} "
        f"funded, against {percent(given[_WORST], 0)} under this policy. One year in 20 it is "
        f"below {percent(best[_BAD], 0)}, against {percent(given[_BAD], 0)}."
    )


def _comparison(rule: AnyRule) -> Table:
    assert rule.given
    moments = {"given": rule.given["metrics"], "best": rule.metrics}
    if rule.simple:
        moments["simple"] = rule.simple["metrics"]
    names = [name for name in _RULES if name in moments]
    rows = [
        (words, *(value_of(metric, moments[name][metric]) for name in names))
        for metric, words in (
            ("mean_contribution", "Mean contribution"),
            ("sd_contribution", "  standard deviation"),
            ("var_contribution", "  variance"),
            ("mean_fund", "Mean fund"),
            ("sd_fund", "  standard deviation"),
        )
    ]
    note = ""
    if tails := rule.quantiles:
        rows += [
            (f"Funded ratio, {level} quantile", *(percent(tails[name][key]) for name in names))
            for key, level in ((_WORST, "1%"), (_BAD, "5%"))
        ]
        note = "The quantiles are simulated. No rule here has a floor on contributions."
    return Table(
        "The rules compared", ("", *(_RULES[name] for name in names)), rows, note, has_amounts=True
    )


def _by_ratio(rule: AnyRule, ratios: Array, liability: float, state: str) -> Iterator[Table]:
    assert rule.policy
    assert rule.given
    best, given = rule.policy, rule.given.get("policy")
    rows = shown_rows(best["table"])
    mixes = {row: mix_at(best, row, ratios) for row in rows}
    names = largest_holdings(list(mixes.values()))
    policies = {"Best rule pays": best} | ({"This policy pays": given} if given else {})
    for row in rows:
        paid = {n: liability * paid_at(one["table"], row, ratios) for n, one in policies.items()}
        largest = max(float(np.abs(amounts).max()) for amounts in paid.values())
        decimals = max(3 - math.floor(math.log10(largest or 1)), 0)
        columns = [
            (name, [f"{round(amount, decimals) + 0.0:,.{decimals}f}" for amount in amounts])
            for name, amounts in paid.items()
        ]
        if "glide_path" in best:
            columns += mix_columns(mixes[row], names)
        where = at_state(best["table"], row, state)
        heading = f"At {where}" if where else "The best rule"
        yield ratio_table(heading, ratios, columns, _note(best, given) if row == rows[-1] else "")


def _note(best: Mapping[str, Any], given: Mapping[str, Any] | None) -> str:
    notes = ["Contributions are the whole amount for a year, and one below zero is a refund."]
    if "glide_path" in best:
        notes.append("The weights are the best rule's.")
        if given:
            notes.append(f"This policy holds {mix_in_words(given['weights'])} throughout.")
    elif "weights" in best:
        notes.append(f"The best rule holds {mix_in_words(best['weights'])} throughout.")
    if not given:
        notes.append("What this policy pays depends on past losses, so it has no column.")
    return " ".join([*notes, "The files of the report hold the whole table."])
