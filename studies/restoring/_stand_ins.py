"""What stands for what a result does not hold: a plan or returns from files, or a rule's code."""

import math
from typing import Any

from pydantic import Field, create_model

from ...models import Decision, InputError, MarketValuation, Plan, ReturnModel, Rule, State
from ...models.economy import StateSpace
from ...models.indexation import Increase, Tranche
from ...models.plan import GivenFigures, PlanFigures
from ...models.values import read_share
from ...optim.answers import Record
from ..file import Table
from ..resolve import PRESETS


class RecordedPlan(Plan):
    """A plan, as far as a stored result describes it."""

    valuation: dict[str, Any] | None = None
    scaling: dict[str, float] = Field(default_factory=dict)
    cost_method: str = "entry-age-normal"
    membership: str = "replenished"
    is_on_curve: bool = False
    tranches: dict[str, Tranche] | None = None
    """Each has its rule for increases, and none of its cash flows."""

    @classmethod
    def of(cls, record: Record, table: Table) -> "RecordedPlan":
        given = PRESETS[table["preset"]]() | table if "preset" in table else table
        own: Table = {key: given[key] for key in ("cost_method", "membership") if key in given}
        own |= {key: value for key, value in record["plan"].items() if key in cls.model_fields}
        own["market"] = MarketValuation(**table["market"]) if "market" in table else None
        own["is_on_curve"] = "spot_rates" in table
        own["scaling"] = {k: v for k, v in record["plan"].items() if k.endswith("_factor")}
        for key in ("inflation", "cola", "retiree_share"):
            if key in given:
                own[key] = read_share(given[key])
        if "tranches" in given:
            own["tranches"] = {name: _tranche(one) for name, one in given["tranches"].items()}
        plan = cls.model_construct(**own, valuation=record.get("valuation"))
        if "scheme" in given:  # As in a plan of members, this does not count as given.
            plan.__dict__["cola"] = read_share(dict(given["scheme"]).get("pension_growth", 0))
        return plan

    def _figures(self) -> PlanFigures:
        return _RecordedFigures(self)


def _tranche(table: Table) -> Tranche:
    cola = Increase(**table["cola"]) if "cola" in table else None
    return Tranche.model_construct(cash_flows=(), cola=cola)


class _RecordedFigures(GivenFigures):
    plan: RecordedPlan

    @property
    def is_steady(self) -> bool:
        return self.plan.membership == "stationary" and not self.plan.is_on_curve

    @property
    def is_tabulated(self) -> bool:
        return True

    @property
    def implies_growth(self) -> bool:
        return False

    @property
    def rolls_forward(self) -> bool:
        return False

    @property
    def scaling(self) -> dict[str, float]:
        return self.plan.scaling

    def duration(self) -> float | None:
        return self.plan.duration

    def valuation(self) -> dict[str, Any] | None:
        return self.plan.valuation

    def liability_in(self, year: int) -> float:
        return math.nan if year and self.has_yearly_figures else self.plan.liability


class RecordedReturns(ReturnModel):
    """Returns of which only the assets' names are known."""

    names: tuple[str, ...]

    @property
    def asset_names(self) -> tuple[str, ...]:
        return self.names

    def state_space(self) -> StateSpace:
        raise InputError("a stored result does not hold these returns", "Run its study again")


class RecordedRule(Rule):
    """A rule of which only the name and the fields are known."""

    @classmethod
    def of(cls, record: Record) -> Rule:
        fields: dict[str, Any] = dict.fromkeys(record["fields"], (Any, ...))
        return create_model(record["rule"], __base__=cls, **fields)(**record["fields"])

    def apply(self, year: int, state: State, decision: Decision) -> None:
        problem = "a stored result does not hold this rule's code"
        raise InputError(problem, "Give the rule itself again", "policy.rules", self)
