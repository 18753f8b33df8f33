"""Year-by-year figures of a simulation, gathered block by block in bounded memory."""

from typing import Any

import numpy as np

from ...models.values import Array
from ..core import Paths, share_of
from ..exact import year_records
from ..rules import Setup
from ._ledger import valuation_figures

FAN_CELLS = 10_000_000
"""Yearly quantiles come from as many of the first paths as fit in this many path-years."""
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_CRISIS = 0.4
"""The funded ratio whose chance is followed, whatever else is measured."""
_AMOUNTS = ("fund", "contribution", "liability", "surplus")


class Fans:
    def __init__(self, setup: Setup, kept_paths: int) -> None:
        self._setup = setup
        # Rows that are not used cost nothing.
        self._kept = np.empty((5, len(setup.years), kept_paths))
        self._ran_out = np.empty(kept_paths)
        self._is_at_market = setup.case.exposure is not None
        self._is_smoothed = False
        self._blocks: dict[int, tuple[int, Array, Array]] = {}

    def add(self, block: range, paths: Paths) -> None:
        """Blocks may come in any order, from any thread."""
        self._is_smoothed = paths.actuarial_assets is not None
        moving = paths.liability if self._is_at_market else None
        amounts = (
            paths.fund,
            paths.contribution,
            paths.amortization,
            paths.actuarial_assets,
            moving,
        )
        for kept, shown in zip(self._kept, amounts, strict=True):
            if shown is not None:
                room = kept[:, block.start : block.stop]
                room[:] = shown[:, : room.shape[1]]
        ran_out = self._ran_out[block.start : block.stop]
        ran_out[:] = paths.ran_out[: len(ran_out)]
        measured = [paths.fund, paths.contribution]
        if self._is_at_market:
            measured += [paths.liability, paths.fund - paths.liability]
        means, squares = np.empty((2, len(measured), len(paths.fund)))
        for k, values in enumerate(measured):
            # From the first path, so that a year with no risk has a variance of exactly 0.
            shifted = values - values[:, :1]
            means[k] = shifted.mean(axis=1)
            shifted -= means[k][:, None]
            means[k] += values[:, 0]
            squares[k] = np.einsum("tp,tp->t", shifted, shifted)
        self._blocks[block.start] = paths.fund.shape[1], means, squares

    def records(self, with_crises: bool) -> list[dict[str, Any]]:
        counts, means, squares = map(
            np.array, zip(*(self._blocks[k] for k in sorted(self._blocks)), strict=True)
        )
        shares, apart = (counts / counts.sum())[:, None, None], means - means[0]
        shift = (shares * apart).sum(axis=0)
        variance = (squares + counts[:, None, None] * (apart - shift) ** 2).sum(axis=0) / (
            counts.sum() - 1
        )
        found = {"mean": means[0] + shift, "var": variance, "sd": np.sqrt(variance)}
        columns = {
            f"{kind}_{amount}": table[k].tolist()
            for k, amount in enumerate(_AMOUNTS[: len(variance)])
            for kind, table in found.items()
        }
        if with_crises:
            columns[f"prob_funded_below({_CRISIS})"] = self._crises().tolist()
        for name, rows in self._quantiles().items():
            for share, row in zip(QUANTILES, rows.tolist(), strict=True):
                columns[f"quantile_{name}({share})"] = row
        years = year_records(self._setup, columns)
        order = sorted(years[0], key=_was_added_later)
        return [{name: year[name] for name in order} for year in years]

    def _crises(self) -> Array:
        """The chance of one by each year. It must be read before the paths are sorted."""
        known = self._setup.schedule.liability * self._setup.schedule.unit
        liability = self._kept[4] if self._is_at_market else known[:, None]
        is_low = (self._kept[0] <= (_CRISIS + 1e-12) * liability) & (liability > 0)
        is_low |= self._ran_out <= self._setup.years[:, None]
        return np.asarray(np.logical_or.accumulate(is_low).mean(axis=1))

    def _quantiles(self) -> dict[str, Array]:
        by_path = self._against_liability() if self._is_at_market else {}
        fund, contribution, amortization = map(_quantiles, self._kept[:3])
        actuarial = _quantiles(self._kept[3]) if self._is_smoothed else fund
        known = self._setup.schedule.liability * self._setup.schedule.unit
        figures = valuation_figures(self._setup, fund, actuarial, contribution, amortization, known)
        figures["unfunded_liability"] = figures["unfunded_liability"][::-1]
        return {"fund": fund, "contribution": contribution} | figures | by_path

    def _against_liability(self) -> dict[str, Array]:
        """Before any sorting parts each path's fund from its liability."""
        fund, liability = self._kept[0], self._kept[4]
        actuarial = self._kept[3] if self._is_smoothed else fund
        return {
            "unfunded_liability": _quantiles(liability - actuarial),
            "funded_ratio": _quantiles(share_of(fund, liability, 1.0)),
            "actuarial_funded_ratio": _quantiles(share_of(actuarial, liability, 1.0)),
            "liability": _quantiles(liability),
        }


def _was_added_later(column: str) -> bool:
    """Such a column goes last, since programs read those of release 0.1 by position."""
    is_first = column.startswith(("quantile_fund(", "quantile_contribution("))
    return column.startswith(("quantile_", "prob_")) and not is_first


def _quantiles(values: Array) -> Array:
    """Along the last axis, as `numpy.quantile` gives them. Sorting is several times as fast."""
    values.sort()
    places = np.array(QUANTILES) * (values.shape[-1] - 1)
    below, above = (values[..., edge(places).astype(int)] for edge in (np.floor, np.ceil))
    return np.asarray(np.moveaxis(below + (above - below) * (places % 1), -1, 0))
