"""A study's descriptions of the two files."""

from typing import Literal

from pydantic import Field

from ...models.values import Value
from ..tables import TableFile, Units


class AssumptionColumns(Value):
    """The headers of the columns that are not found by themselves."""

    asset: str | None = Field(default=None, description="the header over the assets' names")
    mean: str | None = Field(default=None, description="the header over the expected returns")
    sd: str | None = Field(default=None, description="the header over the volatilities")


class AssumptionsFile(TableFile):
    """A table with a row for each asset: its name, expected yearly return and volatility."""

    columns: AssumptionColumns = Field(
        default=AssumptionColumns(),
        description="the headers, where they are not recognised or there is a choice",
    )
    average: Literal["arithmetic", "compound", "geometric"] | None = Field(
        default=None, description="the kind of expected return, where the header does not say"
    )
    units: Units = None


class CorrelationColumns(Value):
    """The header of the column of names, where it is not found by itself."""

    asset: str | None = Field(default=None, description="the header over the assets' names")


class CorrelationFile(TableFile):
    """A full or triangular matrix of correlations, with the assets' names."""

    columns: CorrelationColumns = Field(
        default=CorrelationColumns(),
        description="the header of the names, where it is not recognised",
    )
