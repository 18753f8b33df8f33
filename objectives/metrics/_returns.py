"""What the mix of assets earns."""

import numpy as np

from ...engines.core import Course, Estimate, Formula, Paths
from ...models.values import Array
from ..sums import Metric, objective_of


def _on_every_path(paths: Paths) -> Array:
    return np.broadcast_to(paths.compound_return(), paths.ran_out.shape)


def _with_no_error(values: Array) -> Estimate:
    return float(values[0]), np.zeros(len(values))


def _exactly(course: Course, year: int) -> Formula:
    return Formula.of((course.compound_return(),))


compound_return = objective_of(
    Metric(
        "compound_return",
        "share",
        "Compound return of today's mix",
        _on_every_path,
        _with_no_error,
        formula=_exactly,
    )
)
