"""What the paper's figures rest on: its assumptions, its methods and their limits."""

import math
from collections.abc import Iterator

import numpy as np

from ...models.economy import SampledReturns
from ...models.plan import figures_of
from ...models.values import read_share
from ...optim import Result, StressResult
from ...optim.analyses import STANDARD_STRESSES
from ...studies import StudyResult
from ...studies.assembly import parts_of
from ...studies.restoring import RecordedReturns
from ..plots import mix_today
from ..prose import amount, capitalized, paths_in_words, rate, series, set_rate
from ._part import Part
from ._policies import Policies
from ._terms import path_name

_DIGITS = 5
_RISKS = {"inflation": "inflation and pay", "liability_change": "how long members live"}
_MOST_STRESSES_TOLD = 20


def basis_of(study: StudyResult, policies: Policies, money: str) -> list[Part]:
    lead = policies.lead.result
    assumed = [*_about_the_plan((policies.today or policies.lead).result, money)]
    if "returns" in study.study and lead.metrics:
        assumed += _about_returns(policies)
    assumed += _about_the_liability(study)
    return [
        Part("assumed", "What is assumed", assumed),
        Part("how", "How the figures were worked out", [*_methods(study, policies)]),
        Part("left-out", "What the figures leave out", [*_limits(study, lead)]),
    ]


def stresses_in_words(study: StudyResult, policies: Policies) -> Part | None:
    stress = parts_of(study).get("stress")
    if not isinstance(stress, StressResult):
        return None
    told = [f"{path_name(name)}: {words}." for name, words in paths_in_words(stress).items()]
    told += [
        f"{name} is left out, as the study lacks the figures for it."
        for name in STANDARD_STRESSES
        if study.study["stress"] == "standard" and name not in stress.paths
    ]
    if (more := len(told) - _MOST_STRESSES_TOLD) > 0:
        told[_MOST_STRESSES_TOLD:] = [f"The appendix describes {more} more."]
    mixes = [mix_today(policy.result) for policy in policies.all]
    if any(mix != mixes[0] for mix in mixes):
        told.append(
            "Unless a stress names the assets, every policy earns the same return on it. So it "
            "does not show that one mix of investments is safer than another."
        )
    return Part("stresses", "What happens in each stress", told)


def _about_the_plan(result: Result, money: str) -> Iterator[str]:
    plan = figures_of(result.plan).summary()

    def sum_of(key: str) -> str:
        return amount(plan[key], money, _DIGITS)

    when = f"In {result.plan.year}" if result.plan.year else "Today"
    text = f"{when} the liability is {sum_of('liability')}"
    if result.horizon and plan.get("assets") is not None and plan["liability"] > 0:
        funded = rate(plan["assets"] / plan["liability"])
        text += f" and the assets are worth {sum_of('assets')}, so the plan is {funded} funded"
    yield f"{text}."
    yearly = {
        "payroll": "payroll is {}",
        "normal_cost": "the normal cost (of the benefits earned in the year) is {}",
        "benefits": "benefits paid are {}",
    }
    figures = [words.format(sum_of(key)) for key, words in yearly.items() if plan.get(key)]
    if figures:
        yield f"This year {series(figures)}."
    rates = [f"the discount rate is {set_rate(plan['valuation_rate'])}"]
    if result.plan.market:
        rates[0] += " and moves with market interest rates"
    if plan.get("growth"):
        rates.append(f"payroll grows by {set_rate(plan['growth'])} a year")
    if result.plan.inflation is not None:
        rates.append(f"inflation is {set_rate(result.plan.inflation)}")
    if result.plan.member_rate:
        rates.append(f"members pay {set_rate(result.plan.member_rate)} of their pay")
    yield f"{capitalized('; '.join(rates))}."


def _about_returns(policies: Policies) -> Iterator[str]:
    named: dict[str, list[str]] = {}
    for policy in policies.all:
        named.setdefault(_expected_return(policy.result), []).append(policy.name)
    if "" in named:
        yield "The returns come from the study's own data, as the appendix records."
    for text, names in named.items():
        if text and len(named) == 1:
            yield f"The investments have {text}."
        elif text:
            yield f"{series(names)}: the investments have {text}."


def _expected_return(result: Result) -> str:
    """Return it in words, or nothing if a stored result no longer holds the model."""
    returns, mix = result.returns, mix_today(result)
    if isinstance(returns, RecordedReturns) or (len(returns.asset_names) > 1 and not mix):
        return ""
    weights = np.array([mix.get(name, 0.0) for name in returns.asset_names] if mix else [1.0])
    if isinstance(returns, SampledReturns):
        earned = sum(w * returns.assets[n] for n, w in zip(returns.assets, weights, strict=True))
        mean, spread = float(np.mean(earned)), float(np.std(earned))
        compound = math.expm1(np.mean(np.log1p(np.maximum(earned, -1 + 1e-12))))
    else:
        space = returns.state_space()
        mean_log, variance = float(space.mean_log(weights)), float(space.variance_log(weights))
        compound, mean = math.expm1(mean_log), math.expm1(mean_log + variance / 2)
        spread = (1 + mean) * math.sqrt(math.expm1(variance))
    text = (
        f"an expected return of {rate(mean)} a year, with a volatility of {rate(spread)}. Over "
        f"many years that compounds to {rate(compound)} a year"
    )
    return f"{text}, at today's mix" if result.policy.glide_path else text


def _about_the_liability(study: StudyResult) -> Iterator[str]:
    if inflation := study.study.get("inflation"):
        around = (
            f", around {set_rate(read_share(inflation['mean']))}" if "mean" in inflation else ""
        )
        yield f"Inflation varies at random{around}. Pay follows it."
    if "liability_change" in study.study:
        yield "The liability is revised at random each year, for longevity and other surprises."


def _methods(study: StudyResult, policies: Policies) -> Iterator[str]:
    lead = policies.lead.result
    span = f"for {lead.horizon.years} years" if lead.horizon else "into the long run"
    if lead.simulation and lead.metrics:
        same = " Every policy meets the same paths." if len(policies.all) > 1 else ""
        yield (
            f"The plan is followed {span} along {lead.simulation.paths:,} paths. A path is one "
            f"possible future, drawn from the assumptions.{same} The random seed is {study.seed}."
        )
        yield (
            "The expected figure is the average over the paths, and the middle case has half the "
            "paths on each side. A bad case is one that only 1 path in 20 is worse than."
        )
    elif lead.metrics:
        yield f"The plan is followed {span} by exact formulas, so no random seed is needed."
    if lead.metrics:
        yield (
            "A spread across paths shows how far a year's figure may be from the expected one. A "
            "yearly swing is the change from one year to the next. Each is a standard deviation."
        )
    if lead.search:
        yield (
            f"The search tried {lead.search.policies_tried:,} policies, and the figures here come "
            "from fresh paths that it had not seen."
        )
    if "stress" in study.study:
        yield "A stress follows the plan along one stated path, with every other assumption met."


def _limits(study: StudyResult, lead: Result) -> Iterator[str]:
    yield (
        "The figures are projections, and no more certain than the assumptions. A different "
        "expected return could change both the figures and the choice."
    )
    held = [words for table, words in _RISKS.items() if table not in study.study]
    if lead.plan.market and lead.plan.market.inflation_series and "inflation" not in study.study:
        held.remove(_RISKS["inflation"])
    if held and lead.metrics:
        unless = ", except in a stress that moves them" if "stress" in study.study else ""
        yield f"The figures allow for no surprises in {', or in '.join(held)}{unless}."
    yield "Each policy is kept to throughout, with no later change of benefits or of the law."
    if lead.horizon:
        yield f"A debt or a surplus that is left after {lead.horizon.years} years is not followed."
