"""[autocovariance]: how the fund and contributions move with their own past."""

import math
from typing import Annotated, Any, ClassVar

from pydantic import Field, PlainValidator

from ...engines.core import Work
from ...engines.exact import read_lags
from ...models import InputError
from ...models.values import WHOLE_SCHEMA, Value
from ...optim.answers import from_json
from ..assembly import Addition, Autocovariances, Findings, FundingStudy, with_part
from ..restoring import StoredModels


class AutocovarianceTable(Value):
    """Add the autocovariances of the fund and of contributions."""

    lags: Annotated[int, PlainValidator(read_lags), WHOLE_SCHEMA] = Field(
        default=10, description="the longest lag in years, up to 100"
    )


class Autocovariance(Addition):
    name = "autocovariance"
    table_type = AutocovarianceTable
    place = 13
    apart_from: ClassVar = {"frontier": "a frontier has no one policy to follow"}

    def __init__(self, table: AutocovarianceTable, study: FundingStudy) -> None:
        horizon = study.engine.horizon
        if horizon and table.lags > horizon.years:
            problem, remedy = "that reaches back before today", f"Use {horizon.years} or less"
            raise InputError(problem, remedy, "autocovariance.lags", table.lags)
        self._lags, self._question = table.lags, study.question

    @classmethod
    def key(cls) -> str:
        return "autocovariances"

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        engine, values = self._question.holding(found.answer)
        if engine.scenarios:
            worst = self._question.headline(found.answer).worst_scenario
            engine = engine.scenarios[worst or next(iter(engine.scenarios))]
        pairs = engine.fixed(values).doing(work).autocovariances(self._lags).tolist()
        lags = Autocovariances(
            {"lag": lag, "fund": fund, "contribution": paid}
            for lag, (fund, paid) in enumerate(pairs)
        )
        return with_part(found, self.key(), lags)

    @classmethod
    def restore(cls, record: Any, models: StoredModels) -> Autocovariances:
        return Autocovariances(from_json(record, math.inf))
