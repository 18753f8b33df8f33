"""One control: the value of the study that it stands for, and how its text is read."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...models import InputError
from ...studies.file import Document, join_key

Path = tuple[str | int, ...]
_NUMBER = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d*)\.?\d*([eE][-+]?\d{1,3})?", re.ASCII)
_LONGEST_TEXT = 40
_SLIDER_STEPS = 100


@dataclass(frozen=True)
class Control:
    path: Path
    group: str
    label: str
    value: Any
    """The value is the study's own, or None if the study searches for it."""
    is_percentage: bool = False
    is_whole: bool = False
    ends: tuple[float, float] | None = None
    """These are the ends of its slider. A value beyond them can be typed."""
    choices: Mapping[str, Any] = field(default_factory=dict)
    place: tuple[int, int] | None = None
    """This is where the number stands, if it is written inside an expression."""
    possible: tuple[float, float] = (-math.inf, math.inf)
    """The values that can mean anything, where the study itself would take any."""
    write: Callable[[Document, Any], None] | None = None
    """Changes a study, if there is more to do than put the value at its path."""

    @property
    def key(self) -> str:
        return join_key(self.path)

    @property
    def is_searched(self) -> bool:
        return self.value is None

    @property
    def unit(self) -> str:
        return "%" if self.is_percentage else ""

    def text(self, value: Any) -> str:
        if value is None:
            return ""
        if self.choices:
            return next((text for text, one in self.choices.items() if one == value), "")
        shown = self.as_shown(value)
        if abs(shown) >= 1e4:
            return f"{shown:.0f}"
        return f"{round(shown, 10) + 0.0:.{4 if self.is_searched else 5}g}"

    def as_shown(self, value: float) -> float:
        return 100 * value if self.is_percentage else value

    def read(self, text: object) -> Any:
        """Return a listed choice or a finite number, and refuse whatever else a browser sends."""
        if self.choices:
            if isinstance(text, str) and text in self.choices:
                return self.choices[text]
            raise InputError("this is not one of the choices", "Choose from the list")
        digits = text.strip() if isinstance(text, str) and len(text) <= _LONGEST_TEXT else ""
        digits = digits.removesuffix("%").strip() if self.is_percentage else digits
        try:
            is_number = _NUMBER.fullmatch(digits) and not re.match(r"[-+]?0,", digits)
            number = float(digits.replace(",", "")) if is_number else math.nan
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            example = self.text(self.value) or "10"
            raise InputError("this is not a number", f"Write one such as {example}")
        if self.is_whole and not number.is_integer():
            raise InputError("this is not a whole number", "Round it")
        least, most = map(self.as_shown, self.possible)
        if number < least:
            problem = f"this figure is never below {least:g}{self.unit}"
            raise InputError(problem, "Give a higher limit")
        if number > most:
            raise InputError(
                f"this figure is never above {most:g}{self.unit}", "Give a lower limit"
            )
        if self.is_percentage:
            return float(f"{number / 100:.15g}")
        return int(number) if number.is_integer() and abs(number) < 1e15 else number

    def written(self, value: Any) -> Any:
        """Return a value as a study file has it, where a bare rate of 1 or more is a slip."""
        if self.is_percentage and not self.choices and (abs(value) >= 1 or not self.is_searched):
            return f"{100 * value:.15g}%"
        return value

    def slider(self) -> tuple[float, float, float] | None:
        """Return the slider's least and greatest values and its step, in the unit shown."""
        if self.ends is None or self.ends[0] >= self.ends[1]:
            return None
        low, high = map(self.as_shown, self.ends)
        step = 10.0 ** round(math.log10((high - low) / _SLIDER_STEPS))
        if self.is_whole:
            step = max(step, 1)
        first, last = math.ceil(round(low / step, 6)), math.floor(round(high / step, 6))
        return round(first * step, 12), round(last * step, 12), step
