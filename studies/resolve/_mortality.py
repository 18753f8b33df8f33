"""The [mortality] table, turned into a model: for a plan's members, or for one person."""

from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from pydantic import Field

from ...calibration import LifeTableFile, LifeTableReading
from ...calibration.life import (
    EMPLOYEE,
    RETIRED,
    SEXES,
    ImprovementFile,
    ImprovementRate,
    LawFit,
    Lives,
    fit_makeham,
    read_rates,
    read_scale,
    with_closure,
)
from ...models import ForceTable, InputError, LifeTable, Makeham, Mortality
from ...models.life import (
    Improvement,
    MortalityBasis,
    MortalityBySex,
    PlanMortality,
    Year,
    cohort_table,
    joined,
    tabulated,
)
from ...models.values import Caution, Value
from ..file import Table, build, keyed
from ._inputs import Inputs
from ._mortality_layers import (
    BEFORE,
    FIT,
    IMPROVEMENT,
    Source,
    Sources,
    names_a_sex,
    sources_by_sex,
    with_adjustments,
)

Model = TypeVar("Model", bound=Value)


class CohortYear(Value):
    """The key that only one person's mortality has."""

    year: Year = Field(
        description="today's calendar year, in an annuity study whose mortality improves"
    )


@dataclass(frozen=True)
class _Part(Generic[Model]):
    """A life table, a law or a scale; and its keys again, with figures in place of any file."""

    model: Model
    recorded: Table
    sex: str | None = None
    """The one that its file says it is for."""
    chosen_by: frozenset[str] = frozenset()


@dataclass(frozen=True)
class _Basis:
    retired: _Part[Mortality]
    before: _Part[Mortality] | None
    scale: _Part[Improvement] | None
    differs_by_sex: bool

    @property
    def model(self) -> Mortality | MortalityBasis:
        if self.before is None and self.scale is None:
            return self.retired.model
        return MortalityBasis(
            retired=self.retired.model,
            before_retirement=self.before.model if self.before else None,
            improvement=self.scale.model if self.scale else None,
        )

    @property
    def recorded(self) -> Table:
        inner = {BEFORE: self.before, IMPROVEMENT: self.scale}
        return self.retired.recorded | {key: part.recorded for key, part in inner.items() if part}


@dataclass(frozen=True)
class _Remarks:
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def resolve_mortality(table: Table, inputs: Inputs) -> tuple[PlanMortality, Table]:
    """A plan's mortality, and the table again with figures in place of any file or fit."""
    with keyed("mortality"):
        if "year" in table:
            problem = "a plan's mortality improves from the year of its valuation"
            raise InputError(problem, "Give it as plan.year", "year", table["year"])
        sources = sources_by_sex(table)
        female = _basis(sources["female"], "female", names_a_sex(table), inputs)
        if not female.differs_by_sex:
            return female.model, with_adjustments(female.recorded, table)
        male = _basis(sources["male"], "male", True, inputs)
    recorded = {"female": female.recorded, "male": male.recorded}
    if female.scale and male.scale and female.scale.recorded == male.scale.recorded:
        # One scale stays one set of keys, for a sweep or a sensitivity to move.
        del recorded["male"][IMPROVEMENT]
        recorded[IMPROVEMENT] = recorded["female"].pop(IMPROVEMENT)
    return MortalityBySex(female=female.model, male=male.model), with_adjustments(recorded, table)


def resolve_life(
    table: Table, inputs: Inputs, age: float, retirement_age: int | None = None
) -> tuple[Mortality, Table]:
    """The mortality of one person of this age, and the table again with figures in it."""
    with keyed("mortality"):
        _check_one_person(table)
        own = {key: value for key, value in table.items() if key != "year"}
        basis = _basis(sources_by_sex(own)["female"], None, False, inputs)
        part = basis.retired
        if retirement_age is not None:
            part = _retiring_at(basis, retirement_age, inputs)
        elif basis.before is not None:
            _say(inputs, "The life is valued as a pensioner's, by the rates after retirement.")
        # Tables that were joined have their adjustments in their figures.
        recorded = (
            with_adjustments(part.recorded, table) if part is basis.retired else part.recorded
        )
        if basis.scale is None:
            return part.model, recorded
        year = build(CohortYear, {"year": table["year"]}, "").year
    _say(inputs, f"Mortality improves by cohort, from today's age in {year}.")
    cohort = cohort_table(part.model, basis.scale.model, age, year)
    return cohort, recorded | {IMPROVEMENT: basis.scale.recorded, "year": year}


def _check_one_person(table: Table) -> None:
    for key in SEXES:
        if key in table:
            remedy = "Give that person's table in its place, choosing it by column or where"
            raise InputError("this is for a plan, and here there is one person", remedy, key)
    if BEFORE in table:
        remedy = "Remove it, and give the one table that applies"
        raise InputError("this is for a plan, and here no one retires", remedy, BEFORE)
    if "year" in table and IMPROVEMENT not in table:
        problem = "with no scale of improvement, this would be ignored"
        raise InputError(problem, "Remove it, or set improvement", "year", table["year"])
    if IMPROVEMENT in table and "year" not in table:
        remedy = "Give today's calendar year, from which mortality improves"
        raise InputError("this is missing", remedy, "year")


def _retiring_at(basis: _Basis, age: int, inputs: Inputs) -> _Part[Mortality]:
    if basis.before is None:
        problem = "there is only one table, so this would be ignored"
        remedy = "Remove it, or use a file with rates for both employees and retirees"
        raise InputError(problem, remedy, "retirement_age", age)
    before, after = tabulated(basis.before.model), tabulated(basis.retired.model)
    youngest, oldest = max(before.span[0], after.span[0]), min(before.span[1], after.span[1]) - 1
    if not youngest <= age <= oldest:
        problem = f"the two tables share only ages {youngest} to {oldest}"
        raise InputError(problem, "Give an age within them", "retirement_age", age)
    _say(inputs, f"The rates before retirement serve below age {age}, and the others from it on.")
    return _of_table(joined(before, after, age))


def _basis(sources: Sources, sex: str | None, by_sex: bool, inputs: Inputs) -> _Basis:
    """``by_sex`` says that the sexes are known to differ. The files may show it too."""
    retired = _rates(sources.retired, Lives(sex, RETIRED), inputs)
    before = None
    if sources.before_retirement or "status" in retired.chosen_by:
        before = _rates(sources.before_retirement or sources.retired, Lives(sex, EMPLOYEE), inputs)
    tables = [part for part in (retired, before) if part]
    by_sex = by_sex or any("sex" in part.chosen_by for part in tables)
    whose = sex if by_sex else retired.sex
    scale = None
    if sources.improvement:
        scale = _scale(sources.improvement, whose or sex, inputs)
        if whose is None and "sex" in scale.chosen_by:
            by_sex, whose = True, sex
    for what, part in (("life table", retired), ("life table", before), ("scale", scale)):
        if whose and part and part.sex not in (None, whose):
            warning = f"A {what} that is labelled {part.sex} is used for {whose} lives."
            _warn(inputs, Caution("other-sex-table", warning))
    if before is not None:
        retired, before = _completed(retired, before, inputs)
    retired = _adjusted(retired, sources.retired, inputs)
    if before is not None:
        before = _adjusted(before, sources.before_retirement or sources.retired, inputs)
    return _Basis(retired, before, scale, by_sex)


def _adjusted(part: _Part[Mortality], source: Source, inputs: Inputs) -> _Part[Mortality]:
    with source.naming_keys():
        model = part.model.adjusted(**source.adjustment)
    if isinstance(part.model, LifeTable):
        closed = LifeTableReading(tabulated(model))
        inputs.once("life_closure", part.recorded | source.adjustment, lambda: with_closure(closed))
    return replace(part, model=model)


def _completed(
    retired: _Part[Mortality], before: _Part[Mortality], inputs: Inputs
) -> tuple[_Part[Mortality], _Part[Mortality]]:
    """Published tables of retirees start at 50 or so, and those of employees stop at 80."""
    early, late = tabulated(before.model), tabulated(retired.model)
    start, stop = late.first_age, early.first_age + len(early.q)
    if isinstance(retired.model, LifeTable) and early.first_age < start <= early.span[1]:
        _say(inputs, f"Below age {start}, pensioners take the rates before retirement.")
        retired = _of_table(joined(early, late, start))
    if isinstance(before.model, LifeTable) and start <= stop == early.span[1] < late.span[1]:
        _say(inputs, f"From age {stop}, those not yet retired take the rates after retirement.")
        before = _of_table(joined(early, late, stop))
    return retired, before


def _rates(source: Source, lives: Lives, inputs: Inputs) -> _Part[Mortality]:
    table = source.table
    with source.naming_keys():
        if source.kind == "makeham":
            if not isinstance(table["makeham"], dict):
                remedy = "Write { a = 0.0005, b = 0.00003, c = 1.1 }"
                raise InputError("not a table", remedy, "makeham", table["makeham"])
            return _Part(build(Makeham, table["makeham"], "makeham"), table)
        if source.kind == "forces":
            return _Part(build(ForceTable, table, ""), table)
        own = {key: value for key, value in table.items() if key not in FIT}
        fit = None
        if own != table:
            fit = build(LawFit, {key: table[key] for key in FIT if key in table}, "")
        if source.kind == "file":
            file = build(LifeTableFile, own, "")
            key = own | {"sex": lives.sex, "status": lives.status}
            read = inputs.once("life_rates", key, lambda: read_rates(file, inputs.folder, lives))
            life = read.table
            part = replace(_of_table(life), sex=read.sex, chosen_by=read.chosen_by)
        else:
            life = inputs.once("life_list", own, lambda: build(LifeTable, own, ""))
            part = _of_table(life)
        if fit is None:
            return part
        fitted = part.recorded | {"fit_ages": fit.fit_ages}
        law = inputs.once("life_law", fitted, lambda: fit_makeham(life, fit.fit_ages)).law
        return replace(part, model=law, recorded={"makeham": {"a": law.a, "b": law.b, "c": law.c}})


def _scale(source: Source, sex: str | None, inputs: Inputs) -> _Part[Improvement]:
    table = source.table
    with source.naming_keys():
        if "base_year" not in table:
            remedy = "Give the year that the life table describes, such as 2010 for Pub-2010"
            raise InputError("this is missing", remedy, "base_year")
        if source.kind == "rate":
            return _Part(build(ImprovementRate, table, "").improvement, table)
        if source.kind == "rates":
            typed = inputs.once("scale_list", table, lambda: build(Improvement, table, ""))
            return _Part(typed, table)
        file = build(ImprovementFile, table, "")
        key = table | {"sex": sex}
        read = inputs.once("scale", key, lambda: read_scale(file, inputs.folder, sex))
    recorded = read.improvement.model_dump(mode="json")
    return _Part(read.improvement, recorded, read.sex, read.chosen_by)


def _of_table(life: LifeTable) -> _Part[Mortality]:
    return _Part(life, {"first_age": life.first_age, "q": list(life.q)})


def _say(inputs: Inputs, note: str) -> None:
    inputs.once("mortality_remark", note, lambda: _Remarks(notes=(note,)))


def _warn(inputs: Inputs, warning: Caution) -> None:
    inputs.once("mortality_remark", warning, lambda: _Remarks(warnings=(warning,)))
