"""The best of all rules."""

from collections.abc import Iterator
from functools import partial

from ...optim import AnyRule, Result
from ...studies import StudyResult
from ..plots import plot_any_rule, policy_name
from ..prose import Summary, any_rule_summary, joined
from ..views import ReportFigure, View, drawn, register, units_of


def _summary(rule: AnyRule, study: StudyResult) -> Summary:
    assert isinstance(study.answer, Result)
    returns = study.answer.returns
    parts = [any_rule_summary(rule, study.answer.liability, returns, units_of(study))]
    is_held = not (study.study.get("any_rule") or {}).get("weights")
    if rule.status == "optimal" and is_held and len(returns.asset_names) > 1:
        parts.append(Summary(["The mix was held. To let it move too, give any_rule.weights."]))
    return joined(parts)


def _figures(rule: AnyRule, study: StudyResult) -> Iterator[ReportFigure]:
    if not rule.policy or not rule.given:
        return
    assert isinstance(study.answer, Result)
    plot = partial(plot_any_rule, rule, result=study.answer)
    given = policy_name(study.answer).lower()
    caption = "The heavy line is the best of all rules."
    if rule.given.get("policy"):
        caption += f" The thin dashed line is {given}."
    if "state" in rule.policy["table"]:
        caption += " Each colour is for one state of the returns."
    yield drawn("best-rule", "What the best rule pays at each funded ratio", caption, plot)
    if "glide_path" in rule.policy:
        yield drawn(
            "best-rule-mix",
            "What the best rule holds at each funded ratio",
            "Each heavy line is an asset's share of the fund under the best rule. The thin level "
            f"line of the same colour is its share under {given}.",
            partial(plot, amount="mix"),
        )


register(AnyRule, View(_summary, _figures))
