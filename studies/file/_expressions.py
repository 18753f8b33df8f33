"""The expressions of a study file. They are parsed, never executed.

::

    constraint = sum ("<=" | ">=" | "==") sum
    sum        = product (("+" | "-") product)*
    product    = factor (("*" | "/") factor)*          one side must be a plain number
    factor     = ("+" | "-")* (number ["%"] | name | name "(" sum ("," sum)* ")" | "(" sum ")")
"""

import operator
import re
from collections.abc import Mapping
from dataclasses import replace

from ...constraints import Constraint
from ...models import InputError
from ...models.values import read_number, read_share, show, suggest
from ...objectives import Objective
from ...objectives.sums import METRICS, objective_of, parts

LONGEST_EXPRESSION = 10_000
_DEEPEST = 30
NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?(?:\s*%)?)
      | (?P<name>{NAME}(?:\.(?:\w+|"[^"]*"|'[^']*'))?)
      | (?P<symbol><=|>=|==|\*\*|!=|\S)
    )""",
    re.VERBOSE,
)
_SENSES = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
_GRAMMAR = 'Use sums and multiples of metrics and numbers, as in "var_fund + 2 * var_contribution"'
_HINTS = {
    "<": "Use <=",
    ">": "Use >=",
    "=": "Use ==",
    "≤": "Use <=",
    "≥": "Use >=",
    ",": "Write numbers with a decimal point and no separators, and one expression to a string",
    **dict.fromkeys(_SENSES, "Give each comparison on its own, in subject_to"),
}


class Vocabulary:
    """The names that one study's expressions may use."""

    def __init__(self, names: Mapping[str, Objective], constants: Mapping[str, float]) -> None:
        self.names = {**names, **{name: Objective({}, value) for name, value in constants.items()}}
        self.other_names: Mapping[str, str] = {}
        self.used: set[str] = set()

    def objective(self, text: str, key: str) -> Objective:
        """Parse an expression that is to be measured. ``key`` says where it was written."""
        try:
            parser = _Parser(text, self)
            objective = parser.sum()
            parser.expect_end()
            if objective.is_constant:
                raise InputError("nothing in this depends on the policy", "Name a metric")
        except InputError as error:
            raise InputError(error.problem, error.remedy, key, text) from None
        return objective.named(text.strip())

    def constraint(self, text: str, key: str) -> Constraint:
        try:
            parser = _Parser(text, self)
            left = parser.sum()
            sense = parser.take(*_SENSES)
            if sense is None:
                parser.expect_end()
                raise InputError("no comparison", 'Add <=, >= or ==, as in "var_fund <= 8000"')
            right = parser.sum()
            parser.expect_end()
            compared: Constraint = _SENSES[sense](left, right)
        except InputError as error:
            raise InputError(error.problem, error.remedy, key, text) from None
        return replace(compared, label=text.strip())

    def look_up(self, name: str) -> Objective:
        if name not in self.names and self.other_names.get(name) in self.names:
            name = self.other_names[name]
        if name not in self.names:
            remedy = suggest(name, [*self.names, *filter(_is_estimated, METRICS)])
            if name.startswith("weights.") and any(re.search(r"\..*\W", n) for n in self.names):
                remedy = (
                    "Put a name with spaces or dashes in quotes, as in weights.'US equity'. "
                    f"{remedy}"
                )
            raise InputError(
                f"{show(name)} is no metric, policy value or constant of this study", remedy
            )
        self.used.add(name)
        return self.names[name]


def _is_estimated(name: str) -> bool:
    """Any study may name these; its engine says whether it can measure them."""
    return name in METRICS and METRICS[name].sample is not None


class _Parser:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        if len(text) > LONGEST_EXPRESSION:
            raise InputError("too long", f"Keep it within {LONGEST_EXPRESSION:,} characters")
        self._vocabulary = vocabulary
        found = _TOKEN.finditer(text.strip())
        # Reversed, so that the next token is popped from the end.
        self._tokens = [(m.lastgroup, m[m.lastgroup or 0]) for m in found][::-1]

    def take(self, *symbols: str) -> str | None:
        if self._tokens and self._tokens[-1][0] == "symbol" and self._tokens[-1][1] in symbols:
            return self._tokens.pop()[1]
        return None

    def expect_end(self) -> None:
        if self._tokens:
            raise self._unexpected()

    def _unexpected(self) -> InputError:
        if not self._tokens:
            return InputError("the expression ends too soon", _GRAMMAR)
        text = self._tokens[-1][1]
        return InputError(f"{show(text)} is not allowed here", _HINTS.get(text, _GRAMMAR))

    def sum(self, depth: int = 0) -> Objective:
        total = self._product(depth)
        while symbol := self.take("+", "-"):
            term = self._product(depth)
            total = total + term if symbol == "+" else total - term
        return total

    def _product(self, depth: int) -> Objective:
        product = self._factor(depth)
        while symbol := self.take("*", "/"):
            factor = self._factor(depth)
            product = product * factor if symbol == "*" else product / factor
        return product

    def _arguments(self, depth: int) -> list[float]:
        if depth >= _DEEPEST:
            raise InputError("too many brackets", f"Nest them at most {_DEEPEST} deep")
        if not self.take("(") or self.take(")"):
            return []
        arguments = [self.sum(depth + 1)]
        while self.take(","):
            arguments.append(self.sum(depth + 1))
        if not self.take(")"):
            raise self._unexpected()
        if not all(argument.is_constant for argument in arguments):
            raise InputError("an argument depends on the policy", "Give numbers or constants")
        return [parts(argument)[1] for argument in arguments]

    def _factor(self, depth: int) -> Objective:
        sign = 1
        while symbol := self.take("+", "-"):
            sign = -sign if symbol == "-" else sign
        if self.take("("):
            if depth >= _DEEPEST:
                raise InputError("too many brackets", f"Nest them at most {_DEEPEST} deep")
            inside = self.sum(depth + 1)
            if not self.take(")"):
                raise self._unexpected()
            return inside * sign
        if not self._tokens or self._tokens[-1][0] == "symbol":
            raise self._unexpected()
        kind, text = self._tokens.pop()
        if kind == "number":
            digits = text.replace("_", "")
            number = read_share(digits) if "%" in digits else read_number(float(digits))
            return Objective({}, sign * number)
        if text not in self._vocabulary.names and _is_estimated(text):
            return objective_of(METRICS[text], *self._arguments(depth)) * sign
        table, dot, member = text.partition(".")
        name = table + dot + (member[1:-1] if member[:1] in ("'", '"') else member)
        return self._vocabulary.look_up(name) * sign
