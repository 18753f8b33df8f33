"""The real, whole and categorical choices of a simulated search."""

import itertools
import math
import random
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ....engines.core import Case
from ....models import Choice, Range
from ....models.policy import RULE_KEYS
from ....models.values import Array, NoSuchCaseError, ends_of
from ....objectives import Objective
from ...problems import SearchSpace, closed
from ._mixes import Mixes, onto_equalities
from ._possible import made_possible

Chosen = dict[str, Any]
Options = tuple[int, ...]
"""The position of the option that is taken from each choice."""

# Where an open end stops: a sampler cannot cover the exact solver's whole reach.
_OPEN_ENDS = {
    "spread_period": (1.0, 100.0),
    "valuation_rate": (-0.02, 0.12),
    "reference_rate": (-0.05, 0.15),
}
_OPEN_WEIGHTS, _OPEN_GAIN = (-1.0, 2.0), 1.5
# Whole values are spaced by the logarithm of this much above their least, as one year more counts
# for less the more there are.
_STEP_ORIGIN = 3


def _step_coordinate(value: float, low: float, high: float) -> float:
    return math.log1p((value - low) / _STEP_ORIGIN) / math.log1p((high - low) / _STEP_ORIGIN)


def _step_value(coordinate: float, low: float, high: float) -> float:
    reach = min(max(coordinate, 0), 1) * math.log1p((high - low) / _STEP_ORIGIN)
    return low + _STEP_ORIGIN * math.expm1(reach)


def _with_some_rules(case: Case, ranges: dict[str, Range]) -> Case:
    """With any possible value for each rule. Ranges may overlap, as a floor's and a cap's do."""
    rng = random.Random(0)

    def some(span: Range | Choice) -> Any:
        if isinstance(span, Choice):
            return rng.choice(span.options)
        value = rng.choice([*ends_of(span), rng.uniform(*ends_of(span))])
        return round(value) if span.integer else value

    spans = case.choices.items()
    ends = {name: ends_of(span) for name, span in spans if isinstance(span, Range)}
    for _ in range(1000):
        values = {name: some(span) for name, span in spans}
        try:
            return case.fixed(values | made_possible(case.policy, values, ends) | ranges)
        except NoSuchCaseError as error:
            last = error
    raise last


class TrialSpace:
    """Real values are searched as coordinates from 0 to 1, whole ones as themselves, and
    choices by their position."""

    def __init__(self, case: Case, equalities: Sequence[Objective] = ()) -> None:
        """``equalities`` are sums of the policy's own values that must come to 0."""
        self.case, self._equalities = case, equalities
        self.limits = {name: self._closed(name, span) for name, span in case.searched.items()}
        closed = {
            name: Range(*self.limits[name], span.integer) for name, span in case.searched.items()
        }
        self.linear = space = SearchSpace.of(_with_some_rules(case, closed))
        self.axes = {axis.name: axis for axis in space.axes if not case.searched[axis.name].integer}
        self.listed = {n: c.options for n, c in case.choices.items() if isinstance(c, Choice)}
        spans = {n: c for n, c in case.choices.items() if isinstance(c, Range)}
        self.limits |= {name: ends_of(span) for name, span in spans.items()}
        self.whole = {
            n: self.limits[n] for n, span in (case.searched | spans).items() if span.integer
        }
        self.plain = {n: self.limits[n] for n in spans if n not in self.whole}
        self.plain |= {"rate_gain": space.gain} if space.gain else {}
        self._mixes = Mixes(space)
        self.weights = self._mixes.free
        self.pinned = dict(space.pinned) | {
            n: low for n, (low, high) in self.plain.items() if low == high
        }
        self.plain = {name: ends for name, ends in self.plain.items() if name not in self.pinned}

        self.steps = {name: ends for name, ends in self.whole.items() if ends[0] != ends[1]}
        """The whole values that have room to move. Their coordinates follow the real ones."""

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

    def chosen(self, parameters: Mapping[str, Any]) -> Chosen:
        unit = {name: min(max(parameters[name], 0.0), 1.0) for name in self.real_names}
        values: Chosen = dict(self.pinned) | {name: parameters[name] for name in self.whole}
        values |= {name: options[parameters[name]] for name, options in self.listed.items()}
        values |= {
            name: float(axis.value(np.asarray(unit[name]))) for name, axis in self.axes.items()
        }
        values |= {n: low * (1 - unit[n]) + high * unit[n] for n, (low, high) in self.plain.items()}
        values |= self._mixes.at(np.array([unit[name] for name in self.weights]))
        values |= made_possible(self.case.policy, values, self.plain)
        if self._equalities:
            values |= self._on_equalities(values)
        return {name: values[name] for name in self.case.open_values}

    def _on_equalities(self, values: Chosen) -> Chosen:
        ends = {name: self.limits[name] for name in (*self.axes, *self.plain)}
        known = {**self.case.settings, **values}
        return onto_equalities(self._equalities, known, ends, self.linear)

    def parameters(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The nearest parameters to some policy values; where one is missing, the first choice."""
        found: dict[str, Any] = dict.fromkeys(self.listed, 0)
        found |= {
            n: round(min(max(values.get(n, low), low), high))
            for n, (low, high) in self.whole.items()
        }
        found |= {
            name: axis.coordinate(values.get(name, axis.high)) for name, axis in self.axes.items()
        }
        for name, (low, high) in (self.plain | self.weights).items():
            value = values.get(name, high if name == "cap" else low)
            found[name] = min(max((value - low) / (high - low), 0), 1)
        return found

    @property
    def dimensions(self) -> int:
        """Of a point, which has a coordinate for each real and each whole value."""
        return len(self.real_names) + len(self.steps)

    def options_of(self, chosen: Chosen) -> Options:
        return tuple(options.index(chosen[name]) for name, options in self.listed.items())

    def point_of(self, chosen: Chosen) -> Array:
        found = self.parameters(chosen)
        whole = [_step_coordinate(found[name], *ends) for name, ends in self.steps.items()]
        return np.array([*(found[name] for name in self.real_names), *whole], dtype=float)

    def policy_at(self, point: Array, options: Options) -> Chosen:
        real = len(self.real_names)
        found: dict[str, Any] = dict(zip(self.real_names, point[:real].tolist(), strict=True))
        found |= {name: int(low) for name, (low, _) in self.whole.items()}
        for (name, ends), coordinate in zip(self.steps.items(), point[real:], strict=True):
            found[name] = round(_step_value(coordinate, *ends))
        return self.chosen(found | dict(zip(self.listed, options, strict=True)))

    def whole_around(self, column: int, coordinate: float, reach: int = 0) -> tuple[float, float]:
        """The coordinates of the whole values on each side, or ``reach`` steps further out."""
        low, high = list(self.steps.values())[column - len(self.real_names)]
        value = round(_step_value(coordinate, low, high), 6)
        below, above = max(math.floor(value) - reach, low), min(math.ceil(value) + reach, high)
        return _step_coordinate(below, low, high), _step_coordinate(above, low, high)

    @cached_property
    def walls(self) -> tuple[Array, Array]:
        """A and b, where A @ point <= b keeps the weight that takes the rest within its bounds."""
        rows, limits = self._mixes.walls()
        before = len(self.axes) + len(self.plain)
        return np.pad(rows, ((0, 0), (before, len(self.steps)))), limits

    def on_bounds(self, chosen: Chosen) -> list[str]:
        # A rule that counts years is off at its default, and no wider range could go below that.
        fields = type(self.case.policy).model_fields
        off = {name: fields[name].default for name in self.whole if name in RULE_KEYS}
        return [
            f"{name} = {end:g} (its {word})"
            for name, ends in self.limits.items()
            for end, word in zip(ends, ("minimum", "maximum"), strict=True)
            if ends[0] != ends[1]
            and name not in self.pinned
            and end > off.get(name, -math.inf)
            and abs(chosen[name] - end) <= 1e-9 * (ends[1] - ends[0])
        ]
