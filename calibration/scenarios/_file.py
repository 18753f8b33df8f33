"""A study's description of a file of scenarios, and what any layout of one yields."""

from dataclasses import dataclass
from typing import Literal, Self

from pydantic import Field, model_validator

from ...models import InputError
from ...models.values import Rate
from ..flows import Periods
from ..history import Written, realised_factor
from ..tables import RateUnits, TableFile, Units, header_list

SHORT_RATE = "short_rate_column"
ONLY_ASSET = "fund"
SCENARIO_WORDS = r"(?:scenario|scen|path|trial|sim|simulation|run|iteration|szenario)s?"


class ScenarioFile(TableFile):
    """A file of return scenarios, in a long table or a wide one.

    A long table has a row for each period of each scenario, in any order. A wide one has a row for
    each scenario and a column for each period, with a sheet or a block of rows for each asset.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: The header of each asset's returns, as ``{"equity": "Equity"}``; in a wide file,
            the name of its sheet or of its rows. A file of one asset needs none, and the asset is
            then called ``fund``.
        scenario_column: The header of the scenarios' names or numbers.
        year_column: The header of the years, quarters or months.
        short_rate_column: The header of the yearly short rate at the start of each period.
        factors: The header of each other rate, as ``{"yield": "20-year"}``, for a liability at
            market rates to follow.
        inflation_factor: The factor that is realised inflation, as a price index or as rates.
        rate_units: ``"percent"`` or ``"fraction"``, for rates whose unit is not the returns'.
        rate_timing: Whether the rates stand at the ``"start"`` or the ``"end"`` of their periods,
            where the file does not show it.
        rate_today: Today's value of a rate that the file gives only at the end of each period, as
            ``0.04`` or ``"4%"``.
        units: ``"percent"`` if 5% is written 5, or ``"fraction"`` if 0.05. By default it is
            inferred.
        values: What the assets' figures are: ``"returns"``, ``"log-returns"``,
            ``"growth-factors"`` (1.06 for 6%) or ``"prices"`` (an index, from today's level on).
        frequency: The length of a period, where the file does not say: ``"yearly"``,
            ``"quarterly"`` or ``"monthly"``. Shorter periods are compounded into years.
        scenarios_in: Whether a wide table's scenarios are its ``"rows"`` or its ``"columns"``,
            where its labels do not say.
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
            'the header or the sheet of each asset, as { equity = "Equity" }. A file with one '
            "asset needs none, and the asset is then called fund"
        ),
    )
    scenario_column: str = Field(
        default="scenario",
        description="the header of the scenarios' names in a long table, if it is unusual",
    )
    year_column: str = Field(
        default="year", description="the header of the periods in a long table, if it is unusual"
    )
    short_rate_column: str | None = Field(
        default=None, description="the header or the sheet of the yearly short rate"
    )
    factors: dict[str, str] = Field(
        default={}, description='the header or the sheet of each other rate, as { yield = "20y" }'
    )
    inflation_factor: str | None = Field(
        default=None,
        description=(
            "the factor that is realised inflation, as a price index or as rates; by default "
            "inflation.series"
        ),
    )
    rate_units: RateUnits = None
    rate_timing: Literal["start", "end"] | None = Field(
        default=None, description="whether each rate stands at the start or the end of its period"
    )
    rate_today: Rate | None = Field(
        default=None,
        description="today's rate, where the file's rates stand at the end of each period",
    )
    units: Units = None
    values: Literal["returns", "log-returns", "growth-factors", "prices"] | None = Field(
        default=None,
        description=(
            "what the assets' figures are; by default returns. Prices are an index that starts "
            "from today's level"
        ),
    )
    frequency: Literal["yearly", "quarterly", "monthly"] | None = Field(
        default=None, description="the length of a period, where the file does not say"
    )
    scenarios_in: Literal["rows", "columns"] | None = Field(
        default=None,
        description=(
            "whether a wide table has a scenario in each row or each column, where its labels "
            "do not show it"
        ),
    )

    @property
    def realised(self) -> str | None:
        """The name of the factor that is realised inflation, if any is."""
        return realised_factor(self.factors, self.inflation_factor)

    @model_validator(mode="after")
    def _check_rates(self) -> Self:
        for name, header in self.factors.items():
            header_list(header, f"factors.{name}")
        has_rate = self.short_rate_column or self.factors.keys() - {self.realised}
        for key in ("rate_units", "rate_timing", "rate_today"):
            if (value := getattr(self, key)) is None:
                continue
            if not has_rate and not (self.factors and key == "rate_units"):
                remedy = f"Remove it, or name the rate as {SHORT_RATE} or plan.market.series"
                raise InputError("no rate is read, so this would be ignored", remedy, key, value)
            if self.values == "prices" and key != "rate_units":
                problem = "a rate has the date of the prices beside it, so this would be ignored"
                raise InputError(problem, "Remove it", key, value)
        return self


def is_asset(key: str) -> bool:
    """Return whether the series of this key holds returns, and not a rate."""
    return key.startswith("columns.")


@dataclass(frozen=True)
class Paths(Written):
    """One series as it is written, with a row for each scenario and a column for each period."""

    title: str
    """The words above its table."""
    starts_earlier: bool = False
    """Of a rate: it has a value for the period before the assets' first."""
    has_own_title: bool = False
    """The title is of this series alone."""


@dataclass(frozen=True)
class WrittenScenarios:
    series: dict[str, Paths]
    """By the key that names each."""
    title: str
    periods: Periods | None
    step: int
    """The months from one period to the next, going by their labels alone."""
    is_wide: bool


def named_series(source: ScenarioFile) -> dict[str, str]:
    """Return the header of each series that is named, by the key that names it."""
    series = {f"columns.{name}": header for name, header in source.columns.items()}
    if source.short_rate_column:
        series[SHORT_RATE] = source.short_rate_column
    return series | {f"factors.{name}": header for name, header in source.factors.items()}
