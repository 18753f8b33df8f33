"""The real, whole and categorical choices of a simulated search."""

import itertools
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ....engines.core import Case
from ....models import Choice, Range
from ....models.values import Array
from ...problems import SearchSpace, closed

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution

Chosen = dict[str, Any]

# A sampler never lands on a bound, where optima often are. So it may overshoot, and is put back.
_OVERSHOOT = 0.04
# Where an open end stops: a sampler cannot cover the exact solver's whole reach.
_OPEN_ENDS = {
    "spread_period": (1.0, 100.0),
    "valuation_rate": (-0.02, 0.12),
    "reference_rate": (-0.05, 0.15),
}
_OPEN_WEIGHTS, _OPEN_GAIN = (-1.0, 2.0), 1.5


class TrialSpace:
    """Real values are searched as coordinates from 0 to 1, whole ones as themselves, and
    choices by their position."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.limits = {name: self._closed(name, span) for name, span in case.searched.items()}
        closed = {
            name: Range(*self.limits[name], span.integer) for name, span in case.searched.items()
        }
        choices = {
            n: c.options[0] if isinstance(c, Choice) else c.min for n, c in case.choices.items()
        }
        self.linear = space = SearchSpace.of(case.fixed(choices | closed))
        self.axes = {axis.name: axis for axis in space.axes if not case.searched[axis.name].integer}
        self.listed = {n: c.options for n, c in case.choices.items() if isinstance(c, Choice)}
        spans = {n: c for n, c in case.choices.items() if isinstance(c, Range)}
        self.limits |= {name: span._ends() for name, span in spans.items()}
        self.whole = {
            n: self.limits[n] for n, span in (case.searched | spans).items() if span.integer
        }
        self.plain = {n: self.limits[n] for n in spans if n not in self.whole}
        self.plain |= {"rate_gain": space.gain} if space.gain else {}
        # Of two weights, one fixes the other.
        self.weights = dict(list(space.weights.items())[: 1 if len(space.weights) == 2 else None])
        self.pinned = dict(space.pinned) | {
            n: low for n, (low, high) in self.plain.items() if low == high
        }
        self.plain = {name: ends for name, ends in self.plain.items() if name not in self.pinned}

    def _closed(self, name: str, span: Range) -> tuple[float, float]:
        gain = _OPEN_GAIN * self.case.plan.liability
        widest = {**_OPEN_ENDS, "rate_gain": (-gain, gain), "spread_factor": (0.0, 1.0)}.get(
            name, _OPEN_WEIGHTS
        )
        return closed(span, widest)

    @property
    def real_names(self) -> list[str]:
        return [*self.axes, *self.plain, *self.weights]

    @property
    def size(self) -> float:
        """How many policies there are."""
        counts = [len(options) for options in self.listed.values()]
        counts += [int(high - low) + 1 for low, high in self.whole.values()]
        return math.inf if self.real_names else math.prod(counts)

    def every(self) -> list[Chosen]:
        """All the policies of a space with no real values."""
        values = {name: range(len(options)) for name, options in self.listed.items()}
        values |= {name: range(int(low), int(high) + 1) for name, (low, high) in self.whole.items()}
        return [
            self.chosen(dict(zip(values, row, strict=True)))
            for row in itertools.product(*values.values())
        ]

    def distributions(self) -> "dict[str, BaseDistribution]":
        from optuna import distributions as kinds

        return {
            **{
                name: kinds.FloatDistribution(-_OVERSHOOT, 1 + _OVERSHOOT)
                for name in self.real_names
            },
            **{
                n: kinds.IntDistribution(int(low), int(high))
                for n, (low, high) in self.whole.items()
            },
            **{
                n: kinds.CategoricalDistribution(range(len(options)))
                for n, options in self.listed.items()
            },
        }

    def chosen(self, parameters: Mapping[str, Any]) -> Chosen:
        unit = {name: min(max(parameters[name], 0.0), 1.0) for name in self.real_names}
        values: Chosen = dict(self.pinned) | {name: parameters[name] for name in self.whole}
        values |= {name: options[parameters[name]] for name, options in self.listed.items()}
        values |= {
            name: float(axis.value(np.asarray(unit[name]))) for name, axis in self.axes.items()
        }
        values |= {n: low * (1 - unit[n]) + high * unit[n] for n, (low, high) in self.plain.items()}
        if self.weights:
            mix = self._mix(np.array([unit[name] for name in self.weights]))
            values |= dict(zip(self.linear.weights, mix.tolist(), strict=True))
        return {name: values[name] for name in self.case.open_values}

    def parameters(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The nearest parameters to some policy values; where one is missing, the first choice."""
        found: dict[str, Any] = dict.fromkeys(self.listed, 0)
        found |= {
            n: round(min(max(values.get(n, low), low), high))
            for n, (low, high) in self.whole.items()
        }
        found |= {name: axis.coordinate(values[name]) for name, axis in self.axes.items()}
        ends = self.plain | dict(zip(self.weights, self._weight_ends().T.tolist(), strict=False))
        for name, (low, high) in ends.items():
            found[name] = min(
                max((values.get(name, high if name == "cap" else low) - low) / (high - low), 0), 1
            )
        return found

    def _weight_ends(self) -> Array:
        """Each weight's bounds, tightened by what the others allow."""
        low, high = self.linear.bounds[:, self.linear.weight_columns]
        total = self.linear.weight_total
        return np.array(
            [np.maximum(low, total - high.sum() + high), np.minimum(high, total - low.sum() + low)]
        )

    def _mix(self, unit: Array) -> Array:
        """The nearest mix that sums to the total, within its bounds."""
        (low, high), total = self._weight_ends(), self.linear.weight_total
        wanted = low + (np.append(unit, 1 - unit) if len(unit) < len(low) else unit) * (high - low)
        shifts = np.sort(np.concatenate([low - wanted, high - wanted]))
        sums = (wanted + shifts[:, None]).clip(low, high).sum(axis=1)
        mix: Array = (wanted + np.interp(total, sums, shifts)).clip(low, high)
        return mix

    def on_bounds(self, chosen: Chosen) -> list[str]:
        return [
            f"{name} = {end:g} (its {word})"
            for name, ends in self.limits.items()
            for end, word in zip(ends, ("minimum", "maximum"), strict=True)
            if ends[0] != ends[1]
            and name not in self.pinned
            and abs(chosen[name] - end) <= 1e-9 * (ends[1] - ends[0])
        ]
