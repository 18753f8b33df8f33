"""Mortality by sex, status and cohort. All but the published tables are made up."""

import csv
import json
import pickle

import numpy as np
import pytest
from jsonschema import Draft202012Validator
from xlsxwriter import Workbook

from pensionopt.models import InputError, Makeham
from pensionopt.models.life import MortalityBasis, MortalityBySex
from pensionopt.models.values import codes_of
from pensionopt.studies import run_study, study_schema
from pensionopt.studies.resolve import Inputs, resolve_life, resolve_mortality
from support.shared import shared_file

LAW = {"a": 0.0005, "b": 0.00003, "c": 1.1}
LEVELS = {("F", "Employee"): 1, ("F", "Retiree"): 2, ("M", "Employee"): 3, ("M", "Retiree"): 4}
AGES = range(20, 111)
RATE = {"rate": "1%", "base_year": 2010}


def q(level, age):
    return round(level * 0.001 * 1.1 ** (age - 55), 8)


def cell(sex, status, age):
    is_given = age <= 80 if status == "Employee" else age >= 50
    return q(LEVELS[sex, status], age) if is_given else ""


def lines(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


WIDE = lines(
    ["Age", "Female employee", "FemaleRetiree", "male_active", "Male pensioners"],
    [[age, *(cell(*key, age) for key in LEVELS)] for age in AGES],
)
LONG = lines(
    ["age", "sex", "status", "qx"], [[x, *key, cell(*key, x)] for key in LEVELS for x in AGES]
)
GROUPED = ",Women,,Men,\n" + WIDE.replace(WIDE.split("\n")[0], "Age,Active,Retired,Active,Retired")
CODED = lines(
    ["Age", "Sex", "A", "B"],
    [
        [x, code, cell(sex, "Employee", x), cell(sex, "Retiree", x)]
        for code, sex in ((1, "M"), (2, "F"))
        for x in AGES
    ],
)
BY_CODE = {
    "column": "B",
    "before_retirement": {"column": "A"},
    "female": {"where": {"Sex": 2}},
    "male": {"where": {"Sex": 1}},
}


@pytest.fixture
def resolve(tmp_path):
    def resolve(table, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        inputs = Inputs(tmp_path)
        model, recorded = resolve_mortality(table, inputs)
        stored = json.loads(json.dumps(recorded))
        assert resolve_mortality(stored, Inputs(tmp_path / "nowhere")) == (model, recorded)
        assert resolve_mortality(table, pickle.loads(pickle.dumps(inputs)))[0] == model
        for mortality in (table, stored):
            SCHEMA.validate({"plan": {}, "returns": {}, "mortality": mortality})
        return model, codes_of(inputs.said("warnings"))

    return resolve


SCHEMA = Draft202012Validator(study_schema())


def check_four_tables(model):
    for sex, basis in (("F", model.female), ("M", model.male)):
        employee, retiree = LEVELS[sex, "Employee"], LEVELS[sex, "Retiree"]
        chances = [basis.before_retirement.death_chance(age) for age in (60, 80, 81)]
        assert chances == pytest.approx([q(employee, 60), q(employee, 80), q(retiree, 81)])
        chances = [basis.retired.death_chance(age) for age in (49, 50, 60)]
        assert chances == pytest.approx([q(employee, 49), q(retiree, 50), q(retiree, 60)])


@pytest.mark.parametrize(
    ("text", "keys"),
    [(WIDE, {}), (LONG, {}), (GROUPED, {}), (CODED, BY_CODE)],
    ids=["wide", "long", "grouped", "coded"],
)
def test_each_layout_gives_each_life_its_own_table(resolve, text, keys):
    model, codes = resolve({"file": "t.csv", **keys}, t=text)
    check_four_tables(model)
    assert codes == []


def test_a_sheet_for_each_sex(resolve, tmp_path):
    with Workbook(tmp_path / "t.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Made up")
        for name in ("Males", "Females"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Age", "Employee", "Retiree"])
            for row, age in enumerate(AGES, 1):
                sheet.write_row(
                    row, 0, [age, *(cell(name[0], s, age) for s in ("Employee", "Retiree"))]
                )
    check_four_tables(resolve({"file": "t.xlsx"})[0])


def test_laws_and_lists_are_inherited_too(resolve):
    table = {"makeham": LAW, "improvement": RATE, "male": {"improvement": {"rate": "2%"}}}
    model, _ = resolve(table | {"female": {"first_age": 60, "q": [0.1, 1]}})
    assert model.male.retired == Makeham(**LAW)
    assert model.female.retired.q == (0.1, 1)
    assert model.female.improvement.factors(70, 2020) == pytest.approx(0.99**10)
    assert model.male.improvement.factors(70, 2020) == pytest.approx(0.98**10)


def test_one_files_options_do_not_pass_to_another(resolve):
    percent = lines(["Age", "q"], [[x, 100 * q(4, x)] for x in AGES])
    staff = lines(["Age", "q"], [[x, q(1, x)] for x in range(20, 66)])
    table = {"file": "a.csv", "units": "percent", "before_retirement": {"file": "b.csv"}}
    model, codes = resolve(table, a=percent, b=staff)
    assert model.before_retirement.death_chance(55) == pytest.approx(0.001)
    assert codes == []


def fall(age, year):
    return round(0.02 - age / 10_000 - (year - 2011) / 250, 6)


YEARS = range(2011, 2015)
ACROSS = [[x, *(fall(x, year) for year in YEARS)] for x in AGES]
SCALES = {
    "across": lines(["Age", *YEARS], ACROSS),
    "no corner": "Made up\n"
    + lines(["", *YEARS[:-1], "2014+"], [["≤ 20", *ACROSS[0][1:]], *ACROSS[1:]]),
    "percent": lines(
        ["Age", *YEARS], [[x, *(f"{100 * r:.4f}%" for r in row)] for x, *row in ACROSS]
    ),
    "long": lines(["Year", "Age", "Rate"], [[y, x, fall(x, y)] for x in AGES for y in YEARS]),
    "xml": '<?xml version="1.0"?><XTbML><Table><Values>'
    + "".join(
        f'<Axis t="{x}"><Axis>'
        + "".join(f'<Y t="{y}">{fall(x, y)}</Y>' for y in YEARS)
        + "</Axis></Axis>"
        for x in AGES
    )
    + "</Values></Table></XTbML>",
}
BY_SEX = lines(["age", "male", "female"], [[x, 0.02, 0.01] for x in AGES])
SCALE = {"file": "s.csv", "base_year": 2010}


@pytest.mark.parametrize("name", SCALES)
def test_each_layout_of_a_scale_gives_the_same_factors(resolve, name):
    model, codes = resolve({"makeham": LAW, "improvement": SCALE}, s=SCALES[name])
    assert isinstance(model, MortalityBasis)
    expected = np.prod([1 - fall(70, min(year, 2014)) for year in range(2011, 2021)])
    assert model.improvement.factors(70, 2020) == pytest.approx(expected)
    assert codes == []


def test_a_year_with_no_rates_is_refused(resolve):
    text = lines(["Age", 2011, 2012], [[x, 0.01, ""] for x in AGES])
    with pytest.raises(InputError, match='has no "2012"'):
        resolve({"makeham": LAW, "improvement": SCALE}, s=text)


def test_a_scale_for_each_sex_splits_one_table_unless_that_names_its_sex(resolve):
    model, _ = resolve({"makeham": LAW, "improvement": SCALE}, s=BY_SEX)
    assert isinstance(model, MortalityBySex)
    assert [one.improvement.rates[0] for one in (model.female, model.male)] == [(0.01,), (0.02,)]
    model, _ = resolve({"file": "t.csv", "column": "Male pensioners", "improvement": SCALE}, t=WIDE)
    assert model.improvement.rates[0] == (0.02,)


@pytest.mark.parametrize(
    ("code", "table", "scale"),
    [
        ("other-sex-table", {"file": "t.csv", "improvement": SCALE | {"column": "male"}}, BY_SEX),
        (
            "scale-starts-late",
            {"makeham": LAW, "improvement": SCALE | {"base_year": 2000}},
            SCALES["long"],
        ),
    ],
    ids=["sex", "late"],
)
def test_doubts_are_warnings(resolve, code, table, scale):
    assert resolve(table, t=WIDE, s=scale)[1] == [code]


@pytest.mark.parametrize(
    ("table", "key"),
    [
        ({"female": {"makeham": LAW}}, "male"),
        ({"makeham": LAW, "female": {}}, "female"),
        ({"makeham": LAW, "female": {"sheet": "A"}}, "female.sheet"),
        ({"makeham": LAW, "female": {"male": {"makeham": LAW}}}, "female.male"),
        ({"file": "t.csv", "female": {"makeham": LAW}, "male": {"makeham": LAW}}, "file"),
        ({"file": "t.csv", "male": {"column": "Nothing"}}, "male.column"),
        ({"file": "absent.csv", "male": {"column": "A"}}, "file"),
        ({"makeham": LAW, "year": 2025}, "year"),
        ({"makeham": LAW, "improvement": "s.csv"}, "improvement"),
        ({"makeham": LAW, "improvement": {"rate": "1%"}}, "improvement.base_year"),
        ({"makeham": LAW, "improvement": RATE | {"rate": "20%"}}, "improvement.rate"),
        ({"makeham": LAW, "improvement": RATE | {"sheet": "A"}}, "improvement.sheet"),
        ({"makeham": LAW, "improvement": SCALE | {"file": "q.csv"}}, "improvement.file"),
        ({"makeham": LAW, "improvement": SCALE}, "improvement.units"),
        (
            {"makeham": LAW, "before_retirement": {"improvement": RATE}},
            "before_retirement.improvement",
        ),
    ],
)
def test_errors_name_the_key_where_it_is_written(resolve, table, key):
    life = lines(["Age", "q"], [[x, q(1, x)] for x in AGES])
    with pytest.raises(InputError) as caught:
        resolve(table, t=WIDE, q=life, s=lines(["Age", "AA"], [[x, 1.5] for x in AGES]))
    assert caught.value.key == f"mortality.{key}"


def test_an_annuitant_meets_the_rates_of_a_cohort(tmp_path):
    table = {"makeham": LAW, "improvement": RATE, "year": 2025}
    model, recorded = resolve_life(table, Inputs(tmp_path), 60.5)
    by_hand = [Makeham(**LAW).death_chance(x) * 0.99 ** (15 + x - 60) for x in range(60, 150)]
    assert model.q[60:130] == pytest.approx(by_hand[:70])
    assert recorded == table

    def answer(mortality):
        worth = {"insurer_rate": 0.03, "insurer_mortality": mortality}
        changes = {"mortality": mortality, "annuitize.age": 60, "annuitize.moneys_worth": worth}
        return run_study("annuity-worth-waiting", changes).to_dict()["metrics"]

    assert answer(table) == pytest.approx(answer({"first_age": 60, "q": by_hand}))


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"female": {"makeham": LAW}}, "female"),
        ({"before_retirement": {"makeham": LAW}}, "before_retirement"),
        ({"year": 2025}, "year"),
        ({"improvement": RATE}, "year"),
    ],
)
def test_an_annuity_study_refuses_what_has_no_meaning_there(keys, key):
    with pytest.raises(InputError) as caught:
        run_study("annuity-worth-waiting", {"mortality": {"makeham": LAW, **keys}})
    assert caught.value.key == f"mortality.{key}"


def test_pub_2010_with_scale_mp_2020(tmp_path):
    scale = {"file": str(shared_file("soa_scale_mp2020.xlsx")), "base_year": 2010}
    table = {"file": str(shared_file("soa_pub2010_amount.xlsx")), "sheet": "PubG-2010"}
    inputs = Inputs(tmp_path)
    model, _ = resolve_mortality(table | {"improvement": scale}, inputs)
    improved = model.male.retired.death_chance(65) * model.male.improvement.factors(65, 2025)
    assert improved == pytest.approx(0.0090601, abs=5e-8)
    chances = [
        one.death_chance(63) for one in (model.female.before_retirement, model.female.retired)
    ]
    assert chances == pytest.approx([0.00244, 0.005])
    assert model.female.improvement.rates[0][0] == 0.0667
    assert codes_of(inputs.said("warnings")) == ["rates-left-out"]


def test_texas(resolve):
    path = shared_file("plans/texas-trs-2024/mortality_estimated.csv")
    scale = {"file": str(path.with_name("mortality_improvement.csv")), "base_year": 2010}
    model, codes = resolve({"file": str(path), "improvement": scale})
    for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
        basis = getattr(model, row["gender"])
        life = basis.retired if row["member_type"] == "retiree" else basis.before_retirement
        assert life.q[int(row["age"]) - 18] == pytest.approx(float(row["qx"]))
    assert model.male.improvement.factors(40, 2024) == pytest.approx(0.9865**14)
    assert codes == []
