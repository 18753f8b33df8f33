"""How many of the years before the horizon pay too little, on simulated paths."""

from operator import attrgetter

import numpy as np

from ...engines.core import Paths
from ...models.values import Array
from ..sums import Metric, objective_of
from ._estimators import mean_of

holiday_years = objective_of(
    Metric(
        "holiday_years",
        "years",
        "Years in which less than the normal cost and expenses is paid",
        attrgetter("holiday_years"),
        mean_of,
        needs_horizon=True,
        reads=("normal_cost",),
    )
)


def _years_below_interest(paths: Paths) -> Array:
    assets = paths.fund if paths.actuarial_assets is None else paths.actuarial_assets
    unfunded, rounding = paths.liability - assets, paths.rounding
    is_short = paths.paid_beyond_cost < unfunded * paths.interest - rounding
    return np.asarray(((unfunded > rounding) & is_short)[:-1].sum(axis=0))


negative_amortization_years = objective_of(
    Metric(
        "negative_amortization_years",
        "years",
        "Years in which the payment on the unfunded liability is less than its interest",
        _years_below_interest,
        mean_of,
        needs_horizon=True,
        reads=("normal_cost", "amortization"),  # The actuarial value is kept with the latter.
    )
)
