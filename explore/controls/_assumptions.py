"""The two controls that a board asks for first: the expected return, and the discount rate."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...models import InputError
from ...models.plan import figures_of
from ...models.values import read_share
from ...studies.assembly import FundingStudy
from ...studies.file import Document
from ...studies.resolve import Inputs
from ._changes import changed
from ._control import Control
from ._controls import EXPECTED

_RATE = ("plan", "valuation_rate")
_TRIAL_CUT = 0.001


def with_expected_return(controls: list[Control]) -> list[Control]:
    """Where each asset has an expected return of its own, add a control that moves them all."""
    means = [one for one in controls if one.group == EXPECTED and one.path[1] == "assets"]
    if len(means) < 2:
        return controls
    every = Control(
        ("returns", "assets"),
        EXPECTED,
        "Expected return, added to every asset",
        0.0,
        is_percentage=True,
        ends=(-0.03, 0.03),
        write=_add_to_every_mean,
    )
    first = controls.index(means[0])
    return [*controls[:first], every, *controls[first:]]


def _add_to_every_mean(study: Document, change: float) -> None:
    for asset in study["returns"]["assets"].values():
        asset["mean"] = f"{100 * (read_share(asset['mean']) + change):.12g}%"


def with_true_discount_rate(
    controls: list[Control], study: Document, inputs: Callable[[], Inputs]
) -> tuple[list[Control], str]:
    """Return the controls, less a discount rate that would not revalue the liability, and why.

    A rate that the study searches stays, and its answers warn that the liability is held.
    """
    rate = next((one for one in controls if one.path == _RATE), None)
    if rate is None or rate.is_searched:
        return controls, ""
    revaluing = replace(rate, write=partial(_revalue, rate))
    if _raises_the_liability(revaluing, study, inputs):
        return [revaluing if one is rate else one for one in controls], ""
    words = (
        f"The discount rate stays at {rate.text(rate.value)}%, since this study cannot revalue its "
        "liability at another rate. To ask what poorer returns would do, move the expected return."
    )
    if not study["plan"].keys() & {"by_year", "cash_flows", "spot_rates"}:
        words += " To move the rate, add plan.stated_at = { rate, duration } to the study."
    return [one for one in controls if not str(one.path[-1]).endswith(_RATE[-1])], words


def _revalue(rate: Control, study: Document, value: Any) -> None:
    """Set the rate, and keep the liability and its duration stated at the study's own rate."""
    plan = study["plan"]
    if "duration" in plan:
        plan["stated_at"] = {"rate": plan["valuation_rate"], "duration": plan.pop("duration")}
    plan["valuation_rate"] = rate.written(value)


def _raises_the_liability(rate: Control, study: Document, inputs: Callable[[], Inputs]) -> bool:
    """Return whether a lower rate raises the liability. Trying it serves for every kind of plan."""

    def liability(at: float) -> float:
        plan = FundingStudy(changed(study, [(rate, at)]), inputs()).engine.case.plan
        return float(figures_of(plan).basis().liability)

    try:
        return liability(rate.value - _TRIAL_CUT) > liability(rate.value) * (1 + 1e-9)
    except InputError:
        return False
