"""A fit as a table to paste into a study, or as a JSON record."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...calibration import Fit, FundFit
from ...models.values import codes_of
from ...studies.file import FORMAT

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def fit_record(fit: Fit) -> dict[str, Any]:
    """What ``pensionopt fit --json`` prints."""
    rows = fit.history.rows
    return {
        "format": FORMAT,
        "returns": fit.table,
        "sample": {name: sample | rows.get(name, {}) for name, sample in fit.sample.items()},
        "standard_errors": fit.standard_errors,
        "notes": [*fit.history.notes, *fit.notes],
        "warnings": list(fit.warnings),
        "warning_codes": codes_of(fit.warnings),
    }


def fund_record(fit: FundFit) -> dict[str, Any]:
    """What ``pensionopt fit --json`` prints for a model of the fund."""
    return {
        "format": FORMAT,
        "fund": {"model": None, **fit.fund.model_dump()},
        "log_likelihoods": fit.log_likelihoods,
        "sample": fit.sample,
        "standard_errors": fit.standard_errors,
        "notes": list(fit.notes),
        "warnings": list(fit.warnings),
        "warning_codes": codes_of(fit.warnings),
    }


def fit_text(record: Mapping[str, Any], width: int, table: str = "returns") -> str:
    """The record's ``table`` as TOML, with all else as comments."""
    lines = [line for note in record["notes"] for line in _comment(note, width)]
    for name, sample in record["sample"].items():
        for sentence in _describe(name, sample):
            lines += _comment(sentence, width)
    for warning in record["warnings"]:
        lines += _comment(f"Warning: {warning}", width)
    errors = record["standard_errors"]
    if errors:
        lines.append("# After ± stands each figure's standard error.")
    return "\n".join([*lines, "", f"[{table}]", *_lines(record[table], (), errors), ""])


def _describe(name: str, sample: Mapping[str, Any]) -> Iterator[str]:
    yield (
        f"{name}: the yearly log return has mean {sample['mean_log']:.6f} and standard "
        f"deviation {sample['sd_log']:.6f}."
    )
    if "mean_level" in sample:
        yield (
            f"{name}: the yield has mean {sample['mean_level']:.4%} and standard deviation "
            f"{sample['sd_level']:.4%}; it runs from {sample['min_level']:.4%} to "
            f"{sample['max_level']:.4%}."
        )


def _lines(
    table: Mapping[str, Any], path: Sequence[str], errors: Mapping[str, float]
) -> Iterator[str]:
    """Dotted keys give each figure its own line, and leave [returns] the only heading."""

    def error(*parts: object) -> str:
        found = errors.get(".".join(map(str, parts)))
        if found is None:
            return ""
        return f"  # ± {found:.2g}"

    for key, value in table.items():
        here = (*path, key)
        name = ".".join(part if _BARE_KEY.fullmatch(part) else _spell(part) for part in here)
        if isinstance(value, Mapping):
            yield from _lines(value, here, errors)
        elif isinstance(value, list) and value:
            yield f"{name} = ["
            for place, item in enumerate(value):
                label = item[:2] if isinstance(item, list) else [place]
                yield f"    {_spell(item)},{error(*here, *label)}"
            yield "]"
        else:
            yield f"{name} = {_spell(value)}{error(*here)}"


def _spell(value: object) -> str:
    if isinstance(value, str):
        return '"' + _printable(value.replace("\\", "\\\\").replace('"', '\\"')) + '"'
    if isinstance(value, list):
        # Correlations near a singular matrix stay valid only with more digits.
        items = (f"{item:.12g}" if isinstance(item, float) else _spell(item) for item in value)
        return f"[{', '.join(items)}]"
    if isinstance(value, float):
        return f"{value:.6g}"
    return str(value)


def _printable(text: str) -> str:
    """A line break in a header must not end a comment, nor an escape drive the terminal."""
    text = text.encode(errors="replace").decode()
    return "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in text)


def _comment(text: str, width: int) -> list[str]:
    return textwrap.wrap(
        _printable(text),
        width,
        initial_indent="# ",
        subsequent_indent="#   ",
        break_long_words=False,
        break_on_hyphens=False,
    )
