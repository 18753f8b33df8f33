"""Year-by-year figures of a simulation, gathered block by block in bounded memory."""

import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...models.values import Array
from ..core import Paths, share_of
from ..exact import year_records
from ..liabilities import liabilities_of
from ..rules import Setup
from ._ledger import OF_MEMBERS, amounts_of, valuation_figures

FAN_CELLS = 10_000_000
"""Yearly quantiles come from as many of the first paths as fit in this many path-years."""
_AMOUNTS_IN_FULL = 5
"""With more amounts than this to keep by path, a third as many path-years are kept."""
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_CRISIS = 0.4
"""The funded ratio whose chance is followed, whatever else is measured."""
_WITH_MOMENTS = ("fund", "contribution", "liability", "surplus", "employer_rate")

Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[Any]]
"""Does what `map` does, on the engine's threads."""


class Fans:
    """Gathers whichever amounts differ by path. One that all paths share is kept once."""

    def __init__(self, setup: Setup, paths: int) -> None:
        self._setup, self._paths = setup, paths
        liabilities = liabilities_of(setup.case.plan, setup.case.policy)
        self._moves = liabilities.moves
        # An exact result gives these as they are assumed, and a simulated one matches it.
        self._averaged: list[str] = []
        if liabilities.nonlinear_key:
            self._averaged = ["normal_cost", "benefits", "payroll"]
        self._kept: dict[str, Array] = {}
        self._shared: dict[str, Array] = {}
        self._first_block = threading.Lock()
        self._blocks: dict[int, tuple[int, dict[str, Array]]] = {}

    def add(self, block: range, paths: Paths) -> None:
        """Take in a block. Blocks may come in any order, from any thread."""
        amounts = amounts_of(paths)
        with self._first_block:
            if not self._kept:
                self._make_room(amounts, paths.moving)
        for name, kept in self._kept.items():
            room = kept[:, block.start : block.stop]
            room[:] = amounts[name][:, : room.shape[1]]
        ran_out = self._ran_out[block.start : block.stop]
        ran_out[:] = paths.ran_out[: len(ran_out)]
        measured = {"fund": paths.fund, "contribution": paths.contribution}
        if "liability" in self._moves:
            measured |= {"liability": paths.liability, "surplus": paths.fund - paths.liability}
        if paths.payroll is not None and paths.moving & {"payroll", "member_rate"}:
            employer = paths.contribution - paths.members
            measured["employer_rate"] = share_of(employer, paths.payroll, 0.0)
        moments = {name: _moments(values) for name, values in measured.items()}
        for name in self._averaged:
            if (values := getattr(paths, name)) is not None:
                means = np.append(values[0, 0], values[1:].mean(axis=1))
                moments[name] = np.array([means, np.zeros(len(means))])
        self._blocks[block.start] = len(block), moments

    def _make_room(self, amounts: dict[str, Array], moving: frozenset[str]) -> None:
        self._shared = {name: one.copy() for name, one in amounts.items() if name not in moving}
        names = [name for name in amounts if name not in self._shared]
        years = len(self._setup.years)
        cells = FAN_CELLS if len(names) <= _AMOUNTS_IN_FULL else FAN_CELLS // 3
        self._ran_out = np.empty(min(self._paths, cells // years))
        self._kept = {name: np.empty((years, len(self._ran_out))) for name in names}

    def moments(self) -> dict[str, tuple[Array, Array]]:
        """Return each measured amount's mean and variance by year, over all the paths."""
        blocks = [self._blocks[start] for start in sorted(self._blocks)]
        counts = np.array([count for count, _ in blocks])[:, None]
        found = {}
        for name in blocks[0][1]:
            means, squares = np.moveaxis(np.array([one[name] for _, one in blocks]), 1, 0)
            apart = means - means[0]
            shift = (counts / counts.sum() * apart).sum(axis=0)
            total = (squares + counts * (apart - shift) ** 2).sum(axis=0)
            found[name] = means[0] + shift, total / (counts.sum() - 1)
        return found

    def records(self, with_crises: bool, each: Mapper) -> list[dict[str, Any]]:
        """Return a result's ``years``."""
        columns, means = {}, {}
        for name, (mean, variance) in self.moments().items():
            if name not in _WITH_MOMENTS:
                means[name] = mean.tolist()
                continue
            for kind, column in {"mean": mean, "var": variance, "sd": np.sqrt(variance)}.items():
                if (kind, name) != ("var", "employer_rate"):  # It is no metric.
                    columns[f"{kind}_{name}"] = column.tolist()
        if with_crises:
            columns[f"prob_funded_below({_CRISIS})"] = self._crises().tolist()
        for name, rows in self._quantiles(each).items():
            for share, row in zip(QUANTILES, rows.tolist(), strict=True):
                columns[f"quantile_{name}({share})"] = row
        years = year_records(self._setup, columns)
        for name, column in means.items():
            for year, mean_amount in zip(years, column, strict=True):
                year[name] = mean_amount
        order = sorted(years[0], key=_was_added_later)
        order.sort(key=lambda column: column.endswith("_employer_rate"))  # The latest of all.
        return [{name: year[name] for name in order} for year in years]

    def _crises(self) -> Array:
        """Return the chance of one by each year. It must be read before the paths are sorted."""
        liability = (self._shared | self._kept)["liability"]
        was_low, chances = np.zeros(len(self._ran_out), dtype=bool), []
        for year, (fund, owed) in enumerate(zip(self._kept["fund"], liability, strict=True)):
            was_low |= (fund <= (_CRISIS + 1e-12) * owed) & (owed > 0) | (self._ran_out <= year)
            chances.append(np.count_nonzero(was_low) / len(was_low))
        return np.array(chances)

    def _quantiles(self, each: Mapper) -> dict[str, Array]:
        if self._kept.keys() & {"liability", "payroll", "member_rate"}:
            return self._year_by_year(each)
        # Each figure then rises or falls with one random amount, so only those are sorted.
        amounts = {name: _quantiles(values) for name, values in self._kept.items()}
        amounts |= {name: values[:, 0] for name, values in self._shared.items()}
        figures = _shown(amounts)
        figures["unfunded_liability"] = figures["unfunded_liability"][::-1]
        return figures

    def _year_by_year(self, each: Mapper) -> dict[str, Array]:
        """Work each figure out on every path, and a year at a time to bound the memory."""
        amounts = self._shared | self._kept
        own = [name for name in ("liability", *OF_MEMBERS) if name in self._kept]

        def in_year(year: int) -> dict[str, Array]:
            now = {name: values[year] for name, values in amounts.items()}
            with np.errstate(all="ignore"):
                figures = _shown(now) | {name: now[name] for name in own}
                return {name: _quantiles(values) for name, values in figures.items()}

        columns = list(each(in_year, range(len(self._setup.years))))
        return {name: np.stack([one[name] for one in columns], axis=1) for name in columns[0]}


def _shown(amounts: dict[str, Array]) -> dict[str, Array]:
    """Return the figures that have a fan, in the order of their columns."""
    figures = valuation_figures({"actuarial_assets": amounts["fund"]} | amounts)
    return {"fund": amounts["fund"], "contribution": amounts["contribution"]} | figures


def _moments(values: Array) -> Array:
    """Return each year's mean, and the sum of the squares around it."""
    # From the first path, so that a year with no risk has a variance of exactly 0.
    shifted = values - values[:, :1]
    mean = shifted.mean(axis=1)
    shifted -= mean[:, None]
    return np.array([mean + values[:, 0], np.einsum("tp,tp->t", shifted, shifted)])


def _was_added_later(column: str) -> bool:
    """Whether a column goes last, since programs read those of release 0.1 by position."""
    is_first = column.startswith(("quantile_fund(", "quantile_contribution("))
    return column.startswith(("quantile_", "prob_")) and not is_first


def _quantiles(values: Array) -> Array:
    """Sort the last axis in place, which is several times as fast as `numpy.quantile`."""
    values.sort()
    places = np.array(QUANTILES) * (values.shape[-1] - 1)
    below, above = (values[..., edge(places).astype(int)] for edge in (np.floor, np.ceil))
    return np.asarray(np.moveaxis(below + (above - below) * (places % 1), -1, 0))
