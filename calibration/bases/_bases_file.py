"""Where a table of amortization bases is, and what its reading has to say."""

from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from ...models import AmortizationBase
from ...models.values import Number
from ..tables import Reading, TableFile, listed_headers

NEEDED_COLUMNS = ("balance", "years")
RAMP_COLUMNS = ("ramp_up", "ramp_down", "payments_made")
BASE_COLUMNS = (*NEEDED_COLUMNS, "name", "payment", *RAMP_COLUMNS)


class BasesFile(TableFile):
    """A row for each amortization base, with its balance and the years that are left.

    The figures are those of `AmortizationBase`. So where there is a ``payment``, ``years`` counts
    the payments that follow it. Amounts are in the unit of the balance column.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: The header of ``balance``, ``years``, ``name``, ``payment``, ``ramp_up``,
            ``ramp_down`` or ``payments_made``, where it is not that name or a usual one, as
            ``{"balance": "UAL 2024"}``. An empty header says to use no column.
        schedules: For each base with a schedule of its own, its name and its payments, this
            year's first. They replace the years, payment and ramps in its row.
        more: Further bases, which follow the file's.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    columns: dict[str, str] = Field(
        default_factory=dict,
        description=(
            'the header of each column that is not recognised, as { balance = "UAL 2024" }'
        ),
    )
    schedules: dict[str, tuple[Number, ...]] = Field(
        default_factory=dict,
        description=(
            "the payments of any base with its own schedule, by name and this year's first, as "
            '{ "Method change" = [-380, -370] }'
        ),
    )
    more: tuple[AmortizationBase, ...] = Field(
        default=(),
        description="further bases that are not in the file, in the unit of its balances",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        listed_headers(self.columns, BASE_COLUMNS, may_be_empty=BASE_COLUMNS[len(NEEDED_COLUMNS) :])
        return self


@dataclass(frozen=True)
class BasesReading(Reading):
    bases: tuple[AmortizationBase, ...]
    unit: float | None
