"""What a policy does along given paths of returns, with no simulation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...engines.core import Case
from ...engines.liabilities import check_liabilities, check_stress
from ...engines.simulation import STANDARD_STRESSES, follow_path, keys_lacking, standard_path
from ...models import Horizon, IidReturns, InputError, Plan, Policy, ReturnModel, StressPath
from ...models.economy import RateEquation, StateSpace
from ...models.policy import assets_named, in_turn
from ...models.values import suggest
from ..answers import Displayed, Record, for_json

MOST_STRESS_PATHS = 100
Ledger = tuple[Mapping[str, Any], ...]
"""An entry for each year from 0."""


@dataclass(frozen=True)
class StressResult(Displayed):
    """A plan year by year along each path, in each year's own money.

    Args:
        paths: By name, an entry for each year from 0: the liability, the assets, the contribution
            and so on.
        current: The same under today's policy, if one was given.
        assumes: For each path that moves the rate, what it assumes of the assets.
        scenarios: For a study with [scenarios], all of this in each of them, by name.
        policies: For each of a study's [policies], by name, the same as ``paths``.
        given: What happens on each path.
        descriptions: For each path of the standard set, what happens on it, as a clause.
    """

    paths: Mapping[str, Ledger]
    current: Mapping[str, Ledger] | None = None
    assumes: Mapping[str, str] = field(default_factory=dict)
    scenarios: Mapping[str, "StressResult"] = field(default_factory=dict)
    policies: Mapping[str, Mapping[str, Ledger]] = field(default_factory=dict)
    given: Mapping[str, StressPath] = field(default_factory=dict, compare=False)
    descriptions: Mapping[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        record: dict[str, Any] = {name: {"years": years} for name, years in self.paths.items()}
        for name, years in (self.current or {}).items():
            record[name]["current"] = {"years": years}
        for name, text in self.assumes.items():
            record[name]["assumes"] = text
        for policy, ledgers in self.policies.items():
            for name, years in ledgers.items():
                record[name].setdefault("policies", {})[policy] = {"years": years}
        for name, text in self.descriptions.items():  # The study itself holds the other paths.
            given = self.given[name].model_dump(exclude_defaults=True)
            record[name] |= {"description": text, "given": given}
        record = dict(for_json(record))
        for scenario, one in self.scenarios.items():
            for name, path in one.to_dict().items():
                record[name].setdefault("scenarios", {})[scenario] = path
        return record


def restored_stress(record: Record, written: Mapping[str, StressPath]) -> StressResult:
    """Rebuild the `StressResult` of a stored record, whose study has these paths written out."""

    def each(key: str) -> dict[str, Any]:
        return {name: path[key] for name, path in record.items() if key in path}

    def ledgers(runs: Record) -> dict[str, Ledger]:
        return {name: tuple(run["years"]) for name, run in runs.items()}

    def by_name(key: str) -> dict[str, Record]:
        names = next(iter(record.values())).get(key, ())
        return {name: {path: runs[name] for path, runs in each(key).items()} for name in names}

    given = {**written, **{name: StressPath(**keys) for name, keys in each("given").items()}}
    return StressResult(
        ledgers(record),
        ledgers(each("current")) or None,
        each("assumes"),
        {name: restored_stress(one, written) for name, one in by_name("scenarios").items()},
        {name: ledgers(runs) for name, runs in by_name("policies").items()},
        {name: given[name] for name in record},
        each("description"),
    )


def stress(
    paths: Mapping[str, StressPath],
    plan: Plan,
    policy: Policy,
    *,
    horizon: Horizon,
    current: Policy | None = None,
    returns: ReturnModel | None = None,
) -> StressResult:
    """Follow a fixed policy along named paths of the whole fund's returns.

    Args:
        paths: By name.
        plan: Its money is that of the answer.
        policy: A fixed one. Without ``returns``, its rate gain plays no part, and its mix
            only where a path gives returns by asset.
        horizon: How many years to follow.
        current: Today's policy, to follow beside it.
        returns: For a liability at market rates, the model that says how the curve and the assets
            respond to a move of the rate.

    >>> from pensionopt.models import Horizon, Plan, SpreadPolicy, StressPath
    >>> plan = Plan(liability=1000, benefits=70, valuation_rate="5%")
    >>> crash = {"crash": StressPath(returns=["-20%"])}
    >>> found = stress(crash, plan, SpreadPolicy(spread_period=10), horizon=Horizon(years=5))
    >>> round(found.paths["crash"][1]["funded_ratio"], 3)
    0.762
    """

    def case_of(given: Policy) -> Case:
        if returns is not None:
            return Case(plan, returns, given)
        return Case(plan, given_returns(paths.values()), bare(given))

    def bare(given: Policy) -> Policy:
        unread: dict[str, Any] = {"rate_gain": 0, "reference_rate": None}
        if not assets_named(paths.values()):
            unread |= {"weights": None, "glide_path": None}
        return given.replace(**unread, previous=given.previous and bare(given.previous))

    if policy.effective_year is not None and policy.previous is None:
        policy = policy.replace(previous=current)

    return follow_stresses(
        paths, case_of(policy), horizon.years, case_of(current) if current else None
    )


class _GivenReturns(IidReturns):
    """Stands in for the returns of a case that is only followed along given paths."""

    names: tuple[str, ...] = ()

    @property
    def asset_names(self) -> tuple[str, ...]:
        return self.names

    def state_space(self) -> StateSpace:
        count = len(self.names) or 1
        return StateSpace.independent(np.zeros(count), np.zeros((count, 1)))

    def _market_space(self, series: str | None, curve: str) -> StateSpace:
        if curve != "flat" or series:
            problem = "this needs a model of the rate"
            remedy = 'Add [returns], or write market = { curve = "flat" }'
            raise InputError(problem, remedy, "series" if series else "curve", series or curve)
        still = np.zeros((1, 1))
        rate = RateEquation(0.0, np.ones(1))
        by_asset = np.zeros((len(self.names) or 1, 1))
        return StateSpace(still, still, by_asset[:, 0], by_asset, by_asset, market_rate=rate)


RISKLESS = _GivenReturns.model_construct(mean=0.0, sd=0.0)


def given_returns(paths: Iterable[StressPath]) -> ReturnModel:
    """Return the stand-in for returns, with any assets that these paths name."""
    return RISKLESS.model_copy(update={"names": assets_named(paths)})


def _check_assets(paths: Mapping[str, StressPath], case: Case) -> None:
    """Raise unless each table of returns gives every asset that the policy may hold."""
    names = case.returns.asset_names
    held = set(names if len(names) == 1 else ())
    for policy in in_turn(case.policy):
        mix = policy.glide_path["weights"] if policy.glide_path else policy.weights or {}
        held |= set(names) if policy.rules else {name for name, one in mix.items() if one != 0}
    for name, path in paths.items():
        for year, given in enumerate(path.returns):
            key = f"stress.{name}.returns.{year}"
            if not isinstance(given, dict):
                continue
            for asset in [asset for asset in given if asset not in names]:
                remedy = suggest(asset, names) if names else "Give one return for the whole fund"
                raise InputError("the returns have no such asset", remedy, f"{key}.{asset}")
            for asset in sorted(held - given.keys()):
                raise InputError("this is missing", "Add it, since it is held", f"{key}.{asset}")


def check_stresses(paths: Mapping[str, StressPath | str], years: int, plan: Plan) -> None:
    if not 1 <= len(paths) <= MOST_STRESS_PATHS:
        remedy = f"Give from 1 to {MOST_STRESS_PATHS}, such as baseline = {{}}"
        raise InputError(f"{len(paths)} paths", remedy, "stress")
    for name, path in paths.items():
        if not isinstance(path, str):
            check_stress(path, plan, years, f"stress.{name}")
        elif keys := keys_lacking(path, plan):
            remedy = f'Add {" and ".join(keys)}, which the standard path "{path}" needs'
            raise InputError("this is missing", remedy, keys[0])


def paths_for(
    paths: Mapping[str, StressPath | str], case: Case, years: int
) -> dict[str, StressPath]:
    """Return the paths, with each name of a standard one replaced by that path for this case."""
    return {
        name: standard_path(path, case, years) if isinstance(path, str) else path
        for name, path in paths.items()
    }


def follow_stresses(
    asked: Mapping[str, StressPath | str],
    case: Case,
    years: int,
    today: Case | None,
    others: Mapping[str, Case] | None = None,
) -> StressResult:
    """Follow every case along the same paths. A standard path is made from the first's rates."""
    check_stresses(asked, years, case.plan)
    paths = paths_for(asked, case, years)

    def follow(one: Case) -> dict[str, Ledger]:
        check_liabilities(one, years)
        _check_assets(paths, one)
        return {name: tuple(follow_path(one, path, years)) for name, path in paths.items()}

    assumes = {name: _assumed(path, case) for name, path in paths.items() if path.rate_change}
    return StressResult(
        follow(case),
        follow(today) if today else None,
        assumes,
        policies={name: follow(other) for name, other in (others or {}).items()},
        given=paths,
        descriptions={
            n: STANDARD_STRESSES[one] for n, one in asked.items() if isinstance(one, str)
        },
    )


def _assumed(path: StressPath, case: Case) -> str:
    assert case.exposure
    moved = "The rate stays where it has moved to"
    moved += (
        "." if path.then is not None else ", and so does the discount rate that later years earn."
    )
    if not any(path.rate_change[len(path.returns) :]):
        return (
            f"{moved} The assets earn the returns that are given, with no further response to it."
        )
    responses = case.exposure.asset_responses
    if not responses.any():
        return f"{moved} The assets do not respond to it, as if none of the risk were hedged."
    gains = np.expm1(-0.01 * responses).round(3) + 0.0
    each = ", ".join(
        f"{name} {gain:+.1%}" for name, gain in zip(case.returns.asset_names, gains, strict=True)
    )
    return (
        f"{moved} In a year that has no return given, the assets respond as the return model says "
        f"(for a fall of one point: {each})."
    )
