"""One start of a search: a box that moves to the best point of its surfaces, and shrinks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ....models.values import Array
from ._surface import Surfaces
from ._trial_space import Chosen, Options, TrialSpace
from ._trials import Trial, Trials

# A step aims inside each limit by this share of its surface's error, so that most steps meet it.
_MARGIN = 0.25
_WIDTHS, _WIDEST_RADIUS = (0.1, 3.0), 0.3
_WHOLE_VALUES_SETTLE = 0.02
"""At a smaller radius than this, only real values move."""


@dataclass(frozen=True)
class Aim:
    """Which figure to make least. A trial's figures are its costs, and last its unsteadiness."""

    least: int = 0
    held: int | None = None
    ceiling: float = 0.0
    """The most that the held figure may be."""
    scale: float = 1.0
    shifts: tuple[float, ...] = ()
    """Added to the gaps, so that the limits are met on other paths than the searched ones."""

    def figures(self, trial: Trial) -> list[float]:
        """The cost, and then each gap."""
        trial = trial.shifted(self.shifts)
        own = (*trial.costs, trial.unsteadiness)
        found = [own[self.least] if math.isfinite(trial.total_miss) else math.inf, *trial.gaps]
        if self.held is not None:
            found.append(math.asinh((own[self.held] - self.ceiling) / self.scale))
        return found

    def rank(self, trial: Trial) -> tuple[float, float]:
        """Lower is better: first by what is missed, and then by cost."""
        cost, *gaps = self.figures(trial)
        return sum(max(gap, 0) ** 2 for gap in gaps) if math.isfinite(cost) else math.inf, cost


class Atlas:
    """The trials on one set of paths, with their points, by the options that they take."""

    def __init__(self, trials: Trials, space: TrialSpace) -> None:
        self.trials, self.space = trials, space
        self._placed: dict[Options, list[tuple[Trial, Array]]] = {}
        self._count = 0

    def under(self, options: Options) -> list[tuple[Trial, Array]]:
        for trial in self.trials.tried[self._count :]:
            self._count += 1
            place = (trial, self.space.point_of(trial.chosen))
            self._placed.setdefault(self.space.options_of(trial.chosen), []).append(place)
        return self._placed.get(options, [])


@dataclass
class Descent:
    aim: Aim
    centre: Chosen
    seen: list[Trial] = field(default_factory=list)
    widths: Array | None = None
    """Each coordinate's radius as a multiple of the common one, if they are to adapt."""
    last_step: Array | float = 0.0

    def radii(self, radius: float) -> Array | float:
        return radius if self.widths is None else np.minimum(radius * self.widths, _WIDEST_RADIUS)

    def adapt(self, step: Array) -> None:
        """Widen the box where the steps keep reaching one side of it, and narrow it elsewhere."""
        if self.widths is not None:
            is_running = (np.abs(step) > 0.7) & (step * self.last_step >= 0)
            self.widths = (self.widths * np.where(is_running, 1.25, 0.75)).clip(*_WIDTHS)
            self.last_step = step

    @property
    def best(self) -> Trial:
        return min(self.seen, key=self.aim.rank)


@dataclass(frozen=True)
class Stage:
    """How descents are followed on one set of paths."""

    atlas: Atlas
    rng: np.random.Generator
    fresh: Trials | None = None
    """Other paths, on which each centre must meet the constraints too."""

    def follow(self, descents: Sequence[Descent], radii: Sequence[float], samples: int) -> None:
        """All move together, so that workers have a large batch to share."""
        for radius in (*radii, None):
            batches = [
                [one.centre, *(self._around(one, radius, samples) if radius else ())]
                for one in descents
            ]
            judged = iter(self.atlas.trials.judge([one for batch in batches for one in batch]))
            checks = (self.fresh or self.atlas.trials).judge([one.centre for one in descents])
            for descent, batch, check in zip(descents, batches, checks, strict=True):
                own = [next(judged) for _ in batch]
                descent.seen += own
                if radius:
                    descent.centre = self._next_centre(descent, own[0], check, radius)

    def _box(self, descent: Descent, point: Array, radius: float) -> tuple[Array, Array]:
        """It reaches the whole values on each side, until they are to settle."""
        space, radii = self.atlas.space, descent.radii(radius)
        low, high = point - radii, point + radii
        if radius > _WHOLE_VALUES_SETTLE or not space.real_names:
            for column in range(len(space.real_names), len(point)):
                below, above = space.whole_around(column, point[column], 1)
                low[column], high[column] = min(low[column], below), max(high[column], above)
        return low, high

    def _around(self, descent: Descent, radius: float, count: int) -> list[Chosen]:
        """A Latin hypercube. Points beyond a bound are put on it, where optima often are."""
        space, centre = self.atlas.space, descent.centre
        low, high = self._box(descent, space.point_of(centre), radius)
        strata = self.rng.permuted(np.tile(np.arange(count), (len(low), 1)), axis=1).T
        points = low + (high - low) * (strata + self.rng.random(strata.shape)) / count
        return [space.policy_at(point, space.options_of(centre)) for point in points]

    def _next_centre(self, descent: Descent, here: Trial, check: Trial, radius: float) -> Chosen:
        space, aim = self.atlas.space, descent.aim
        worst = np.maximum(aim.figures(here), aim.figures(check))
        if not np.isfinite(worst).all():
            return descent.best.chosen
        if aim.held is not None:  # Only the study's own limits must hold on fresh paths.
            worst[-1] = aim.figures(here)[-1]
        options, point = space.options_of(here.chosen), space.point_of(here.chosen)
        low, high = self._box(descent, point, radius)
        radii = np.maximum(point - low, high - point)
        surfaces = self._surfaces(aim, options, point, radii)
        # They are made right at the centre, whatever their error further out.
        surfaces.levels[1:] = (worst / surfaces.scales + _MARGIN * surfaces.errors)[1:]
        walls, limits = space.walls
        walled = (walls * radii, (limits - walls @ point).clip(0))
        low, high = (low.clip(0) - point) / radii, (high.clip(max=1) - point) / radii
        step = surfaces.best_step(np.zeros(len(point)), low, high, *walled)
        for column in range(len(space.real_names), len(point)):
            sides = space.whole_around(column, point[column] + step[column] * radii[column])
            ends = [(side - point[column]) / radii[column] for side in dict.fromkeys(sides)]
            tries = []
            for end in [end for end in ends if abs(end) <= 1 + 1e-9] or [0.0]:
                low[column] = high[column] = end
                is_there = abs(end - step[column]) < 1e-6
                tries.append(step if is_there else surfaces.best_step(step, low, high, *walled))
            step = min(tries, key=surfaces.merit)
            low[column] = high[column] = step[column]
        descent.adapt(step)
        return space.policy_at((point + step * radii).round(12), options)

    def _surfaces(self, aim: Aim, options: Options, point: Array, radii: Array) -> Surfaces:
        trials, points = zip(*self.atlas.under(options), strict=True)
        steps = (np.array(points) - point) / radii
        near = np.argsort((steps**2).sum(axis=1), kind="stable")[:400]
        figures = np.array([aim.figures(trials[index]) for index in near])
        is_finite = np.isfinite(figures).all(axis=1)
        figures, costs = figures[is_finite], figures[is_finite, 0]
        if (costs > 0).all() or (costs < 0).all():  # Variances span many powers of ten.
            figures[:, 0] = np.sign(costs) * np.log(np.abs(costs))
        return Surfaces.fitted(steps[near][is_finite], figures)
