"""One set of leading figures for several policies, and how each policy differs from today's."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ...engines import Outcome
from ...engines.core import Engine, error_of_sum, workings
from ...engines.liabilities import is_random
from ...models import InputError
from ...objectives.sums import MetricCall, entry
from ._records import Record, for_json

TODAY = "current"
_SURE = 2.0
"""How many of its own standard errors a difference must exceed."""
_ROUNDING = 1e-6
_CRISIS = 0.4
_HIGHER_IS_BETTER = ("funded_ratio", "purchasing_power", "mean_surplus")

Verdict = Literal["better", "worse", "indistinguishable"]


@dataclass(frozen=True)
class Figure:
    """One metric under one policy. Today's policy has no difference, and an exact one no errors."""

    metric: str
    value: float
    standard_error: float | None = None
    difference: float | None = None
    """The value less today's."""
    difference_error: float | None = None
    """The standard error of the difference, from the same paths."""
    verdict: Verdict | None = None


@dataclass(frozen=True)
class SideBySide:
    """Figures by policy, under ``current``, ``proposed`` and ``policies.NAME``."""

    leading: Mapping[str, Mapping[str, Figure]] = field(default_factory=dict)
    """Each policy's leading figures, under names such as ``average_employer_rate``."""
    metrics: Mapping[str, Mapping[str, Figure]] = field(default_factory=dict)
    """The metrics that the study reads. They have no verdict, as either way may be the better."""
    scenario: str | None = None
    """The scenario in which all are measured, if the study has any."""

    def to_dict(self) -> dict[str, Any]:
        def records(policies: Mapping[str, Mapping[str, Figure]]) -> Record:
            return {p: {n: vars(one) for n, one in own.items()} for p, own in policies.items()}

        record = {"leading": records(self.leading), "metrics": records(self.metrics)}
        return dict(for_json(record | {"scenario": self.scenario}))


def restored_side_by_side(record: Record) -> SideBySide:
    """Rebuild the `SideBySide` that a stored record holds."""

    def figure(one: Record) -> Figure:
        return Figure(**{**one, "value": math.inf if one["value"] is None else one["value"]})

    def figures(policies: Record) -> dict[str, dict[str, Figure]]:
        return {p: {n: figure(one) for n, one in own.items()} for p, own in policies.items()}

    return SideBySide(figures(record["leading"]), figures(record["metrics"]), record["scenario"])


def side_by_side(
    engines: Mapping[str, Engine], asked: Sequence[MetricCall], scenario: str | None
) -> SideBySide:
    """Measure fixed policies whose engines meet the same paths. Any of today's must come first."""
    wanted = dict(_wanted(list(engines.values()), asked))
    leading = {name: call for name, call in wanted.items() if _all_give(engines, call)}
    calls = list(dict.fromkeys([*leading.values(), *asked]))
    found, others, today = {}, {}, None
    for policy, engine in engines.items():
        outcome = engine.evaluate({}, calls)
        found[policy] = {
            name: _figure(call, outcome, today, 1 if name.endswith(_HIGHER_IS_BETTER) else -1)
            for name, call in leading.items()
        }
        others[policy] = {call.name: _figure(call, outcome, today, 0) for call in asked}
        if policy == TODAY:
            today = outcome
    return SideBySide(found, others, scenario)


def _all_give(engines: Mapping[str, Engine], call: MetricCall) -> bool:
    try:
        for engine in engines.values():
            engine.check([call])
    except InputError:
        return False
    return True


def _wanted(
    engines: Sequence[Engine], asked: Sequence[MetricCall]
) -> Iterator[tuple[str, MetricCall]]:
    """Give the leading figures by name, whether or not these engines can measure them."""
    first, cases = engines[0], [engine.case for engine in engines]
    paid = "employer_rate" if _has_payroll(first) else "contribution"
    if first.horizon:
        yield f"average_{paid}", MetricCall(f"mean_{paid}", summary="average")
        yield f"peak_{paid}", MetricCall(f"mean_{paid}", summary="highest")
        yield f"sd_{paid}_change", MetricCall(f"sd_{paid}_change")
        if not first.simulation:
            yield f"sd_{paid}", MetricCall(f"sd_{paid}", summary="average")
    else:
        yield f"average_{paid}", MetricCall(f"mean_{paid}")
        yield f"sd_{paid}", MetricCall(f"sd_{paid}")
    for name in ("pv_employer_cost", "pv_employer_contributions"):
        yield name, MetricCall(name)
    if first.simulation:
        yield "median_funded_ratio", MetricCall("quantile_funded_ratio", (0.5,))
        yield "bad_funded_ratio", MetricCall("quantile_funded_ratio", (0.05,))
    else:
        funding = "surplus" if first.case.exposure else "funded_ratio"
        yield f"mean_{funding}", MetricCall(f"mean_{funding}")
        yield "sd_funding", MetricCall(f"sd_{funding}")
    # The study's own idea of a crisis comes before ours.
    crises = (call for call in asked if call.kind == "prob_funded_below")
    yield "prob_crisis", next(crises, MetricCall("prob_funded_below", (_CRISIS,)))
    for name in ("holiday_years", "negative_amortization_years"):
        yield name, MetricCall(name)
    sets_increases = any(case.policy.cola is not None or case.policy.rules for case in cases)
    if sets_increases and any(is_random(case.plan, case.policy) for case in cases):
        yield "median_purchasing_power", MetricCall("quantile_purchasing_power", (0.5,))
        yield "bad_purchasing_power", MetricCall("quantile_purchasing_power", (0.05,))
        yield "prob_benefit_cut", MetricCall("prob_benefit_cut")
    if any(case.members_rate_moves for case in cases):
        yield "average_member_rate", MetricCall("mean_member_rate", summary="average")
        yield "bad_member_rate", MetricCall("quantile_member_rate", (0.95,))


def _has_payroll(engine: Engine) -> bool:
    """Whether there is pay in every year, since a rate would hide what is paid without any."""
    if engine.case.plan.payroll is None:
        return False
    if engine.horizon is None:
        return True
    rate = engine.case.linear_rule({}).basis.valuation_rate
    payroll = engine.case.figures.schedule(engine.horizon.years, rate).payroll
    return payroll is not None and bool((payroll > 0).all())


def _figure(call: MetricCall, outcome: Outcome, today: Outcome | None, good: int) -> Figure:
    """Return the figure, with a verdict unless ``good``, the sign of a gain, is 0."""
    metric, influence = entry(call.name), workings(outcome).influences.get(call.name)
    value = float(metric.measure(outcome))
    error = None if influence is None else error_of_sum(outcome, {call.name: 1.0})
    if today is None:
        return Figure(call.name, value, error)
    before = float(metric.measure(today))
    difference, paired = value - before, None
    if influence is not None:
        with np.errstate(all="ignore"):
            apart = influence - workings(today).influences[call.name]
            paired = float(np.std(apart, ddof=1) / math.sqrt(len(apart)))
    verdict: Verdict | None = None
    if good:
        unit = float(today.liability) if call.metric.unit == "money" else 1.0
        rounding = _ROUNDING * max(min(abs(value), abs(before)), 1e-3 * unit)
        verdict = verdict_on_gain(good * difference, paired or 0.0, rounding)
    return Figure(call.name, value, error, difference, paired, verdict)


def verdict_on_gain(gain: float, error: float, rounding: float) -> Verdict:
    """Judge a gain. One whose error is not known cannot be told from none."""
    if math.isinf(gain) or abs(gain) > _SURE * error + rounding:
        return "better" if gain > 0 else "worse"
    return "indistinguishable"
