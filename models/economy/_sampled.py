"""Returns that are drawn from data, and so can only be simulated."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import WHOLE_SCHEMA, Array, InputError, show, suggest, whole
from ._assets import AssetReturns, check_asset_names, from_log_moments
from ._returns import ReturnModel, SeriesRead
from ._state_space import RateEquation, StateSpace, with_series

_ROUNDING = 1e-12


def _read_array(value: object) -> Array:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            "not an even array of numbers", "Give returns as fractions", value=value
        ) from None
    if not (np.isfinite(array) & (array > -1) & (array <= 10)).all():
        raise InputError(
            "not all are returns above -1 and up to 10", "Give 5% as 0.05", value=value
        )
    array.flags.writeable = False
    return array


_Returns = Annotated[Any, PlainValidator(_read_array), WithJsonSchema({"type": "array"})]


class SampledReturns(ReturnModel):
    """Yearly returns by asset, as fractions. A mix is put back to its weights once a year."""

    model: str
    assets: dict[str, _Returns] = Field(
        description="the yearly returns of each asset, typed in place of a file"
    )

    @property
    def asset_names(self) -> tuple[str, ...]:
        return tuple(self.assets)

    def _check_shapes(self, arrays: Mapping[str, Array], dimensions: int, layout: str) -> None:
        check_asset_names(self.assets)
        first = next(iter(arrays.values()))
        for key, array in arrays.items():
            if array.shape != first.shape or array.ndim != dimensions or len(array) < 2:
                raise InputError(
                    f"it has the shape {array.shape}", f"Give each asset {layout}", f"assets.{key}"
                )

    def _log_returns(self) -> Array:
        """With the assets along the last axis."""
        logs: Array = np.log1p(np.stack(list(self.assets.values()), axis=-1))
        return logs

    def state_space(self) -> StateSpace:
        """The lognormal model nearest to the data. It guides a search, and gives no answer."""
        sample = np.log1p(np.stack([array.ravel()[:50_000] for array in self.assets.values()]))
        values, vectors = np.linalg.eigh(np.atleast_2d(np.cov(sample)))
        return StateSpace.independent(sample.mean(axis=1), vectors * np.sqrt(values.clip(0)))

    def _nearest_lognormal(self) -> AssetReturns:
        """`state_space` as a model that the exact engine takes."""
        space = SampledReturns.state_space(self)
        return AssetReturns(
            **from_log_moments(
                self.asset_names, space.means, space.asset_shocks @ space.asset_shocks.T
            )
        )

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self) or self.asset_names != other.asset_names:
            return False
        mine, theirs = ({**vars(one), "assets": one._log_returns()} for one in (self, other))
        return all(_same(value, theirs[name]) for name, value in mine.items())


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    return np.array_equal(one, other)


class BootstrapReturns(SampledReturns):
    """Runs of ``block_years`` consecutive years of a history, drawn at random and joined.

    The history wraps round, so that every year is as likely as any other.

    Args:
        assets: For each name, its yearly returns as fractions, oldest first. All cover the same
            years.
        block_years: The length of a run, in years; at most half of the history.
        model: Always ``"bootstrap"``, its name in a study.
    """

    model: Literal["bootstrap"] = Field(
        default="bootstrap",
        description=(
            "blocks of years are drawn from a history, which wraps round. It needs [simulation]"
        ),
    )
    block_years: Annotated[int, PlainValidator(whole(1, 100)), WHOLE_SCHEMA] = Field(
        default=5, description="how many consecutive years of the history are drawn together"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_shapes(self.assets, 1, "a list of the same two or more years")
        years = len(next(iter(self.assets.values())))
        if 2 * self.block_years > years:
            problem = f"a history of {years} years holds fewer than two such blocks"
            raise InputError(problem, f"Use {years // 2} or less", "block_years", self.block_years)
        return self


def _surprises(rates: Array) -> Array:
    """Each year's change, less what the year and the rate at its start foretell. Flattened."""
    apart = rates - rates.mean(axis=0)
    changes: Array = np.diff(apart, axis=1).ravel()
    levels = apart[:, :-1].ravel()
    if changes.std() < _ROUNDING:
        return np.zeros_like(changes)
    if levels.std() < _ROUNDING:
        return changes
    left: Array = changes - levels * (levels @ changes) / (levels @ levels)
    # With very few paths the level explains everything, and so tells nothing.
    return left if left.std() > _ROUNDING else changes


class ScenarioReturns(SampledReturns):
    """Paths from your own generator: for each asset, a row of yearly returns for each path.

    Args:
        assets: For each name, its returns as fractions, with a row for each path and a column for
            each year.
        short_rate: The yearly short rate at the start of each year, as fractions in the same shape;
            or with one more column, for the end of the last year.
        factors: Other rates by name, likewise, for a liability at market rates to follow.
        model: Always ``"scenarios"``, its name in a study.
    """

    model: Literal["scenarios"] = Field(
        default="scenarios",
        description=(
            "your own paths of returns, such as those of an economic scenario generator. It "
            "needs [simulation]"
        ),
    )
    short_rate: _Returns | None = Field(
        default=None,
        description=(
            "the short rate at the start of each year of each scenario, typed in place of a file"
        ),
    )
    factors: dict[str, _Returns] = Field(
        default={},
        description=(
            'other rates, by name: the header or the sheet of each, as { yield = "20y" }, or '
            "its figures"
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_shapes(self.assets, 2, "a row for each path and a column for each year")
        paths, years = self.shape
        rates = {f"factors.{name}": array for name, array in self.factors.items()}
        if self.short_rate is not None:
            rates["short_rate"] = self.short_rate
        for key, array in rates.items():
            if array.shape not in ((paths, years), (paths, years + 1)):
                remedy = f"Give it {paths} rows, of {years} or {years + 1} rates each"
                raise InputError(f"it has the shape {array.shape}", remedy, key)
        return self

    @property
    def shape(self) -> tuple[int, int]:
        """Paths, and years."""
        paths, years = next(iter(self.assets.values())).shape
        return paths, years

    def state_space(self) -> StateSpace:
        plain = super().state_space()
        if self.short_rate is None:
            return plain
        # A state that moves no return, and only carries the short rate's mean and spread.
        mean = float(self.short_rate.mean())
        assets = len(self.assets)
        spread = np.sqrt(max(2 * np.log(np.exp(mean - self.short_rate).mean()), 0))
        return StateSpace(
            np.zeros((1, 1)),
            np.eye(1, assets + 1, assets) * spread,
            plain.means,
            np.zeros((assets, 1)),
            np.pad(plain.asset_shocks, ((0, 0), (0, 1))),
            short_rate=RateEquation(mean, np.ones(1)),
        )

    @property
    def _unread_factors(self) -> tuple[str, ...]:
        return tuple(self.factors)

    def _rates(self, series: str | None) -> Array:
        """By path and year."""
        known = dict(self.factors)
        if self.short_rate is not None:
            known.setdefault("short_rate", self.short_rate)
        if not known:
            problem = "the scenarios have no interest rate for the liability to follow"
            raise InputError(problem, "Set series to the header of their column of rates", "series")
        if series is None and "short_rate" not in known:
            problem = "the scenarios have no short rate, and no other rate is named"
            remedy = f"Name the rate that the liability follows: series = {show(next(iter(known)))}"
            raise InputError(problem, remedy, "series")
        if (series or "short_rate") not in known:
            problem = "the scenarios have no such rate"
            raise InputError(problem, suggest(series or "", known), "series", series)
        return np.asarray(known[series or "short_rate"])

    def _space_with(self, space: StateSpace, read: SeriesRead) -> StateSpace:
        read.check_among(self.factors)
        if not read.expected_inflation:
            return space
        pair = (self._rates(read.rate), self.factors[read.expected_inflation])
        length = min(rates.shape[1] for rates in pair)
        surprises = np.column_stack([_surprises(rates[:, :length]) for rates in pair])
        logs = self._log_returns()[:, : length - 1].reshape(len(surprises), -1)
        return with_series(space, {}, np.linalg.lstsq(surprises, logs, rcond=None)[0].T)

    def _market_space(self, series: str | None, curve: str) -> StateSpace:
        """A state with the rate's yearly surprise, and the assets' covariances with it."""
        rates = self._rates(series)
        if curve != "flat":
            problem = "scenarios do not say which later rates are expected"
            raise InputError(problem, 'Write market = { curve = "flat" }', "curve", curve)
        if rates.shape[1] < 2:
            problem = "the scenarios give the rate for one year only"
            raise InputError(problem, "Give it for one year more than the horizon", "series")
        surprises = _surprises(rates)
        size = float(surprises.std())
        logs = self._log_returns()[:, : rates.shape[1] - 1].reshape(len(surprises), -1)
        responses = surprises @ logs / len(surprises) / (size or 1.0)
        plain = self._state_space()
        shared = plain.asset_shocks @ plain.asset_shocks.T - np.outer(responses, responses)
        values, vectors = np.linalg.eigh(shared)
        own = np.zeros_like(plain.asset_shocks)
        own[:, : len(values)] = vectors * np.sqrt(values.clip(0))
        states = plain.states + 1
        state_shocks = np.pad(plain.state_shocks, (0, 1))
        state_shocks[-1, -1] = size
        short_rate = plain.short_rate and RateEquation(plain.short_rate.mean, np.eye(states)[0])
        return StateSpace(
            np.zeros((states, states)),
            state_shocks,
            plain.means,
            np.zeros((len(values), states)),
            np.column_stack([own, responses]),
            short_rate=short_rate,
            market_rate=RateEquation(0.0, np.eye(states)[-1]),
        )
