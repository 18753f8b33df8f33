"""Rows of a result as a pandas DataFrame."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from ...models.policy import inner_values
from ._records import from_json

if TYPE_CHECKING:
    import pandas as pd

# Programs read columns by position, so one that a release adds to an older study's table goes last.
_ADDED_LATER = re.compile(r"warning_codes|worst_scenario|.+ \[.*\]|.+: elasticity's standard error")
_ADDED_LAST = re.compile(r"reason|.+: (highest|last) \w+ \[.*\]")


def in_released_order(names: Iterable[str]) -> list[str]:
    """The columns of the first release, which end with ``warnings``, and then those added since."""

    def place(name: str) -> tuple[bool, ...]:
        later = (bool(added.fullmatch(name)) for added in (_ADDED_LAST, _ADDED_LATER))
        return (*later, name == "warnings")

    return sorted(names, key=place)


def flat_policy(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return a policy's values, with each weight and each number of a rule by its dotted name."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, float):  # Most are, and asking for a Mapping is slow.
            flat[name] = value
        elif name == "weights":
            flat |= {f"weights.{asset}": weight for asset, weight in value.items()}
        elif isinstance(value, Mapping) and name != "table":
            flat |= inner_values(name, from_json(value))
        else:
            flat[name] = value
    return flat


def flat_lines(row: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """A row in the shape of the JSON as one line of a table; as several if it holds a frontier."""
    line = {**row.get("at", {}), "status": row["status"]}
    if row.get("rows"):
        yield from (line | inner for point in row["rows"] for inner in flat_lines(point))
        return
    if "reason" in row:
        line["reason"] = row["reason"]
    line |= flat_policy(row.get("policy", {}))
    if row.get("worst_scenario"):
        line["worst_scenario"] = row["worst_scenario"]
    else:
        for name, own in row.get("scenarios", {}).items():
            line |= {f"{metric} [{name}]": value for metric, value in own["metrics"].items()}
    if "net_pension_liability" in row.get("plan", ()):
        line |= {name: row["plan"][name] for name in ("liability", "net_pension_liability")}
    line |= row.get("metrics", {})
    for name, path in row.get("stress", {}).items():
        line |= _stress_columns(name, path)
    line |= {f"standard_errors.{name}": e for name, e in row.get("standard_errors", {}).items()}
    if "objective" in row:
        line.setdefault(row["objective"]["expression"], row["objective"]["value"])
    for check in row.get("constraints", ()):
        for part in ("satisfied", "binding", "shadow_price", "attainable"):
            if check[part] is not None:
                line[f"{check['expression']}: {part}"] = check[part]
    if "current" in row:
        for name, change in row["current"]["changes"].items():
            line[f"{name}: share above or below current"] = change["share"]
    if "policies" in row:
        line |= _other_policies(row)
    for effect in row.get("sensitivity", {}).get("effects", ()):
        line[f"{effect['key']}: elasticity"] = effect["elasticity"]
        if error := effect.get("standard_error"):
            line[f"{effect['key']}: elasticity's standard error"] = error
    for name, interval in row.get("uncertainty", {}).get("intervals", {}).items():
        line |= {f"{name}: {end}": interval[end] for end in ("low", "high")}
    if "piece" in row:
        line["piece"] = row["piece"]
    line["warning_codes"] = " ".join(row.get("warning_codes", ()))
    line["warnings"] = " ".join(row["warnings"])
    yield line


def _other_policies(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the metrics of today's policy and of each named one."""
    results = {f"policies.{name}": result for name, result in row["policies"].items()}
    if "current" in row:
        results = {"today's policy": row["current"]} | results
    return {
        f"{metric} [{whose}]": value
        for whose, result in results.items()
        for metric, value in result["metrics"].items()
    }


def _stress_columns(name: str, path: Mapping[str, Any]) -> dict[str, Any]:
    """Return one stress path's peak payment and last funded ratio, for each named case."""
    ledgers = {"": path["years"]}
    if "current" in path:
        ledgers[" [today's policy]"] = path["current"]["years"]
    for scenario, own in path.get("scenarios", {}).items():
        ledgers[f" [{scenario}]"] = own["years"]
        if "current" in own:
            ledgers[f" [{scenario}, today's policy]"] = own["current"]["years"]
        for policy, run in own.get("policies", {}).items():
            ledgers[f" [{scenario}, policies.{policy}]"] = run["years"]
    for policy, run in path.get("policies", {}).items():
        ledgers[f" [policies.{policy}]"] = run["years"]
    columns = {}
    for case, years in ledgers.items():
        paid = "employer_rate" if years[0]["payroll"] else "employer_contribution"
        amounts = [year[paid] for year in years if year[paid] is not None]
        columns[f"{name}: highest {paid}{case}"] = max(amounts, default=None)
        columns[f"{name}: last funded_ratio{case}"] = years[-1]["funded_ratio"]
    return columns


def frame_of(rows: Iterable[Mapping[str, Any]]) -> "pd.DataFrame":
    """A value that is infinite, and so null in JSON, is NaN here."""
    import pandas as pd

    columns: dict[str, list[Any]] = {}
    count = 0
    for line in (line for row in rows for line in flat_lines(row)):
        for name, value in line.items():
            column = columns.get(name) or columns.setdefault(name, [])
            if len(column) < count:
                column += [None] * (count - len(column))
            column.append(value)
        count += 1
    for name, column in columns.items():
        column += [None] * (count - len(column))
        if all(value is None for value in column):
            columns[name] = [float("nan")] * count
    return pd.DataFrame({name: columns[name] for name in in_released_order(columns)})
