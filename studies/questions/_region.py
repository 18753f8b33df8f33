"""[region]: where the constraints are met, over two searched values."""

from typing import Annotated, ClassVar

from pydantic import Field, PlainValidator

from ...engines.core import Work
from ...models.values import WHOLE_SCHEMA, Value
from ...optim import Region
from ...optim.analyses import (
    DEFAULT_COUNT,
    SIMULATED_COUNT,
    check_axes,
    map_region,
    read_count,
    restored_region,
)
from ...optim.answers import Record, chosen_in
from ..assembly import Addition, Findings, FundingStudy, with_part
from ..file import OTHER_NAMES, keyed
from ..restoring import StoredModels
from ._current import check_beside_a_search


class RegionTable(Value):
    """Map where the constraints are met."""

    over: tuple[str, ...] = Field(
        description='two searched values, as ["spread_period", "rate_gain"]'
    )
    count: Annotated[int, PlainValidator(read_count), WHOLE_SCHEMA] | None = Field(
        default=None,
        description=(
            "the number of grid points along each side: 81 by default, or 21 with [simulation]"
        ),
    )


class MapRegion(Addition):
    name = "region"
    table_type = RegionTable
    place = 12
    apart_from: ClassVar = {"recover": "a recovery plan is a schedule, with no two values to map"}

    def __init__(self, table: RegionTable, study: FundingStudy) -> None:
        check_beside_a_search(self.name, study)
        with keyed(self.name):
            self._over = check_axes(
                [OTHER_NAMES.get(name, name) for name in table.over], study.engine.case
            )
        self._count = table.count or (SIMULATED_COUNT if study.engine.simulation else DEFAULT_COUNT)
        self._study = study

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        study = self._study
        through = chosen_in(study.question.headline(found.answer), study.engine.case)
        region = map_region(self._over, study.engine, study.request, self._count, through, work)
        return with_part(found, self.name, region)

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Region:
        return restored_region(record)
