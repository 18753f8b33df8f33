"""The expressions of a study file. They are parsed, never executed.

::

    constraint = sum ("<=" | ">=" | "==") sum
    sum        = product (("+" | "-") product)*
    product    = factor (("*" | "/") factor)*          by a number; or / a plan's figure
    factor     = ("+" | "-")* (number ["%"] | name | name "(" sum ("," sum)* ")" | "(" sum ")")
"""

import operator
import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from ...constraints import Constraint
from ...models import InputError
from ...models.values import read_number, read_share, show, suggest
from ...objectives import Objective
from ...objectives.metrics import check_chance, over_years
from ...objectives.sums import CURRENT, METRICS, SUMMARIES, current, objective_of, parts
from ._units import Quantity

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
        self.reads_today = False
        self.percentages: Collection[str] = ()
        """The constants that were written as percentages."""
        self.money_is_share = False
        """Whether the liability or the payroll is 1, so that a percentage is an amount too."""

    def objective(self, text: str, key: str) -> Objective:
        """Parse an expression that is to be measured. ``key`` says where it was written."""
        try:
            parser = _Parser(text, self)
            whole = parser.sum()
            parser.expect_end()
            self._check_units(whole)
            objective = whole.objective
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
            compared: Constraint = _SENSES[sense](left.objective, right.objective)
            self._check_units(left + -right)
            check_chance(compared)
        except InputError as error:
            raise InputError(error.problem, error.remedy, key, text) from None
        return replace(compared, label=text.strip())

    def _check_units(self, quantity: Quantity) -> None:
        if not self.money_is_share:
            quantity.refuse_mixture()

    def look_up(self, name: str) -> Objective:
        if name not in self.names and self.other_names.get(name) in self.names:
            name = self.other_names[name]
        if name not in self.names:
            remedy = suggest(
                name, [*self.names, *filter(_is_estimated, METRICS), *SUMMARIES, CURRENT]
            )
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
    return name in METRICS and METRICS[name].is_estimated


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

    def sum(self, depth: int = 0) -> Quantity:
        total = self._product(depth)
        while symbol := self.take("+", "-"):
            term = self._product(depth)
            total = total + (term if symbol == "+" else -term)
        return total

    def _product(self, depth: int) -> Quantity:
        product = self._factor(depth)
        while symbol := self.take("*", "/"):
            factor = self._factor(depth)
            product = product * factor if symbol == "*" else product / factor
        return product

    def _arguments(self, depth: int) -> list[Objective]:
        if depth >= _DEEPEST:
            raise InputError("too many brackets", f"Nest them at most {_DEEPEST} deep")
        if not self.take("(") or self.take(")"):
            return []
        arguments = [self.sum(depth + 1)]
        while self.take(","):
            arguments.append(self.sum(depth + 1))
        if not self.take(")"):
            raise self._unexpected()
        return [argument.objective for argument in arguments]

    def _factor(self, depth: int) -> Quantity:
        is_negative = False
        while symbol := self.take("+", "-"):
            is_negative ^= symbol == "-"
        value = self._unsigned(depth)
        return -value if is_negative else value

    def _unsigned(self, depth: int) -> Quantity:
        if self.take("("):
            if depth >= _DEEPEST:
                raise InputError("too many brackets", f"Nest them at most {_DEEPEST} deep")
            inside = self.sum(depth + 1)
            if not self.take(")"):
                raise self._unexpected()
            return inside
        if not self._tokens or self._tokens[-1][0] == "symbol":
            raise self._unexpected()
        kind, text = self._tokens.pop()
        if kind == "number":
            digits = text.replace("_", "")
            number = read_share(digits) if "%" in digits else read_number(float(digits))
            return Quantity(
                Objective({}, number), percentage=text if number and "%" in text else ""
            )
        if text in self._vocabulary.percentages:
            return Quantity(self._vocabulary.look_up(text), percentage=text)
        return Quantity.of(self._named(text, depth))

    def _named(self, text: str, depth: int) -> Objective:
        is_hidden = text in self._vocabulary.names
        if text == CURRENT and not is_hidden:
            arguments = self._arguments(depth)
            if len(arguments) != 1:
                remedy = "Write current(pv_cost), say"
                raise InputError("current has the wrong number of arguments", remedy)
            self._vocabulary.reads_today = True
            return current(arguments[0])
        if text in SUMMARIES and not is_hidden:
            arguments = self._arguments(depth)
            if len(arguments) != 1:
                remedy = f"Write {text}(sd_contribution_rate)"
                raise InputError(f"{text} has the wrong number of arguments", remedy)
            return over_years(text, arguments[0])
        if _is_estimated(text) and not is_hidden:
            arguments = self._arguments(depth)
            if not all(argument.is_constant for argument in arguments):
                raise InputError("an argument depends on the policy", "Give numbers or constants")
            return objective_of(METRICS[text], *(parts(argument)[1] for argument in arguments))
        table, dot, member = text.partition(".")
        name = table + dot + (member[1:-1] if member[:1] in ("'", '"') else member)
        return self._vocabulary.look_up(name)
