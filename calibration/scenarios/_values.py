"""From scenarios as they are written to returns as fractions, for each period."""

from collections.abc import Mapping

import numpy as np

from ...models import InputError
from ...models.values import Array
from ..history import GROWTH_FACTORS, not_returns, stays_near_one, warn_of_logarithms
from ..tables import needless, says_percent, vocabulary, warn
from ._file import Paths, ScenarioFile, is_asset

# Yearly returns typically smaller than the first, or larger than the second, show their unit.
_SURELY_FRACTIONS, _SURELY_PERCENT = 0.3, 2.0


def as_fractions(
    series: Mapping[str, Paths], source: ScenarioFile, months: int
) -> tuple[dict[str, Array], str]:
    """Return each asset's simple returns over periods of ``months``, and how they were written."""
    assets = {key: paths for key, paths in series.items() if is_asset(key)}
    rates = {k: p for k, p in series.items() if not (is_asset(k) or p.has_percent_signs)}
    if source.rate_units:
        rates = {}
    if source.values not in (GROWTH_FACTORS, "prices"):
        _check_not_levels(assets, source)
        read, reading = _returns(assets, rates, source, months)
        for key, paths in assets.items():
            if source.values == "log-returns":
                read[key] = np.expm1(read[key].clip(max=50))
            elif source.values is None:
                advice = '; or set values = "returns" to confirm'
                warn_of_logarithms(paths.subject, f"{paths.heading} {paths.title}", advice)
        return read, reading
    is_needless = source.units == "percent" or (source.units and source.values == "prices")
    if is_needless and not (rates or source.realised):
        raise needless(f"{source.values} need no units", "units", source.units)
    convert = _from_prices if source.values == "prices" else _from_growth_factors
    read = {key: convert(paths) for key, paths in assets.items()}
    return read, f"as {source.values}".replace("-", " ")


def _drifts(values: Array) -> bool:
    """Return whether each value is near the one before it, as an index is and a return is not."""
    if values.shape[1] < 2 or values.min() <= 0:
        return False
    logs = np.log(values)
    return bool(np.diff(logs).var() < logs[:, 1:].var())


def _check_not_levels(assets: Mapping[str, Paths], source: ScenarioFile) -> None:
    """Refuse growth factors or an index given as returns; warn if the user insists."""
    bare = [paths for paths in assets.values() if not paths.has_percent_signs]
    indices = [p for p in bare if set(p.values[:, 0]) in ({1}, {100}) and _drifts(p.values)]
    suspects = indices or [paths for paths in bare if stays_near_one(paths.values)]
    if not suspects or (source.values and source.units == "percent"):
        return
    problem = f"{suspects[0].subject} stays near 1, like one plus a return"
    remedy = f'Set values = "{GROWTH_FACTORS}" if 1.06 stands for 6%'
    if indices:
        problem = f"{suspects[0].subject} starts from one level and drifts, like an index"
        remedy = f'Set values = "prices" if it is one. {remedy}'
    if len(suspects) == len(assets) or not (source.units or says_percent(suspects[0].heading)):
        raise not_returns(problem, remedy, source.values, source.units)
    warn("suspect-values", f"Check that this is meant: {problem}.")


def _from_growth_factors(paths: Paths) -> Array:
    values = paths.values
    if values.min() <= 0 or not 0.7 < np.median(values) < 1.5:
        problem = f"{paths.subject} runs from {values.min():g} to {values.max():g}, not near 1"
        remedy = 'Set values = "returns", or values = "prices" for an index'
        raise InputError(problem, remedy, "values", GROWTH_FACTORS)
    if _drifts(values) and values[:, -1].std() > 0.05:
        warning = (
            f"Each value of {paths.subject} is near the one before, as in an index. If it is the "
            'growth since today, begin each scenario with 1, and set values = "prices".'
        )
        warn("suspect-values", warning)
    return values - 1


def _from_prices(paths: Paths) -> Array:
    values = paths.values
    if values.min() <= 0:
        problem = f"{paths.subject} has {values.min():g}, which cannot be a price"
        raise InputError(problem, 'Set values = "returns" if it holds those', "values", "prices")
    is_factors = stays_near_one(values) and values.shape[1] > 3 and not _drifts(values)
    if is_factors or values.shape[1] < 2 or np.ptp(values[:, 0]) > 1e-9 * values[0, 0]:
        problem = f"{paths.subject} is not an index that starts from one level in every scenario"
        remedy = f'Add the level today; or, if 1.06 is 6%, set values = "{GROWTH_FACTORS}"'
        raise InputError(problem, remedy, "values", "prices")
    return values[:, 1:] / values[:, :-1] - 1


def _returns(
    series: Mapping[str, Paths], rates: Mapping[str, Paths], source: ScenarioFile, months: int
) -> tuple[dict[str, Array], str]:
    """``rates`` are those that may share the returns' unit."""
    read, reading = {key: paths.values for key, paths in series.items()}, "in percent"
    bare = {key: paths for key, paths in series.items() if not paths.has_percent_signs}
    if not (bare or rates or source.realised) and source.units == "fraction":
        problem = f"{next(iter(series.values())).subject} has percent signs"
        raise needless(problem, "units", source.units)
    small = _SURELY_FRACTIONS * (months / 12) ** 0.5
    for key, paths in list(bare.items()):
        typical = np.abs(paths.values).mean()
        if vocabulary.says(vocabulary.BASIS_POINTS, paths.heading) and typical > _SURELY_PERCENT:
            read[key] = bare.pop(key).values / 10_000
            reading = "in basis points"
        elif says_percent(paths.heading) and typical > small and source.units != "fraction":
            read[key] = paths.values / 100
    unsettled = {key: paths for key, paths in bare.items() if read[key] is paths.values}
    if not unsettled:
        return read, reading
    # Without a stated unit, columns that do not show their own share that of the rest.
    units = source.units or _infer(bare, months) or _infer({**bare, **rates}, months)
    if units is None:
        subject = next(iter(bare.values())).subject
        raise InputError(f"the units of {subject} are unclear", vocabulary.ASK_UNITS, "units")
    is_tiny = all(p.values.min() < 0 and np.abs(p.values).mean() < small for p in bare.values())
    for key, paths in unsettled.items():
        if units == "percent":
            read[key] = paths.values / 100
            if is_tiny:
                warning = f"In percent, {paths.subject} hardly gains or loses. Check units."
                warn("unlikely-units", warning)
        elif not source.units and not paths.is_from_workbook and _said_percent(paths):
            problem = f"{paths.subject} says percent, but its values look like fractions"
            if months < 12 or paths.values.min() >= 0:
                raise InputError(problem, vocabulary.ASK_UNITS, "units")
            warning = f'Read as fractions, though {problem}. Set units = "fraction" to confirm.'
            warn("unlikely-units", warning)
    return read, vocabulary.IN_WORDS[units]


def _said_percent(paths: Paths) -> bool:
    return says_percent(paths.heading) or says_percent(paths.title)


def _infer(bare: Mapping[str, Paths], months: int) -> str | None:
    """Returns spread with the root of their period, and so do the sizes that show a unit."""
    root = (months / 12) ** 0.5
    typical = [np.abs(p.values).mean() / (root if is_asset(key) else 1) for key, p in bare.items()]
    if max(typical) > _SURELY_FRACTIONS and all(map(_said_percent, bare.values())):
        return "percent"
    # A month's cash return of 0.02 is likelier to be in percent than to make 27% a year.
    gain = max(paths.values.mean() for paths in bare.values()) * 12 / months
    has_losses = any(paths.values.min() < 0 for paths in bare.values())
    is_believable = months == 12 or has_losses or gain < 0.1
    if is_believable and 0.01 * root < max(typical) < _SURELY_FRACTIONS:
        return "fraction"
    if max(typical) > _SURELY_PERCENT and min(typical) > _SURELY_FRACTIONS:
        return "percent"
    return None
