"""Words and numbers on a figure: axis titles with units, tick labels, and a user's own text."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from ...models.values import Array, key_named, show
from ...optim import Result
from ..prose import is_set_rate, is_share, label, number, plain, unit_of

_UNITS = {"spread_factor": "share of the unfunded liability paid each year"}
_SENSES = {"<=": "at most", ">=": "at least", "==": "exactly"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def literal(text: str, width: int = 70, lines: int = 2) -> str:
    """Return text that matplotlib draws as written, wrapped, and cut in the middle if need be.

    A letter that the font lacks is spelt by its code, since empty boxes all look alike.
    """
    from matplotlib import font_manager, rcParams

    families = (font_manager.FontProperties(family=[name]) for name in rcParams["font.family"])
    fonts = [font_manager.get_font(font_manager.findfont(family)) for family in families]
    text = "".join(
        letter if any(font.get_char_index(ord(letter)) for font in fonts) else ascii(letter)[1:-1]
        for letter in plain(text)
    )
    wrapped = textwrap.wrap(text, width)
    if len(wrapped) > lines:
        # Long names often differ only at the end.
        head = wrapped[lines - 1][: width // 2]
        tail = text[1 - width // 2 :]
        wrapped[lines - 1 :] = [f"{head}…{tail}"]
    text = "\n".join(wrapped)
    if rcParams["text.parse_math"]:
        return text.replace("$", r"\$")
    return text


def axis_title(text: str, width: int = 46) -> str:
    """A title that is too long for one line has its unit on a line of its own."""
    name, bracket, unit = text.rpartition(" (")
    if len(text) <= width or not bracket or not unit.endswith(")"):
        return literal(text, width)
    return f"{literal(name, width)}\n{literal(f'({unit}', width)}"


def _bare(name: str) -> str:
    """Return a study's key as the name of the value that it sets."""
    bare = re.sub(r"^(policy|plan)\.", "", name)
    if label(bare) != bare:
        return bare
    return name


def words(name: str) -> str:
    """Return a metric, a policy value or a study's key in words, and all else as written."""
    parts = name.split(", ")
    if len(parts) > 1 and all(words(part) != part for part in parts):
        return " = ".join(map(words, parts))
    if name.startswith("constants."):
        return f"Constant {name.removeprefix('constants.')}"
    return "Plan" if name == "plan" else label(_bare(name))


@lru_cache(maxsize=256)
def is_percentage(name: str) -> bool:
    first = name.split(", ")[0]
    return (
        is_set_rate(_bare(first))
        or first in ("cv_fund", "cv_contribution")
        or words(first).startswith("Weight in ")
        or is_share(name)
    )


def unit_words(name: str) -> str:
    """Return a unit in words. An amount's is "money" or "money squared", which a `Scale` names."""
    unit = unit_of(_bare(name))
    if unit in ("money", "money squared"):
        return str(unit)
    if (key := key_named(name)) and key.unit == "money":
        return "money"
    return _UNITS.get(_bare(name), "")


def constraint_words(expression: str) -> str:
    """Return a constraint as a figure or the page shows it."""
    sides = re.split(r"(<=|>=|==)", expression)
    if len(sides) != 3:
        return expression
    left, sense, right = (side.strip() for side in sides)
    terms = [term.strip() for term in left.split(" + ")]
    if any(words(term) == term for term in terms):
        return expression
    if all(map(is_percentage, terms)) and re.fullmatch(r"-?\d*\.?\d+", right):
        right = value_text(terms[0], float(right), 6)
    right = re.sub(r"% ?\* ?liability$", "% of the liability", right).replace(
        "% * payroll", "% of payroll"
    )
    first, *others = map(words, terms)
    named = " plus ".join([first, *(text[0].lower() + text[1:] for text in others)])
    return f"{named} {_SENSES[sense]} {right}"


def policy_name(result: Result) -> str:
    return "The proposed policy" if result.status == "optimal" else "This policy"


def year_axis(first_year: int | None, count: int) -> tuple[Array, str]:
    """Return the years, by the calendar if the plan has one, and the title of their axis."""
    years = (first_year or 0) + np.arange(count, dtype=float)
    return years, "Year" if first_year else "Years from today"


def _needs_power(value: float) -> bool:
    return value != 0 and not 0.99e-4 <= abs(value) < 1e8


def amount(value: float, digits: int = 3, as_power: bool = False) -> str:
    """Return a number short enough for a tick: 12,000, 0.025 or 1.5×10¹⁸."""
    if not math.isfinite(value):
        return number(value)
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if value and (as_power or _needs_power(value)):
        text = f"{float(mantissa):.{digits}g}×10{str(int(exponent)).translate(_RAISED)}"
    else:
        text = f"{value + 0.0:,.{max(digits - 1 - int(exponent), 0)}f}"
        if "." in text:
            text = text.rstrip("0").rstrip(".")
    return text.replace("-", "−")


def value_text(name: str, value: object, digits: int = 3) -> str:
    """Return one value of a named quantity. It may be the user's text, so draw it by `literal`."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return show(value)
    if is_percentage(name):
        return f"{amount(100 * value, digits)}%"
    return amount(value, digits)


def tick_texts(name: str, values: Sequence[float]) -> list[str]:
    """Return values in one form: if any needs a power of ten, all have one."""
    digits = digits_apart(values)
    if any(map(_needs_power, values)) and not is_percentage(name):
        return [amount(value, digits, as_power=True) for value in values]
    return [value_text(name, value, digits) for value in values]


def digits_apart(values: Iterable[float]) -> int:
    """Return how many significant figures tell these values apart, with one to spare."""
    distinct = set(values)
    return 1 + next(
        (d for d in range(2, 12) if len({f"{v:.{d}g}" for v in distinct}) == len(distinct)), 11
    )
