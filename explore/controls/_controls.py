"""The controls of a study, made from its own tables. None stands for a file or a column."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ...calibration.tables import parse_number
from ...models.values import Key, has_own_ends, key_in_study, read_share
from ...objectives.sums import METRICS, metric_named
from ...reports.prose import capitalized, is_share, label
from ...studies.file import Document
from ._control import Control, Path

POLICY, EXPECTED, LIMITS, PLAN = "Policy", "Expected return", "Limits", "The plan"
STRESSES = "Stress paths"
_GROUPS = {
    "policy": POLICY,
    "plan": PLAN,
    "horizon": PLAN,
    "returns": "Investment returns",
    "inflation": "Inflation",
    "liability_change": "Revisions of the liability",
    "stress": STRESSES,
    "scenarios": "Scenarios",
    "mortality": "Mortality",
    "current": "Today's policy",
}
"""Any other table of assumptions makes a group with its own name."""
_NOT_ASSUMPTIONS = {"constants", "optimize", "frontier", "simulation", "autocovariance", "report"}
_RULES, RANGES = "Other rules of the policy", "Ranges to search"
_ORDER = list(dict.fromkeys([POLICY, EXPECTED, LIMITS, _RULES, *_GROUPS.values()]))
_DATA = {"history", "members", "bases", "by_year", "tiers", "table", "columns", "where", "state"}
_FIXED = {"year", "valuation_date", "base_year", "stated_at"}
_VALUED_ON = {("plan", "inflation"), ("plan", "cola")}
"""The plan's figures were worked out on these, and would not be revalued if they moved."""
_LONGEST_LIST = 6
_CHIEF_KEYS = {"spread_period", "spread_factor", "contribution_rate", "rate_gain"}
_CHIEF_KEYS |= {"weights", "glide_path", "cola", "cost_sharing"}
# No model's field declares these: they stand in plain tables, or they steer a fit.
_INSIDE_TABLES = {
    "weights": Key("Weight", "share", usual=(0, 1)),
    "funded_ratio": Key("Funded ratio", "share"),
    "correlations": Key("Correlation", usual=(-1, 1)),
    "persistence": Key("Persistence", usual=(0, 0.99)),
}
_TOKEN = re.compile(
    r"""(?P<name>[^\W\d]\w*(?:\.(?:\w+|"[^"]*"|'[^']*'))?)"""
    r"|(?P<number>(?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:\s*%)?)"
)
_SENSES = {"<=": "at most", ">=": "at least", "==": "exactly"}


def controls_of(study: Document) -> list[Control]:
    found = [*_of_constants(study), *_of_constraints(study)]
    for name, table in study.items():
        if isinstance(table, Mapping) and name not in _NOT_ASSUMPTIONS:
            found += _inside((name,), table)
    order = [*_ORDER, *(one.group for one in found if one.group != RANGES), RANGES]
    return sorted(found, key=lambda one: (order.index(one.group), not one.is_searched))


def _group(path: Path) -> str:
    table = str(path[0])
    if _expected_return(path):
        return EXPECTED
    return _GROUPS.get(table, table.replace("_", " ").capitalize())


def _expected_return(path: Path) -> str:
    """Return the label of a value that sets an expected return, and nothing for any other."""
    match path:
        case ("returns", "mean"):
            return "Expected return"
        case ("returns", "assets", asset, "mean"):
            return f"Expected return on {str(asset).replace('_', ' ')}"
        case ("returns", "short_rate", "mean"):
            return "Expected return on cash (log)"
        case ("returns", "equity" | "bond" as asset, "premium"):
            return f"Expected return on {asset}, over cash (log)"
    return ""


def is_open(value: object) -> bool:
    """Return whether a value is left for a search to choose."""
    if isinstance(value, Mapping):
        return bool(value) and value.keys() <= {"min", "max", "integer", "choices"}
    return value == "free"


def _number(value: object) -> float | None:
    if isinstance(value, str) and value.endswith("%") and parse_number(value) is not None:
        return read_share(value)
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def _inside(path: Path, value: Any) -> Iterator[Control]:
    if path in _VALUED_ON:
        return
    is_mix = path[-1] == "weights"
    if is_open(value) and path[0] in ("policy", "plan") and not has_own_ends(path):
        yield from _searched(path, value)
    elif isinstance(value, Mapping) and "file" not in value:
        names = [name for name in value if is_mix or name not in _DATA | _FIXED]
        for name in names:
            found = _inside((*path, name), value[name])
            if is_mix and "rest" not in value.values() and name == names[-1]:
                found = (one for one in found if one.group == RANGES)  # It takes the rest.
            yield from found
    elif isinstance(value, list) and path[-1] == "correlations":
        for index, pair in enumerate(value if len(value) <= _LONGEST_LIST**2 else ()):
            if isinstance(pair, list) and isinstance(pair[0], str):
                words = f"Correlation of {pair[0]} and {pair[1]}"
                found = _inside((*path, index, 2), pair[2])
                yield from (replace(one, label=words) for one in found)
    elif isinstance(value, list) and len(value) <= _LONGEST_LIST:
        for index, item in enumerate(value):
            yield from _inside((*path, index), item)
    elif (number := _number(value)) is not None:
        yield _numeric(path, number, isinstance(value, str))
    elif path[0] in ("policy", "current") and value in _choices(path).values():
        group = _RULES if path[0] == "policy" else _GROUPS["current"]
        yield Control(path, group, _label(path), value, choices=_choices(path))


def _choices(path: Path) -> Mapping[str, str]:
    return _key(path).choices


def _key(path: Path) -> Key:
    """Return the key at a path, or that of a plain number if none is declared."""
    inside = [key for name, key in _INSIDE_TABLES.items() if name in path]
    return key_in_study(path) or next(iter(inside), Key(""))


def _numeric(path: Path, number: float, has_percent_sign: bool) -> Control:
    key, group = _key(path), _group(path)
    if group == POLICY and path[1] not in _CHIEF_KEYS:
        group = _RULES
    return Control(
        path,
        group,
        _label(path),
        number,
        is_percentage=has_percent_sign or key.is_percentage,
        is_whole=key.unit == "whole years",
        ends=_ends_around(number, key.is_percentage, key.usual),
    )


def _ends_around(
    number: float, is_rate: bool, usual: tuple[float, float] | None = None
) -> tuple[float, float]:
    if usual:
        return _including(usual, number)
    reach = max(abs(number) / 2, 0.02 if is_rate else 0)
    return (max(number - reach, 0) if number >= 0 else number - reach), number + reach


def _searched(path: Path, span: Any) -> Iterator[Control]:
    span = span if isinstance(span, Mapping) else {}
    control = replace(_numeric(path, 0, False), group=POLICY, value=None, ends=None)
    if "choices" in span:
        values = [one if _number(one) is None else _number(one) for one in span["choices"]]
        names = {one: text for text, one in _choices(path).items()}
        texts = [
            control.text(one) if isinstance(one, int | float) else names.get(str(one), str(one))
            for one in values
        ]
        yield replace(control, choices=dict(zip(texts, values, strict=True)))
        return
    low, high = _number(span.get("min")), _number(span.get("max"))
    ends = None if low is None or high is None else (low, high)
    control = replace(control, ends=ends, is_whole=control.is_whole or bool(span.get("integer")))
    yield control
    for end, words, number in (("min", "least", low), ("max", "most", high)):
        if number is not None:
            bound = replace(control, path=(*path, end), group=RANGES, value=number, ends=None)
            yield replace(bound, label=f"{control.label}, at {words}")


def _label(path: Path) -> str:
    table, *parts = path
    if words := _expected_return(path):
        return words
    if table == "inflation" and parts[0] == "correlations":
        return f"Correlation of inflation and {str(parts[-1]).replace('_', ' ')}"
    if "weights" in parts or "glide_path" in parts:
        return label(".".join(map(str, parts)))
    if key := key_in_study(path):
        if table in ("scenarios", "policies"):
            owner = str(parts[0]).replace("_", " ")
            return capitalized(f"{owner}: {key.label[0].lower()}{key.label[1:]}")
        return key.label
    if table == "returns" and parts[0] in ("assets", "factors"):
        parts = parts[1:]
    # These begin with a name of the user's own, or that of an asset.
    is_named = table in ("returns", "stress", "scenarios", "policies")
    owner = f"{parts.pop(0)}: " if is_named and len(parts) > 1 and not _is_listed(parts) else ""
    words = " ".join(_word(part) for part in parts)
    return capitalized(owner.replace("_", " ") + words)


def _is_listed(parts: list[str | int]) -> bool:
    return isinstance(parts[1], int)


def _word(part: str | int) -> str:
    if isinstance(part, int):
        return str(part + 1)
    words = "dependence on last year's" if part == "lags" else label(part).replace("_", " ")
    return words[0].lower() + words[1:]


def constraints_of(study: Document) -> dict[Path, str]:
    found: dict[Path, str] = {}
    for name in ("optimize", "frontier"):
        given = study.get(name, {}).get("subject_to", [])
        if isinstance(given, str):
            found[name, "subject_to"] = given
        else:
            found |= {(name, "subject_to", index): text for index, text in enumerate(given)}
    return found


def _sides(text: str) -> tuple[str, str, str]:
    left, sense, right = re.split("(<=|>=|==)", text, maxsplit=1)
    return left.strip(), _SENSES[sense], right.strip()


def _subject(expression: str) -> str:
    """Return an expression in words, with N for an argument that has a control of its own."""
    words = label(expression)
    if words == expression:
        return words
    for name, metric in METRICS.items():
        if metric.arguments and re.search(rf"\b{name}\(", expression):
            return re.sub(r"-?\d[\d.]*", "N", words, count=1)
    return words


def _possible(expression: str) -> tuple[float, float]:
    """Return the span that a metric can take, within which a limit on it makes sense."""
    call = metric_named(expression)
    if call and call.kind.startswith("prob_"):
        return 0, 1
    if call and call.kind.startswith(("var_", "sd_")):
        return 0, math.inf
    return -math.inf, math.inf


def _of_constraints(study: Document) -> Iterator[Control]:
    for path, text in constraints_of(study).items():
        left, sense, right = _sides(text)
        numbers = [token for token in _TOKEN.finditer(text) if token["number"]]
        for token in reversed(numbers):
            written = re.sub(r"[\s_]", "", token[0])
            number = read_share(written) if "%" in written else float(written)
            is_percentage, words = "%" in written, f"{token[0]} in {text}"
            possible = _possible("")
            call = re.search(r"(\w+)\(\s*$", text[: token.start()])
            if token.end() == len(text.rstrip()) and token[0] == right:
                words, is_percentage = f"{_subject(left)}, {sense}", is_percentage or is_share(left)
                possible = _possible(left)
            elif plan_figure := re.fullmatch(rf"{re.escape(token[0])}\s*\*\s*(\w+)", right):
                words = f"{_subject(left)}, {sense}, against {plan_figure[1].replace('_', ' ')}"
            elif call and call[1] in METRICS and METRICS[call[1]].arguments:
                is_percentage |= METRICS[call[1]].arguments[0].is_percentage
                words = f'N in "{_subject(left)}"' if label(left) != left else words
            ends = None if call else _ends_around(number, is_percentage)
            control = Control(path, LIMITS, words, number, is_percentage, ends=ends)
            yield replace(control, place=token.span(), possible=_including(possible, number))


def _of_constants(study: Document) -> Iterator[Control]:
    limits = {
        right: (left, sense) for left, sense, right in map(_sides, constraints_of(study).values())
    }
    for name, value in study.get("constants", {}).items():
        number, words, is_percentage = read_share(value), name, "%" in str(value)
        left, sense = limits.get(name, ("", ""))
        if left:
            words = f"{_subject(left)}, {sense} ({name})"
        ends = _ends_around(number, is_percentage)
        control = Control(("constants", name), LIMITS, words, number, is_percentage, ends=ends)
        yield replace(control, possible=_including(_possible(left), number))


def _including(span: tuple[float, float], number: float) -> tuple[float, float]:
    """Widen a span to hold a number, since a study opens with its own value."""
    return min(span[0], number), max(span[1], number)
