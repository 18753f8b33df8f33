"""A study with no sweep: the tables of its file, checked and turned into objects."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any, Self

from ...engines.core import ALONE, SIMULATE, Engine, Work
from ...models import InputError
from ...models.plan import figures_of
from ...models.values import Caution
from ...objectives import Objective
from ...objectives.sums import GIVEN, PLAN_VALUES, entry
from ...optim.answers import LIABILITY_HELD, policy_value_names, usual_metrics
from ...optim.problems import Request
from ..cases import (
    NamedCase,
    OtherPolicy,
    alternatives_of,
    leading_policy,
    scenarios_of,
    todays_policy,
)
from ..file import (
    OTHER_NAMES,
    Document,
    StudyTables,
    Vocabulary,
    build,
    join_key,
    released_key,
    split_key,
)
from ..resolve import (
    Inputs,
    Setting,
    policy_engine,
    unmeasured_engine,
)
from ._findings import Answer, Findings
from ._question import (
    Addition,
    MainQuestion,
    additions,
    main_question,
    questions,
    stand_in,
    with_questions,
)


class Study(ABC):
    title: str
    asked: Mapping[str, Any]
    """The table of each question that is asked, by name."""
    resolved: Document
    """The study's tables again, with figures in place of files where they are few enough."""
    inputs: Inputs

    @abstractmethod
    def __init__(self, document: Mapping[str, Any], inputs: Inputs) -> None: ...

    def _take(self, tables: Any, inputs: Inputs) -> None:
        self.title, self.inputs = tables.title, inputs
        given = {kind.name: getattr(tables, kind.name, None) for kind in questions()}
        self.asked = {name: table for name, table in given.items() if table is not None}

    @cached_property
    def additions(self) -> list[Addition]:
        """The additions are made on first use, since some make changed studies in their turn."""
        kinds = [kind for kind in additions() if kind.name in self.asked or not kind.table_type]
        return [kind(self.asked.get(kind.name), self) for kind in kinds]

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """Return the same study with these values set, by dotted key."""
        return type(self)(NamedCase(self.title, changes).applied_to(self.resolved), self.inputs)

    def findings(self, work: Work = ALONE, in_full: bool = True) -> Findings:
        """Answer every question. Unless ``in_full``, leave out the years and the band of gains."""
        found = Findings(answer=self.answer(work, in_full))
        for addition in self.additions:
            found = addition.add_to(found, work, in_full)
        return found

    @abstractmethod
    def answer(self, work: Work = ALONE, in_full: bool = False) -> Answer: ...

    @property
    def seed(self) -> int | None:
        """The seed of whatever is drawn first. The study records them all."""
        seeds = (getattr(addition, "seed", None) for addition in self.additions)
        return next((seed for seed in seeds if seed is not None), None)

    @property
    def metric_names(self) -> tuple[str, ...]:
        """The metrics that the study asks for by name."""
        return ()

    @property
    def notes(self) -> tuple[str, ...]:
        """What its questions say of the parts that they leave out."""
        return tuple(note for one in self.additions for note in getattr(one, "notes", ()))

    def side_effects(self, varied: Sequence[str]) -> list[str]:
        """Warnings of what else moves, or fails to, when these keys are changed."""
        return []

    def _parsed(self, words: Vocabulary) -> dict[str, tuple[Objective, ...]]:
        kinds = [kind for kind in questions() if kind.name in self.asked]
        return {kind.name: kind.expressions(self.asked[kind.name], words) for kind in kinds}


@cache
def funding_tables() -> type[StudyTables]:
    return with_questions(StudyTables)


class FundingStudy(Study):
    """One main question about one plan."""

    def __init__(self, document: Mapping[str, Any], inputs: Inputs, batched: bool = False) -> None:
        """With ``batched``, ranges stand for arrays that the caller will supply."""
        tables = build(funding_tables(), document, "")
        self._take(tables, inputs)
        own = tables.model_fields_set & StudyTables.model_fields.keys()
        # A class that is made as the program runs could not be sent to a worker.
        self.tables = StudyTables.model_construct(**{name: getattr(tables, name) for name in own})
        self._kind = main_question(self.asked)
        self.lead = leading_policy(document)
        """The policy that stands in for a [policy] that is left out."""
        if self.lead:
            setting = self._setting_under(self.lead, dict(document))
        else:
            setting = self._setting(document, stand_in(document))
        self.engine, self.resolved = setting.engine, setting.resolved
        self.request, self.expressions = self.parse()
        self.question = self._kind(self.asked.get(self._kind.name), self)
        if not (self.request.costs or batched):
            self.engine.case.refuse_ranges()
        if tables.simulation and not self.engine.case.open_values:
            for key in sorted(tables.simulation.model_fields_set & {"trials", "sampler"}):
                problem, value = (
                    "nothing is searched, so this would be ignored",
                    getattr(tables.simulation, key),
                )
                raise InputError(problem, "Remove it", f"simulation.{key}", value)

    def _setting(self, document: Mapping[str, Any], other: type[MainQuestion] | None) -> Setting:
        if self.tables.returns is None:
            if other is None:
                remedy = 'Add it: [returns], such as model = "iid" with mean and sd'
                raise InputError("this is missing", remedy, "returns")
            self._kind = other
        try:
            make = partial(self._kind.engine, self.asked.get(self._kind.name))
            return Setting.of(document, self.tables, self.inputs, make)
        except InputError as error:
            if other in (None, self._kind) or SIMULATE not in error.remedy:
                raise
        self._kind = other or self._kind
        return self._setting(document, None if self.tables.returns else other)

    def _setting_under(self, lead: OtherPolicy, document: Document) -> Setting:
        """Return the engine of this policy, with the study's tables as they are without it."""

        def setting_of(own: Document) -> Setting:
            self.tables = self._tables_of(own)
            return self._setting(own, stand_in(own))

        setting = lead.resolve(document, setting_of)
        _refuse_open_values(setting.engine, lead)
        resolved = dict(setting.resolved)
        if "plan.valuation_rate" in lead.changes:  # The others keep the plan's own rate.
            own_rate = {k: v for k, v in lead.changes.items() if k != "plan.valuation_rate"}
            resolved = dict(OtherPolicy(lead.name, own_rate).resolve(document, setting_of).resolved)
        del resolved["policy"]
        given = {name: document[name] for name in ("current", "scenarios") if name in document}
        return Setting(setting.engine, resolved | self.inputs.with_full_paths(given))

    def _tables_of(self, document: Document) -> StudyTables:
        changed = {name: document.get(name) for name in ("plan", "returns", "policy", "scenarios")}
        return self.tables.replace(**changed)

    def parse(
        self, given: Collection[str] = ()
    ) -> tuple[Request, dict[str, tuple[Objective, ...]]]:
        """The ``given`` constants are read from the outcome, so that a batch can vary them."""
        engine, constants = self.engine, self.tables.constants
        names = [*usual_metrics(engine), *policy_value_names(engine.case), "valuation_rate"]
        words = Vocabulary({name: entry(name) for name in (*names, *PLAN_VALUES)}, constants)
        words.other_names = OTHER_NAMES
        written = self.resolved.get("constants", {})
        words.percentages = {n for n, v in constants.items() if v and "%" in str(written.get(n))}
        words.money_is_share = 1 in (engine.case.plan.liability, engine.case.plan.payroll)
        words.names |= {name: entry(GIVEN + name) for name in given}
        request = self._kind.request(self.asked.get(self._kind.name), words)
        expressions = self._parsed(words)
        if not given:
            kinds = [kind for kind in questions() if kind.name in self.asked]
            self.limits = {kind.name: kind.limits(self.asked[kind.name], words) for kind in kinds}
        metrics = tuple(words.objective(text, "metrics") for text in self.tables.metrics)
        for name, value in constants.items():
            if name not in words.used:
                problem = "no expression uses this constant, so it would be ignored"
                raise InputError(problem, "Use it, or remove it", f"constants.{name}", value)
        request = replace(request, metrics=metrics)
        if words.reads_today and "current" in self.asked and engine.today is None:
            self.request = request  # Making today's engine reads it.
            self.engine = engine = engine.beside(self.engine_under(todays_policy(self.resolved)))
        request.check(engine, [one for some in expressions.values() for one in some])
        return request, expressions

    @cached_property
    def today(self) -> Engine | None:
        """The engine of the [current] policy, or None if the study gives none."""
        if "current" not in self.asked:
            return None
        return self.engine_under(todays_policy(self.resolved))

    @cached_property
    def alternatives(self) -> dict[str, Engine]:
        """The engine of each of [policies], by name."""
        cases = alternatives_of(self.resolved)
        engines = {name: self.engine_under(case) for name, case in cases.items()}
        return {name: engine.sharing_draws(self.engine) for name, engine in engines.items()}

    def engine_under(self, policy: OtherPolicy) -> Engine:
        """Return the engine of another fixed policy, on the same scenarios and paths."""
        engine = policy.resolve(self.resolved, self._fixed_engine)
        _refuse_open_values(engine, policy)
        if self.engine.today:
            engine = engine.beside(self.engine)
        # On the paths that the search reports on, so that the difference is not noise.
        return engine.for_search() if self.engine.case.open_values else engine

    def _fixed_engine(self, document: Document) -> Engine:
        """Return an engine that measures the policy; or else one that follows stress paths."""
        tables = self._tables_of(document)
        if tables.returns is not None:
            try:
                return Setting.of(document, tables, self.inputs, policy_engine).engine
            except InputError as error:
                if self.request.costs or "stress" not in self.asked or SIMULATE not in error.remedy:
                    raise
        return Setting.of(document, tables, self.inputs, unmeasured_engine).engine

    def answer(self, work: Work = ALONE, in_full: bool = False) -> Answer:
        return self.question.answer(work, in_full)

    @property
    def seed(self) -> int | None:
        return self.engine.simulation.seed if self.engine.simulation else super().seed

    @property
    def metric_names(self) -> tuple[str, ...]:
        return tuple(metric.name for metric in self.request.metrics)

    def side_effects(self, varied: Sequence[str]) -> list[str]:
        moved = {*varied, *(key for one in self.additions for key in getattr(one, "moved", ()))}
        for scenario in scenarios_of(self.resolved):
            moved |= scenario.changes.keys()
        plan, today = self.engine.case.plan, self.asked.get("current", {})
        if today.get("valuation_rate") and self.today and self.today.case.plan != plan:
            moved.add("plan.valuation_rate")
        for name, table in self.asked.get("policies", {}).items():
            if "valuation_rate" in table and self.alternatives[name].case.plan != plan:
                moved.add("plan.valuation_rate")
        keys = {join_key(split_key(released_key(key))[:2]) for key in moved}
        if "plan.valuation_rate" not in keys:
            return []
        found: list[str] = []
        if plan.by_year:
            text = (
                "The plan's figures by year were made at one discount rate, and are held as that "
                "rate moves. A real valuation would change them."
            )
            found.append(Caution("liability-held", text))
        elif not figures_of(plan).moves_with_rate or "duration" in self.resolved["plan"]:
            # A profile is fitted to the liability at whatever rate the study gives.
            found.append(LIABILITY_HELD)
        if figures_of(plan).implies_growth:
            text = (
                "The plan gives both benefits and normal_cost, so its payroll growth moves in step "
                "with the discount rate. To hold growth, give plan.growth in place of normal_cost."
            )
            found.append(Caution("growth-moves", text))
        return found


def _refuse_open_values(engine: Engine, policy: OtherPolicy) -> None:
    for name, span in engine.case.open_values.items():
        key = f"{policy.name}.{name}"
        if policy.name == "current":
            problem = f"the study searches this ({span}), so today's value is needed"
            raise InputError(problem, "Add it", key)
        problem = f"only [policy] is searched, and this is left open ({span})"
        raise InputError(problem, "Give it one value here", key)
