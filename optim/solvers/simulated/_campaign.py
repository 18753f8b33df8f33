"""A whole search by response surfaces: many starts on a few paths, and the best on all of them."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....models.values import Array
from ...problems import furthest, unbeaten
from ._descent import Aim, Atlas, Descent, Stage
from ._sureness import TIE, tied_with_best
from ._trial_space import Chosen, Options, TrialSpace
from ._trials import Budget, Trial, Trials

_ROUNDS, _MOST_STARTS, _FINALISTS = 9, 16, 3
_ROUGH_RADII, _FINE_RADII, _LAST_RADII = (0.3, 0.05), (0.12, 0.03), (0.1, 0.004)
_FIRST_REFINING, _LATER_REFINING = ((0.05, 0.004), 0.1), ((0.012, 0.002), 0.04)
"""The radii, and the share of the search's own budget that each may add."""
_POLISHING, _FEWEST_POLISHED = ((0.1, 0.03), 0.16), 4
_ADAPTED_SHRINKING = 2.5
"""A box that adapts narrows by itself, so its common radius falls only by this factor."""
_FURTHER = 0.65
"""Each time that a search carries on, it adds this share of its own budget."""
_APART = 0.2
"""Two points are distinct if any coordinate differs by this much."""
_MOST_SWAPS = 60
_CLOSE = 0.1
"""Other options go on to all the paths if they cost no more than this share above the best."""


class Campaign:
    def __init__(
        self,
        space: TrialSpace,
        rough: Trials,
        full: Trials,
        fresh: Trials | None,
        budget: Budget,
        seed: int,
    ) -> None:
        self._space, self._budget = space, budget
        self._rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(2,)))
        self._rough = Stage(Atlas(rough, space), self._rng)
        self._fine = Stage(Atlas(full, space), self._rng, fresh)
        self._local = replace(self._fine, fresh=None)
        self._aim, self._allowance, self._refined = Aim(), budget.total, 0
        self._adapts = False

    def scan(self, guesses: Sequence[Mapping[str, Any]], today: Chosen | None) -> None:
        """Sobol points over the whole space, a little beyond its bounds so that they are met."""
        from scipy.stats import qmc

        space, trials = self._space, self._rough.atlas.trials
        count = min(max(int(0.1 * self._budget.left / trials.price), 4), 4096)
        sobol = qmc.Sobol(space.dimensions + len(space.listed), seed=self._rng)
        policies = [space.chosen(space.parameters(guess)) for guess in guesses]
        policies += [today] if today else []
        for row in sobol.random_base2(math.ceil(math.log2(count)))[:count]:
            point, picks = row[: space.dimensions], row[space.dimensions :]
            options = (picks * [len(one) for one in space.listed.values()]).astype(int)
            policies.append(space.policy_at(1.1 * point - 0.05, tuple(options.tolist())))
        trials.judge(policies)

    def optimum(self) -> list[Trial]:
        """Gives the end of each start that was followed on all the paths."""
        aim = Aim()
        starts = self._explore(aim, 0.5)
        if not tied_with_best(self._rough.atlas.trials.tried):
            return self._finish(starts, 0.95)
        ends = self._finish(starts, 0.3)
        if tied := tied_with_best(self._fine.atlas.trials.tried):
            cost = tied[0].costs[0]
            costs = [abs(one.costs[0] - cost) for one in self._rough.atlas.trials.tried]
            scale = float(np.median([one for one in costs if 0 < one < math.inf] or [1.0]))
            aim = Aim(least=-1, held=0, ceiling=cost + TIE * abs(cost), scale=scale)
        self._aim = aim
        self._finish(self._explore(aim, 0.4), 0.95)
        return ends

    def carry_on(self) -> list[Trial]:
        """Search again with a further budget, from old and new points, in boxes that adapt."""
        self._budget.total = self._budget.spent + _FURTHER * self._allowance
        self._adapts = True
        self.scan([], None)
        return self.optimum()

    def polish(self, start: Trial) -> Trial:
        """Follow a policy afresh with a further budget, in a box that takes its valley's shape."""
        if self._space.dimensions < _FEWEST_POLISHED:
            return start
        descent = Descent(self._aim, start.chosen, [start], np.ones(self._space.dimensions))
        return self._descend(descent, *_POLISHING)

    def _descend(self, descent: Descent, radii: tuple[float, float], share: float) -> Trial:
        self._budget.total = self._budget.spent + share * self._allowance
        self._follow(self._local, [descent], radii, 1.0)
        return descent.best

    def refine(self, centre: Chosen, shifts: tuple[float, ...]) -> None:
        """Follow a policy to where the shifted limits lie. The first move is the widest."""
        radii, share = _LATER_REFINING if self._refined else _FIRST_REFINING
        self._refined += 1
        self._descend(Descent(replace(self._aim, shifts=shifts), centre), radii, share)

    def frontier(self, points: int) -> None:
        for least in (0, 1):
            self._explore(Aim(least), 0.13)
        for count in (5, 9):
            self._follow(self._rough, self._along(count), _ROUGH_RADII, 0.16)
        self._follow(self._fine, self._along(points), (0.08, 0.015), 0.97)

    def _along(self, count: int) -> list[Descent]:
        """From policies spread along the rough frontier, each holding its second cost."""
        tried = self._rough.atlas.trials.tried
        feasible = [trial for trial in tried if trial.is_feasible]
        if not feasible:
            return [Descent(Aim(), min(tried, key=Aim().rank).chosen)]
        front = [feasible[index] for index in unbeaten([trial.costs for trial in feasible])]
        found = [Descent(Aim(0), front[0].chosen), Descent(Aim(1), front[-1].chosen)]
        if len(front) > 2:
            costs = np.array([trial.costs for trial in front])
            spans = np.ptp(costs, axis=0)
            for index in furthest(costs / spans, [0, len(front) - 1], min(count, len(front)))[2:]:
                aim = Aim(0, 1, costs[index, 1], spans[1])
                found.append(Descent(aim, front[index].chosen))
        return found

    def _explore(self, aim: Aim, share: float) -> list[Descent]:
        """Starts on the rough paths, the best first. ``share`` is of the budget that is left."""
        space, trials = self._space, self._rough.atlas.trials
        affordable = share * self._budget.left / trials.price / (_ROUNDS * (space.dimensions + 3))
        count = min(max(int(affordable), 1), _MOST_STARTS)
        share *= min(count / max(affordable, 1e-9), 1)
        # Some starts are kept back, for options that look good only beside the best numbers.
        later = count // 3 if math.prod(map(len, space.listed.values())) > count / 2 else 0
        starts = [Descent(aim, one) for one in self._distinct(aim, count - later)]
        self._follow(self._rough, starts, _ROUGH_RADII, share * (1 - later / count))
        for _ in range(later):
            best = min((start.best for start in starts), key=aim.rank)
            begun = {space.options_of(start.centre) for start in starts}
            swaps = [one for one in self._swaps(best.chosen) if space.options_of(one) not in begun]
            if swaps:
                starts.append(Descent(aim, min(trials.judge(swaps), key=aim.rank).chosen))
                self._follow(self._rough, starts[-1:], _ROUGH_RADII, share / count)
        return sorted(starts, key=lambda start: aim.rank(start.best))

    def _distinct(self, aim: Aim, count: int) -> list[Chosen]:
        """The best policies so far that lie apart, from each combination of options in turn."""
        space = self._space
        groups: dict[Options, list[tuple[Chosen, Array]]] = {}
        for trial in sorted(self._rough.atlas.trials.tried, key=aim.rank):
            group = groups.setdefault(space.options_of(trial.chosen), [])
            if len(group) < count:
                point = space.point_of(trial.chosen)
                if all(np.abs(point - other).max() > _APART for _, other in group):
                    group.append((trial.chosen, point))
        turns = itertools.zip_longest(*groups.values())
        return [place[0] for turn in turns for place in turn if place][:count]

    def _swaps(self, chosen: Chosen) -> list[Chosen]:
        """The same policy with one choice made otherwise."""
        swaps = [
            chosen | {name: option}
            for name, options in self._space.listed.items()
            for option in options
            if option != chosen[name]
        ]
        return [swaps[index] for index in self._rng.permutation(len(swaps))[:_MOST_SWAPS]]

    def _finish(self, starts: Sequence[Descent], share: float) -> list[Trial]:
        space, aim, stop = self._space, starts[0].aim, (1 - share) * self._budget.left
        affordable = share * self._budget.left / (_ROUNDS * (space.dimensions + 4))
        chosen = list(starts[: min(max(int(affordable), 1), _FINALISTS)])
        kinds = {space.options_of(start.centre) for start in chosen}
        others = [start for start in starts if space.options_of(start.centre) not in kinds]
        if others and len(chosen) == _FINALISTS:
            least, (missed, cost) = aim.rank(starts[0].best)[1], aim.rank(others[0].best)
            if not missed and cost <= least + _CLOSE * abs(least):
                chosen[-1] = others[0]
        finalists = [Descent(aim, start.best.chosen) for start in chosen]
        self._follow(self._fine, finalists, _FINE_RADII, 0.55 * share)
        winner = min(finalists, key=lambda one: aim.rank(one.best))
        self._probe(winner, 0.3 * (self._budget.left - stop))
        winner.centre = winner.best.chosen
        left = self._budget.left
        self._follow(self._fine, [winner], _LAST_RADII, (left - stop) / max(left, 1))
        return [one.best for one in finalists]

    def _probe(self, descent: Descent, most: float) -> None:
        """Move each value far, by itself. This shows which of them hardly matter."""
        space, best = self._space, descent.best.chosen
        point, options = space.point_of(best), space.options_of(best)
        policies = self._swaps(best)
        for reach, column, end in itertools.product((1, 0.5, 0.75), range(len(point)), (0, 1)):
            moved = point.copy()
            moved[column] += reach * (end - moved[column])
            policies.append(space.policy_at(moved, options))
        descent.seen += self._fine.atlas.trials.judge(policies[: max(int(most), 0)])

    def _follow(
        self, stage: Stage, descents: Sequence[Descent], radii: tuple[float, float], share: float
    ) -> None:
        if self._adapts and stage is not self._local:
            radii = radii[0], radii[0] / _ADAPTED_SHRINKING
            for descent in descents:
                descent.widths = np.ones(self._space.dimensions)
        each = share * self._budget.left / stage.atlas.trials.price / len(descents)
        centres = 2 if stage.fresh else 1
        usual = self._space.dimensions + 2 + centres
        rounds = int(min(max((each - centres) // usual, 4), (each - centres) // (centres + 1), 20))
        if rounds < 1:
            stage.follow(descents, [], 0)
            return
        samples = min(int((each - centres) / rounds) - centres, 3 * usual)
        stage.follow(descents, np.geomspace(*radii, rounds).tolist(), samples)
