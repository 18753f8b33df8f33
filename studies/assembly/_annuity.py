"""An annuity study: the tables of its file, checked and turned into objects."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic import Field

from ...calibration.fits import FUND_MODELS
from ...engines.core import ALONE, Work
from ...engines.stopping import StoppingProblem
from ...models import Annuitant, InputError
from ...models.values import Value
from ...objectives.sums import entry
from ...optim import AnnuityResult
from ...optim.analyses import ANNUITY_METRICS, solve_annuity
from ..file import ReportTable, Table, Vocabulary, build, choose
from ..resolve import Inputs, resolve_life
from ._question import with_questions
from ._study import FundingStudy, Study, funding_tables


class AnnuityTables(Value):
    """The top level of an annuity study."""

    title: str = Field(default="", description="the study's title, which heads its report")
    report: ReportTable | None = Field(
        default=None, description="who the board paper is for and from, in plain text"
    )
    annuitize: Table = Field(
        description=(
            "the member who may buy an annuity: [annuitize], with age, last_age, wealth and "
            "discount_rate"
        )
    )
    fund: Table = Field(
        description=(
            'the member\'s fund: [fund], such as model = "brownian" with drift and volatility'
        )
    )
    mortality: Table = Field(
        description="the life table or law of mortality: [mortality], with a file or a law"
    )
    sweep: Table | None = Field(
        default=None,
        description=(
            'the values for which to repeat the study, as "dotted.key" = [values] or { min, '
            "max, count }"
        ),
    )


def is_annuity_study(document: Mapping[str, Any]) -> bool:
    return "annuitize" in document or ("fund" in document and "plan" not in document)


@cache
def annuity_tables() -> type[AnnuityTables]:
    return with_questions(AnnuityTables, ["sensitivity"])


class AnnuityStudy(Study):
    def __init__(self, document: Mapping[str, Any], inputs: Inputs) -> None:
        for name in document:
            if name in funding_tables().model_fields and name not in annuity_tables().model_fields:
                remedy = "Remove it, or put it in a study of its own"
                raise InputError("an annuity study would ignore this", remedy, name)
        tables = build(annuity_tables(), document, "")
        self._take(tables, inputs)
        annuitant, annuitant_table = resolve_annuitant(tables.annuitize, inputs)
        mortality, mortality_table = resolve_life(tables.mortality, inputs, annuitant.age)
        fund = build(choose(FUND_MODELS, tables.fund, "fund.model"), tables.fund, "fund")
        self.problem = StoppingProblem(annuitant, fund, mortality)
        self.resolved = {**document, "annuitize": annuitant_table, "mortality": mortality_table}
        self.expressions = self._parsed(Vocabulary({n: entry(n) for n in ANNUITY_METRICS}, {}))

    def answer(self, work: Work = ALONE, in_full: bool = False) -> AnnuityResult:
        return solve_annuity(self.problem)


def resolve_annuitant(table: Table, inputs: Inputs) -> tuple[Annuitant, Table]:
    """The member; and the table again, with figures in place of any file."""
    worth = table.get("moneys_worth")
    if not (isinstance(worth, dict) and isinstance(worth.get("insurer_mortality"), dict)):
        return build(Annuitant, table, "annuitize"), table
    age = build(Annuitant, table | {"moneys_worth": 1}, "annuitize").age
    try:
        model, figures = resolve_life(worth["insurer_mortality"], inputs, age)
    except InputError as error:
        key = "annuitize.moneys_worth.insurer_" + error.key
        raise InputError(error.problem, error.remedy, key, error.value) from None
    person = table | {"moneys_worth": worth | {"insurer_mortality": model}}
    recorded = table | {"moneys_worth": worth | {"insurer_mortality": figures}}
    return build(Annuitant, person, "annuitize"), recorded


def study_of(document: Mapping[str, Any], inputs: Inputs) -> Study:
    """Return the study that these tables describe, with every one of its questions checked."""
    kind = AnnuityStudy if is_annuity_study(document) else FundingStudy
    study: Study = kind(document, inputs)
    study.additions  # noqa: B018  Making them checks them.
    return study
