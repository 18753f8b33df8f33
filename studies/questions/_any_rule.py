"""[any_rule]: the best of all rules, at the means and the fund risk of the answer's policy."""

from typing import ClassVar

from pydantic import Field

from ...constraints import Constraint
from ...engines.core import Work
from ...models import InputError
from ...models.policy import SearchableWeight
from ...models.values import Caution, Value
from ...optim import AnyRule
from ...optim.analyses import allowed_mixes, check_covered, solve_any_rule
from ...optim.answers import Record, restored_any_rule
from ...optim.problems import is_group_limit
from ..assembly import Addition, Findings, FundingStudy, with_part
from ..file import Expressions, Vocabulary, keyed
from ..restoring import StoredModels


class AnyRuleTable(Value):
    """Compare the answer with the best of all rules."""

    weights: dict[str, SearchableWeight] | None = Field(
        default=None,
        description=(
            "bounds on the asset mix, written as in [policy]; by default the answer's mix is held"
        ),
    )
    subject_to: Expressions = Field(
        default=(),
        description=(
            'limits on groups of assets, such as "weights.equity + weights.property <= 0.6". '
            "Those in [optimize] apply too"
        ),
    )


class FindBestRule(Addition):
    name = "any_rule"
    table_type = AnyRuleTable
    place = 15
    apart_from: ClassVar = {
        "frontier": "a frontier has no one policy to compare; sweep a limit in its place",
        "recover": "a recovery plan has a horizon, and the best rule is for the long run",
    }

    @classmethod
    def limits(cls, table: AnyRuleTable, words: Vocabulary) -> tuple[Constraint, ...]:
        return tuple(words.constraint(text, "any_rule.subject_to") for text in table.subject_to)

    def __init__(self, table: AnyRuleTable, study: FundingStudy) -> None:
        engine = study.engine
        for key, is_given, reason in (
            ("horizon", engine.horizon, "the best of all rules is for the long run, not a horizon"),
            ("scenarios", engine.scenarios, "the best of all rules is for one model of returns"),
        ):
            if is_given:
                raise InputError(reason, f"Remove [{key}], or remove [any_rule]", "any_rule")
        check_covered(engine.case.plan, engine.case.returns)
        if engine.simulation:
            problem = "the best of all rules is compared with exact moments"
            raise InputError(problem, "Remove [simulation], or remove [any_rule]", "any_rule")
        groups = list(study.limits[self.name])
        if table.weights is not None:
            groups += filter(is_group_limit, study.request.constraints)
        with keyed(self.name):
            self._mixes = allowed_mixes(engine, table.weights, groups)
        self._study = study

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        if found.status == "infeasible":
            text = "There is no best rule to show, since no policy meets the constraints."
            part = AnyRule("infeasible", warnings=(Caution("no-best-rule", text),))
        else:
            case = self._study.question.case_of(found.answer)
            part = solve_any_rule(case, self._mixes, work, in_full)
        return with_part(found, self.name, part)

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> AnyRule:
        return restored_any_rule(record)
