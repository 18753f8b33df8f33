"""A study's ``history`` table: where a history is, and how to read it."""

from typing import Any, Literal, Self

from pydantic import Field, StrictInt, model_validator

from ...models import InputError
from ...models.values import show, suggest
from ..tables import DateOrderKey, RateUnits, TableFile, Units, header_list, needless
from ._inflation import realised_factor


class FactorsFile(TableFile):
    """Where the factors are, if not in the table of returns. The file is the same by default."""

    date_column: str | None = Field(default=None, description="the header of the dates")
    date_order: DateOrderKey = None


class HistoryFile(TableFile):
    """A file of returns, prices or yields. Only ``file`` and ``columns`` are always needed.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: The header of each asset, as ``{"equity": "S&P 500"}``; or its place, as ``"#2"``.
        values: What the columns hold: ``"returns"``, ``"log-returns"``, ``"growth-factors"``
            (1.06 for 6%), ``"prices"`` or ``"yields"``. A return is over one row's period, and a
            yield is a yearly rate.
        units: ``"percent"`` if 5% is written 5, or ``"fraction"`` if 0.05. By default it is
            inferred.
        excess_over: For an asset whose returns are in excess of cash, the header of the cash to
            add.
        dividends: For an asset's prices, the header of the dividends to reinvest. They are a yearly
            rate, in the units of the prices.
        price_index: The header of a price index, by which to deflate the returns.
        inflation: The header of rates of inflation, each over one row's period, by which to deflate
            the returns instead.
        factors: The header of each yield to fit beside the returns, as ``{"yield": "10-year"}``.
            It is a level, whatever ``values`` says of the assets. Only ``"var"`` is fitted to one.
        factors_from: The ``file`` or the ``sheet`` of the factors, if they are in another table;
            with any keys that are needed to read it, such as ``missing`` or ``date_column``.
        inflation_factor: The factor that is realised inflation, as a price index or as rates.
        rate_units: ``"percent"`` or ``"fraction"``, for factors whose unit is not that of the rest.
        rate_timing: Whether a factor stands at the ``"start"`` or the ``"end"`` of its row's
            period. By default it is the end, unless its header says otherwise.
        date_column: The header of the dates. By default it is found.
        date_order: How to read a date such as 01/02/2020: ``"day-first"`` or ``"month-first"``.
        frequency: The period of one row, in a file without dates: ``"yearly"``, ``"quarterly"`` or
            ``"monthly"``.
        first_year: The first year to use.
        last_year: The last year to use.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing. ``[]`` says that zeros are real.
    """

    columns: dict[str, str] = Field(description='the header of each asset, as { equity = "S&P" }')
    values: Literal["returns", "log-returns", "growth-factors", "prices", "yields"] = Field(
        default="returns", description="what the assets' columns hold"
    )
    units: Units = None
    excess_over: dict[str, str] = Field(
        default={},
        description=(
            "the column of cash returns to add to excess returns, row by row, as { equity = "
            '"RF" }. It may be an asset too'
        ),
    )
    dividends: dict[str, str] = Field(
        default={},
        description=(
            'the column of dividends to add to prices, as { equity = "Dividend" }. It holds a '
            "yearly rate in the units of the prices, as in Shiller's file, and not each payment "
            "or a yield"
        ),
    )
    price_index: str | None = Field(
        default=None,
        description=(
            "the column of a price index at the end of each period, by which every return is "
            "deflated. The first year has no opening level, and is lost"
        ),
    )
    inflation: str | None = Field(
        default=None,
        description=(
            "the column of each period's inflation, in place of price_index. The key units "
            "applies to it too"
        ),
    )
    factors: dict[str, str] = Field(
        default={},
        description=(
            'the header of each yield to fit as a factor of var, as { yield = "10-year" }'
        ),
    )
    factors_from: FactorsFile | None = Field(
        default=None,
        description=(
            "the file or sheet of the factors, if they are not beside the returns. It may have "
            "another frequency"
        ),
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
        default=None,
        description=(
            "whether each factor stands at the start or, by default, the end of its row's "
            'period. With "start", a year ends with the next year\'s first value'
        ),
    )
    date_column: str | None = Field(
        default=None,
        description=(
            "the header of the dates, where they are not found or two columns of dates differ"
        ),
    )
    date_order: DateOrderKey = None
    frequency: Literal["yearly", "quarterly", "monthly"] | None = Field(
        default=None, description="the period of one row, in a file without dates"
    )
    first_year: StrictInt | None = Field(
        default=None, description="the first year to use, for part of a history or one with a gap"
    )
    last_year: StrictInt | None = Field(default=None, description="the last year to use")

    @property
    def realised(self) -> str | None:
        """The name of the factor that is realised inflation, if any is."""
        return realised_factor(self.factors, self.inflation_factor)

    @property
    def headers(self) -> dict[str, str]:
        """Every column of figures that is read, by the key that names it."""
        tables = {"columns": self.columns, "excess_over": self.excess_over}
        tables |= {"dividends": self.dividends, "factors": self.factors}
        named = {f"{key}.{n}": text for key, table in tables.items() for n, text in table.items()}
        deflators = {"price_index": self.price_index, "inflation": self.inflation}
        return named | {key: text for key, text in deflators.items() if text is not None}

    @model_validator(mode="before")
    @classmethod
    def _same_file_by_default(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and "file" in keys and isinstance(keys.get("factors_from"), dict):
            return keys | {"factors_from": {"file": keys["file"]} | keys["factors_from"]}
        return keys

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not self.columns:
            remedy = 'Name at least one, as in { equity = "S&P 500" }'
            raise InputError("there are no columns", remedy, "columns", self.columns)
        for key, header in self.headers.items():
            header_list(header, key)
        has_rates = self.inflation is not None or (
            self.factors and not (self.rate_units or self.factors_from)
        )
        if self.values == "prices" and self.units is not None and not has_rates:
            raise needless("prices need no units", "units", self.units)
        if self.frequency is not None and self.date_column is not None:
            problem = "the dates in date_column give the frequency"
            raise needless(problem, "frequency", self.frequency)
        first, last = self.first_year, self.last_year
        for key, year in (("first_year", first), ("last_year", last)):
            if year is not None and not 0 <= year <= 9999:
                raise InputError("this is not a year", "Write one such as 1990", key, year)
        if first is not None and last is not None and first > last:
            raise InputError(f"this is after last_year, {last}", "Swap them", "first_year", first)
        return self

    @model_validator(mode="after")
    def _check_adjustments(self) -> Self:
        for key, table, kinds in (
            ("excess_over", self.excess_over, ("returns", "log-returns")),
            ("dividends", self.dividends, ("prices",)),
        ):
            for name, header in table.items():
                if name not in self.columns:
                    remedy = suggest(name, self.columns)
                    raise InputError("no column has this name", remedy, f"{key}.{name}", header)
                if self.values not in kinds:
                    problem = f"this is added to {kinds[0]}, not to {self.values}"
                    remedy = f"Remove this key, or set values = {show(kinds[0])}"
                    raise InputError(problem, remedy, f"{key}.{name}", header)
        if self.price_index is not None and self.inflation is not None:
            problem = "price_index is given too, so returns would be deflated twice"
            raise InputError(problem, "Keep one", "inflation", self.inflation)
        return self

    @model_validator(mode="after")
    def _check_factors(self) -> Self:
        for name, header in self.factors.items():
            if name in self.columns:
                problem = "an asset has this name too"
                raise InputError(problem, "Rename one of them", f"factors.{name}", header)
        if [self.realised] == list(self.factors) and self.rate_timing == "start":
            problem = "a year's inflation stands on the row of that year's returns"
            raise needless(problem, "rate_timing", self.rate_timing)
        for key in ("factors_from", "rate_units", "rate_timing"):
            if getattr(self, key) and not self.factors:
                problem = "there are no factors, so this would be ignored"
                raise needless(problem, key, getattr(self, key))
        return self
