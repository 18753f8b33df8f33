"""The rate gain k2 in closed form.

Means are linear in k2 and variances quadratic. So the best k2 for a policy is at the vertex of
the objective, where a constraint turns, or at a bound: a handful of values, and no search.
"""

from collections.abc import Iterable

import numpy as np

from ....engines.core import Profile
from ....models.values import Array
from ....objectives import Objective
from ....objectives.sums import Term, parts
from ...problems import Problem, difference

# For an objective with no closed form: steps from k2c, in units of the gain that doubles Var C.
_LADDER = np.sinh(np.linspace(-4, 4, 25)) / 3


def gains_to_try(problem: Problem, profile: Profile, limits: tuple[float, float]) -> Array:
    """For each policy of a flat batch, a column of rate gains that holds the best one."""
    steadiest = profile.best_gain("var_contribution")
    gains = [np.zeros(()), *map(np.asarray, limits), steadiest, profile.best_gain("var_fund")]
    with np.errstate(all="ignore"):
        coefficients, others = _split(problem.objective, profile)
        gains.append(-coefficients[1] / (2 * coefficients[2]))
        # A deviation alone is least where its variance is.
        lone_deviation = len(parts(problem.objective)[0]) == 1 and _kind(others) == "sd"
        if lone_deviation:
            gains += _least_variance(next(iter(others)), profile)
        closed = not others or lone_deviation
        for constraint in problem.constraints:
            if _reads_liability_alone(difference(constraint)):
                continue
            quadratic = _zero_condition(difference(constraint), profile)
            if quadratic is None:
                closed = False
                continue
            roots = _roots(*quadratic)
            if constraint.sense == "==" and _is_curved(quadratic, profile):
                return _stacked(roots, profile, limits)  # No other gain can meet it.
            gains += roots
        if not closed:
            least = profile.at(steadiest).var_contribution
            step = np.sqrt(least / profile.moments["var_contribution"][2])
            gains += [steadiest + rung * step for rung in _LADDER]
            if max(map(abs, limits)) < 100 * problem.space.money:
                gains += list(np.linspace(*limits, 9)[1:-1])
    return _stacked(gains, profile, limits)


def _least_variance(term: Term, profile: Profile) -> list[Array]:
    """The gain at which a deviation is least, unless it is k2f or k2c."""
    if not term.name.startswith("sd_surplus"):
        return []
    variance = profile.variance(term.name, term.metric)
    return [-variance[1] / (2 * variance[2])] if variance and len(variance) == 3 else []


def _reads_liability_alone(objective: Objective) -> bool:
    """The gain has no hold on that."""
    terms = parts(objective)[0]
    return _kind(terms) == "sd" and all(term.name.startswith("sd_liability") for term in terms)


def _is_curved(quadratic: list[Array], profile: Profile) -> bool:
    """Whether the gain has a hold on it for every stable policy."""
    return bool(((quadratic[2] != 0) | np.isinf(profile.moments["var_fund"][0])).all())


def _stacked(gains: list[Array], profile: Profile, limits: tuple[float, float]) -> Array:
    stacked = np.stack([np.broadcast_to(gain, profile.shape) for gain in gains])
    stacked[~np.isfinite(stacked)] = 0
    clipped: Array = stacked.clip(*limits, out=stacked)
    return clipped


def _split(objective: Objective, profile: Profile) -> tuple[list[Array], dict[Term, float]]:
    """The three coefficients of the part that is a polynomial in k2, and the other terms."""
    terms, constant = parts(objective)
    coefficients = [np.asarray(constant), np.zeros(()), np.zeros(())]
    others = {}
    for term, factor in terms.items():
        if term.function is None and term.name == "rate_gain":
            coefficients[1] = coefficients[1] + factor
        elif term.function is None and term.name in {*profile.values, *profile.costly}:
            coefficients[0] = coefficients[0] + factor * profile.value(term.name)
        elif term.function is None and (polynomial := profile.polynomial(term.name, term.metric)):
            for power, coefficient in enumerate(polynomial):
                coefficients[power] = coefficients[power] + factor * coefficient
        else:
            others[term] = factor
    return coefficients, others


def _kind(terms: Iterable[Term]) -> str | None:
    """``sd`` or ``cv``, if that is the only term."""
    match list(terms):
        case [term] if not term.function:
            return term.name.partition("_")[0]
    return None


def _zero_condition(objective: Objective, profile: Profile) -> list[Array] | None:
    """A quadratic in k2 that vanishes wherever the objective does, if there is one."""
    coefficients, others = _split(objective, profile)
    if not others:
        return coefficients
    kind = _kind(others)
    constant, slope, curvature = coefficients
    if kind not in ("sd", "cv") or curvature.any() or (kind == "cv" and slope.any()):
        return None
    ((term, factor),) = others.items()
    amount = term.name.partition("_")[2]
    if kind == "cv":
        constant, slope = (constant * part for part in profile.moments[f"mean_{amount}"])
    squared_line = (constant**2, 2 * constant * slope, slope**2)
    variance = profile.variance(term.name, term.metric)
    if variance is None or len(variance) < len(squared_line):  # The gain has no hold on it.
        return None
    return [factor**2 * part - line for part, line in zip(variance, squared_line, strict=True)]


def _roots(constant: Array, slope: Array, curvature: Array) -> list[Array]:
    """Both roots, in the form that does not cancel. With none, the nearest miss."""
    root = np.sqrt(np.maximum(slope**2 - 4 * curvature * constant, 0))
    half = -(slope + np.copysign(root, slope)) / 2
    return [half / curvature, constant / half]
