"""The points of a frontier on the page: where each is, and what pointing at it shows."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...optim import Frontier
from ...studies import StudyResult
from ..plots import Scale, scaled, scaled_text, scaled_title
from ..prose import LEAST_WEIGHT, in_brief, label, value_of
from ..views import Picture

_REACH = 0.025
"""How far from a point the pointer may be, as a share of the picture's width."""
_MOST_IN_ONE_COLUMN = 14


@dataclass(frozen=True)
class Point:
    number: int
    """From 1, as in the frontier's table."""
    x: float
    y: float
    outline: str
    """Its own part of the square around it, as a CSS polygon."""
    objectives: Sequence[tuple[str, str]]
    policy: Sequence[tuple[str, str]]
    width: float = 2 * _REACH

    @property
    def is_long(self) -> bool:
        return len(self.policy) > _MOST_IN_ONE_COLUMN


def points_of(picture: Picture, result: StudyResult) -> list[Point]:
    answer = result.answer
    if not isinstance(answer, Frontier) or not picture.hotspots:
        return []
    scale = Scale.of(result)
    places = [complex(spot.x, spot.y * picture.aspect) / _REACH for spot in picture.hotspots]
    points = []
    for spot, place in zip(picture.hotspots, places, strict=True):
        row = answer.rows[spot.row]
        objectives = [
            (
                scaled_title(scale, name),
                scaled_text(scale, name, float(scaled(scale, name, row.metrics[name])), 4),
            )
            for name in answer.objectives
        ]
        policy = [
            (label(name), value_of(name, value))
            for name, value in in_brief(row.policy_values).items()
            if not (name.startswith("weights.") and abs(value) < LEAST_WEIGHT)
            and (name != "reference_rate" or row.policy_values.get("rate_gain"))
        ]
        corners = _voronoi_cell([other - place for other in places])
        outline = ",".join(f"{(1 + c.real) / 2:.1%} {(1 + c.imag) / 2:.1%}" for c in corners)
        points.append(Point(spot.row + 1, spot.x, spot.y, outline, objectives, policy))
    return points


def _voronoi_cell(others: Sequence[complex]) -> list[complex]:
    """The part of a square about 0 that is nearer to 0 than to any other point.

    So the nearest point answers the pointer, however crowded they are.
    """
    corners = [-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]
    for other in sorted(others, key=abs):
        if abs(other) > 3:
            break
        beyond = [(c * other.conjugate()).real - abs(other) ** 2 / 2 for c in corners]
        kept = []
        for k, corner in enumerate(corners):
            if (beyond[k - 1] > 0) != (beyond[k] > 0):
                share = beyond[k] / (beyond[k] - beyond[k - 1])
                kept.append(corner + share * (corners[k - 1] - corner))
            if beyond[k] <= 0:
                kept.append(corner)
        corners = kept
    return corners
