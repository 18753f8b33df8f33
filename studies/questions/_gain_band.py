"""The efficient band of rate gains, which any exact answer with a short rate has."""

import math
from dataclasses import fields

from ...engines.core import Work
from ...optim import RateGainBand
from ...optim.analyses import band_of
from ...optim.answers import Record, from_json
from ..assembly import Addition, Findings, FundingStudy, Study, with_part
from ..restoring import StoredModels


class GainBand(Addition):
    name = "rate_gain_band"
    place = 11

    def __init__(self, table: None, study: Study) -> None:
        self._study = study if isinstance(study, FundingStudy) else None

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        study = self._study
        if not (study and in_full) or study.engine.simulation or study.engine.scenarios:
            return found
        if not study.question.headline(found.answer).metrics:
            return found
        engine, values = study.question.holding(found.answer)
        return with_part(found, self.name, band_of(engine.fixed(values)))

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> RateGainBand:
        numbers = from_json(record, math.inf)
        return RateGainBand(*(numbers[field.name] for field in fields(RateGainBand)))
