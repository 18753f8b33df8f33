"""The summary of a hedge."""

import math

from ...optim import Hedge
from ._blocks import Summary, Table
from ._units import Units
from ._words import LEAST_WEIGHT, number, percent, series

RISK_SOURCES = {"rates": "Interest rates", "growth": "Growth assets", "rest": "The rest"}
_MOST_WEIGHTS = 6


def hedge_summary(hedge: Hedge, when: str, from_today: bool, units: Units) -> Summary:
    """``when`` is the time at which the surplus is measured, as it starts a sentence."""
    sentences = [f"The liability's duration is {hedge.duration:.1f} years."]
    if hedge.is_profile:
        sentences[0] += (
            " Its cash flows are a smooth profile with that duration, not the plan's own; give "
            "plan.cash_flows to use those."
        )
    if hedge.hedge_ratio is None or hedge.sd_surplus is None:
        return Summary(sentences)
    whose = "today's assets" if from_today else "assets equal to the liability"
    effect = f"offset {percent(hedge.hedge_ratio, 0)} of"
    if round(hedge.hedge_ratio, 2) < 0:
        effect = f"add {percent(-hedge.hedge_ratio, 0)} to"
    sentences.append(
        f"The hedge ratio is {percent(hedge.hedge_ratio, 0)}: {whose} {effect} what a surprise in "
        "the rate does to the liability."
    )
    size = units.figure("sd_surplus", hedge.sd_surplus)
    risk = f"{when} the surplus has a standard deviation of {size}"
    if not math.isfinite(hedge.sd_surplus):
        risk = f"{when} the surplus has no finite standard deviation"
    if hedge.paths:
        risk += f", on {hedge.paths:,} paths"
    sentences.append(f"{risk}.{_about_split(hedge)}")
    sentences += _about_curve(hedge, units)
    return Summary(sentences, [_split_table(hedge), _curve_table(hedge)])


def risk_shares(hedge: Hedge) -> dict[str, float]:
    """Of the surplus's variance, by source."""
    parts = hedge.split or {}
    return {name: part / sum(parts.values()) for name, part in parts.items()}


def what_is_traded(hedge: Hedge) -> str:
    if hedge.paid_from is None:
        return (
            f"The mixes trade {hedge.hedging_asset} against all other assets, as there is no "
            "low-risk one to sell or borrow. So the growth assets change too."
        )
    return (
        f"The mixes move money between {hedge.hedging_asset} and {hedge.paid_from}, with all other "
        "assets held."
    )


def _about_split(hedge: Hedge) -> str:
    if not hedge.split:
        return f" That risk is not split by source, since {hedge.left_out['split']}."
    rates, growth, rest = (percent(risk_shares(hedge)[name], 0) for name in RISK_SOURCES)
    return (
        f" Of that risk, {rates} comes from rates, {growth} from growth assets and {rest} from "
        "the rest."
    )


def _about_curve(hedge: Hedge, units: Units) -> list[str]:
    if not hedge.curve:
        return [f"Risk is not drawn against the hedge ratio, since {hedge.left_out['curve']}."]
    least = min(hedge.curve, key=lambda point: point.sd_surplus)
    if not math.isfinite(least.sd_surplus):
        return []
    traded = f"{hedge.hedging_asset} against {hedge.paid_from or 'the other assets'}"
    lead = f"Of {len(hedge.curve)} mixes that trade {traded},"
    if least.sd_surplus == hedge.sd_surplus:
        return [f"{lead} this policy's has the steadiest surplus."]
    text = (
        f"{lead} the surplus is steadiest at a hedge ratio of {percent(least.hedge_ratio, 0)}, "
        f"with a standard deviation of {units.figure('sd_surplus', least.sd_surplus)}."
    )
    if min(least.weights.values()) <= -LEAST_WEIGHT:
        text += " That mix borrows, and collateral calls are not modelled."
    return [text]


def _split_table(hedge: Hedge) -> Table:
    shares, parts = risk_shares(hedge), hedge.split or {}
    rows = [
        (RISK_SOURCES[n], number(_beside(parts[n], shares[n])), percent(shares[n])) for n in parts
    ]
    note = (
        "Interest rates count first, with whatever any asset does in step with them. "
        f"Growth assets held: {series(list(hedge.growth_assets)) or 'none'}."
    )
    if min(shares.values(), default=0) <= -0.0005:
        note += " A part is below zero where adding those shocks lowers the variance that is found."
    return Table(
        "Source of the surplus's risk", ("", "Variance", "Share"), rows, note, is_detail=True
    )


def _beside(part: float, share: float) -> float:
    """What is only rounding beside the whole shows as 0."""
    return part if abs(share) > 1e-9 else 0.0


def _curve_table(hedge: Hedge) -> Table:
    if not hedge.curve:
        return Table("", (), ())
    held = {n: max(abs(p.weights[n]) for p in hedge.curve) for n in hedge.curve[0].weights}
    names = [name for name in held if held[name] >= LEAST_WEIGHT]
    if len(names) > _MOST_WEIGHTS:
        names = [name for name in names if name in (hedge.hedging_asset, hedge.paid_from)]
    rows = [
        (
            percent(point.hedge_ratio)
            + (" (this policy)" if point.hedge_ratio == hedge.hedge_ratio else ""),
            number(point.sd_surplus),
            *(percent(point.weights[name]) for name in names),
        )
        for point in hedge.curve
    ]
    note = (
        f"{what_is_traded(hedge)} The weights are today's, and one below zero is borrowed. Any "
        "glide path moves as a whole. The study's bounds and constraints are ignored."
    )
    return Table(
        "Hedge ratio",
        ("", "Deviation of the surplus", *names),
        rows,
        note,
        is_detail=True,
        has_amounts=True,
    )
