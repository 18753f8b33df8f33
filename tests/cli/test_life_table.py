"""Life tables through the command line. Every sample here is made up, in a publisher's layout."""

import math

import pytest
from xlsxwriter import Workbook

from support.command import pensionopt
from support.shared import shared_file

AGES = range(60, 111)
Q = {age: round(1 - math.exp(-0.01 * 1.09 ** (age - 60)), 5) for age in AGES} | {110: 1}


def annuity(q):
    value = 0
    for age in range(110, 64, -1):
        value = 1 + (1 - q[age]) * value / 1.03
    return value


def rows(pattern, scale=1, ages=AGES):
    return "".join(pattern.format(x=x, q=f"{Q[x] * scale:.6g}", m=0.25) + "\n" for x in ages)


def xml_table(values, name="Made up", scaling=0):
    return (
        f"<Table><MetaData><ScalingFactor>{scaling}</ScalingFactor><TableDescription>{name}"
        "</TableDescription><AxisDef><AxisName>Age</AxisName></AxisDef></MetaData>"
        f"<Values>{values}</Values></Table>"
    )


def xml(*parts):
    return '<?xml version="1.0" encoding="utf-8"?>\n<XTbML>' + "".join(parts) + "</XTbML>"


def by_age(scale=1):
    return "<Axis>" + rows('<Y t="{x}">{q}</Y>', scale) + "</Axis>"


def export(number, header, body):
    axis = '"Row, Column (if applicable)->'
    return (
        f"\nTable # ,{number}\nTable Description:,Made up {number}\nScaling Factor:,0\n"
        f'{axis}id:",Age\n{axis}AxisName:",Age\n{axis}MinScaleValue:",60\n'
        f'{axis}MaxScaleValue:",110\n\nRow\\Column,{header}\n{body}'
    )


PLAIN = "age,qx\n" + rows("{x},{q}")
SELECT = xml_table(rows('<Axis t="{x}"><Axis><Y t="1">0.1</Y><Y t="2">0.2</Y></Axis></Axis>'))
TWO = xml(xml_table(by_age(0.5), "Staff"), xml_table(by_age(), "Retired"))
EXPORT = "Table Name:,Made up\nContent Type:,Annuitant Mortality\n"
SEXES = "Age,Male,Female\n" + rows("{x},{m},{q}")
ALIGNED = (
    "Made up, Life tables (period 1x1), Males\tLast modified: 01 Jan 2020\n\n"
    "  Year          Age         mx       qx    ax\n"
    + rows("  2018         {x:>4}    {m:.5f}  {q:>7}  0.50", 0.5)
    + rows("  2019         {x:>4}    {m:.5f}  {q:>7}  0.50")
).replace(" 110 ", "110+ ")
GOOD = {
    "plain": (PLAIN,),
    "no header": (rows("{x} {q}"),),
    "oldest first": ("x;q(x)\n" + rows("{x};{q}", ages=AGES[::-1]).replace(".", ","),),
    "open age": (PLAIN.replace("110,", "110+,"),),
    "percent signs": ("Age,q\n" + rows("{x},{q}%", 100),),
    "percent header": ("Age,qx (%)\n" + rows("{x},{q}", 100),),
    "per thousand": ("Age,lx,1000qx\n" + rows("{x},5,{q}", 1000),),
    "units in title": ("Deaths per 1000 lives\n\nAge,q\n" + rows("{x},{q}", 1000),),
    "interest in title": ("Made up at 3 percent\n" + PLAIN,),
    "units given": ("Age,q\n" + rows("{x},{q}", 1000), "--units", "per-thousand"),
    "blank ends": (PLAIN.replace("qx\n", "qx\n59,\n") + "111,\n",),
    "sexes": (SEXES, "--column", "female"),
    "aligned": (ALIGNED, "--where", "Year=2019"),
    "xml": (xml(xml_table(by_age())),),
    "xml scaled": (xml(xml_table(by_age(1000), scaling=3)),),
    "xml select": (xml(SELECT, xml_table(by_age())),),
    "xml block": (TWO, "--block", 2),
    "export": (EXPORT + export(1, "1", rows("{x},{q}")),),
    "export select": (
        EXPORT + export(1, "1,2", rows("{x},{m},{m}")) + export(2, "1,", rows("{x},{q},")),
    ),
}
SCALE = "<ContentClassification><ContentType>Projection Scale</ContentType></ContentClassification>"
BAD = {
    "--where Year=2019": (ALIGNED,),
    "--column Male or --column Female": (SEXES,),
    'Block 2 is "Retired"': (TWO,),
    "select rates": (xml(SELECT),),
    "DOCTYPE": ('<!DOCTYPE XTbML [<!ENTITY a "0.1">]><XTbML>&a;</XTbML>',),
    "XML is broken": (TWO[:-20],),
    "not death rates": (xml(SCALE, xml_table(by_age())),),
    "no meaning": (TWO, "--sheet", "A"),
    "age 69 is followed by 71": (PLAIN.replace(f"70,{Q[70]}\n", ""),),
    "age 70 is in both row 12 and row 53": (PLAIN + "70,0.1\n",),
    "age 60 is followed by 80": ("age,qx\n" + rows("{x},{q}", ages=AGES[::20]),),
    "--units percent": ("age,qx\n" + rows("{x},{q}", 100),),
    "no q at age 70": (PLAIN.replace(f"70,{Q[70]}", "70,"),),
    "not a number": (PLAIN.replace(f"70,{Q[70]}", "70,abc"),),
    "not a whole age": (PLAIN.replace("\n70,", "\n70.5,"),),
    "outruns": ("x,q,x,q\n" + rows("{x},{m},{x},{q}") + ",,111,1\n", "--column", "#4"),
    "gives no q": (PLAIN.replace("qx", "mx"),),
    'write "3%" or 0.03': (PLAIN, "--rate", 3),
    "--age 40: the table covers ages 60 to 110": (PLAIN, "--age", 40),
    "Write COLUMN=VALUE": (PLAIN, "--where", "2019"),
    "--fit: this is missing": (PLAIN, "--fit-ages", 60, 90),
}
LAPSES = SCALE.replace("Projection Scale", "Lapse Rates")
FALLING = "age,qx\n" + "".join(f"{x},{Q[169 - x]}\n" for x in AGES[:-1]) + "110,1\n"
DOUBTFUL = {
    "life-table-ends-young": ("age,qx\n65,0.1\n66,0.2\n",),
    "unreachable-ages": (PLAIN + "111,0.5\n",),
    "guessed-q-column": (PLAIN.replace("qx", "Rate"),),
    "last-age-mismatch": (EXPORT + export(1, "1", rows("{x},{q}", ages=AGES[:-1])),),
    "possibly-not-mortality": (xml(LAPSES, xml_table(by_age())),),
    "q-falls-with-age": (FALLING,),
    "q-jump": (PLAIN.replace(f"70,{Q[70]}", "70,0.24"),),
    "q-units-mismatch": (PLAIN.replace("qx", "qx (%)"), "--units", "fraction"),
    "poor-mortality-fit": (PLAIN.replace(f"70,{Q[70]}", "70,0.06"), "--fit", "makeham"),
}


@pytest.fixture
def run(tmp_path):
    def run(text, *options):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        return pensionopt("life-table", tmp_path / "table.txt", *options)

    return run


@pytest.mark.parametrize("name", GOOD)
def test_each_layout_gives_the_same_table(run, name):
    done = run(*GOOD[name], "--json")
    assert done.status == 0, done.err
    assert [done.json[key] for key in ("q", "first_age", "last_age")] == [Q[65], 60, 110]
    assert done.json["annuity_due"] == pytest.approx(annuity(Q))
    assert done.json["warnings"] == done.json["warning_codes"] == []


@pytest.mark.parametrize("code", DOUBTFUL)
def test_each_warning_has_its_code(run, code):
    record = run(*DOUBTFUL[code], "--json").json
    assert record["warning_codes"] == [code]
    assert len(record["warnings"]) == 1


@pytest.mark.parametrize("words", BAD)
def test_doubt_is_refused_with_its_cause(run, words):
    done = run(*BAD[words])
    assert done.status == 2
    assert words in done.err


@pytest.mark.parametrize("own_ages", [True, False])
def test_a_workbook_of_periods_with_the_sexes_side_by_side(tmp_path, own_ages):
    book = Workbook(tmp_path / "t.xlsx")
    book.add_worksheet().write_row(0, 0, ["qx", "is the chance of dying between age x and x + 1"])
    for period, scale in (("2019-2021", 1), ("2018-2020", 0.9)):
        sheet = []
        sheet.append(["Made up life tables"])
        if own_ages:
            sheet.append(["Males", None, None, None, "Females"])
            sheet.append(["age", "mx", "qx", None, "age", "mx", "qx"])
        else:
            sheet.append(["Age", "Males", None, None, None, "Females"])
            sheet.append(["x", "mx", "qx", None, None, "mx", "qx"])
        for x in AGES:
            sheet.append([x, 0.3, 0.2, None, x if own_ages else None, 0.3, Q[x] * scale])
        page = book.add_worksheet(period)
        for row, cells in enumerate(sheet):
            page.write_row(row, 0, cells)
    book.close()
    command = ["life-table", tmp_path / "t.xlsx", "--json"]
    assert '--sheet to "2019-2021" or "2018-2020"' in pensionopt(*command).err
    command += ["--sheet", "2019-2021"]
    assert '--column "Males / qx" or --column "Females / qx"' in pensionopt(*command).err
    for name in ("Females / qx", "females"):
        assert pensionopt(*command, "--column", name).json["q"] == Q[65]


def test_a_table_that_ends_young_is_closed_with_a_warning(run):
    words = run("age,qx\n65,0.1\n66,0.2\n", "--rate", "0%").words
    assert "closed with q = 1 at age 67" in words
    assert "at 0% 2.6200" in words  # 1 + 0.9 + 0.9 * 0.8
    assert "understated" in words


def test_a_slip_is_pointed_out(run):
    assert "slip" in run(PLAIN.replace(f"70,{Q[70]}", "70,0.24")).words


def test_a_fitted_law_carries_a_short_table_on(run):
    record = run(rows("{x},{q}", ages=range(60, 86)), "--fit", "makeham", "--json").json
    assert record["annuity_due"] == pytest.approx(annuity(Q), abs=0.002)
    assert record["warnings"] == []


def test_published_xtbml():
    path = shared_file("soa_t3400_PubG2010_male_retiree.xml")
    record = pensionopt("life-table", path, "--age", 65, "--rate", 0.03, "--json").json
    assert [record[k] for k in ("first_age", "last_age", "q_last", "q")] == [50, 120, 1, 0.00913]
    assert record["annuity_due"] == pytest.approx(14.935182, abs=5e-7)
    assert record["warnings"] == []


@pytest.mark.parametrize(("rate", "value", "digits"), [("3%", 13.740507, 6), ("2.3%", 14.6344, 4)])
def test_published_social_security_table(rate, value, digits):
    path = shared_file("ssa_PerLifeTables_M_Hist_TR2020.csv")
    record = pensionopt("life-table", path, "--where", "Year=2017", "--rate", rate, "--json").json
    figures = [record[key] for key in ("first_age", "last_age", "q_last", "q", "warnings")]
    assert figures == [0, 119, 0.895041, 0.016013, []]
    assert round(record["annuity_due"], digits) == value


def survivors(age):
    return math.prod(1 - Q[x] for x in range(60, age))


def bands(pattern):
    """An abridged table of the same lives."""
    return "".join(
        pattern.format(
            x=x, to=x + 4, next=x + 5, q=1 - survivors(x + 5) / survivors(x), l=1e5 * survivors(x)
        )
        + "\n"
        for x in range(60, 110, 5)
    )


MIDDLES = "".join(f"{x}-{x + 4},{Q[x + 2]}\n" for x in range(60, 110, 5))
ABRIDGED = {
    "every fifth age": ("age,qx\n" + rows("{x},{q}", ages=AGES[::5]), []),
    "yearly rates by band": ("age,qx\n" + MIDDLES, []),
    "nqx": ("Age,nqx\n" + bands("{x}-{to} years,{q}") + "110+,1\n", []),
    "up to the next birthday": ("Age,5qx\n" + bands("{x}-{next},{q}"), []),
    "beside survivors": ("x,qx,lx\n" + bands("{x},{q},{l:.0f}"), []),
    "high rates": ("x,qx\n" + bands("{x},{q}"), ["guessed-q-period"]),
}


@pytest.mark.parametrize("name", ABRIDGED)
def test_an_abridged_table_gives_nearly_the_complete_tables_annuity(run, name):
    text, codes = ABRIDGED[name]
    record = run(text, "--json").json
    assert record["annuity_due"] == pytest.approx(annuity(Q), rel=0.002)
    assert any("interpolated" in note for note in record["notes"])
    assert record["warning_codes"] == codes


def test_a_table_from_birth_keeps_each_bands_chance(run):
    text = "Age,nqx\n<1,0.01\n1-4,0.004\n5-9,0.002\n10-14,0.003\n15+,1\n"
    record = run(text, "--age", 0, "--rate", 0, "--json").json
    assert (record["q"], record["last_age"]) == (pytest.approx(0.01), 14)
    assert record["warning_codes"] == ["life-table-ends-young"]


def test_rates_that_could_be_for_a_year_or_a_band_are_a_question(run):
    text = "age,qx\n70,0.05\n75,0.08\n80,0.13\n"
    assert "--q-covers year" in run(text).err
    assert run(text, "--age", 75, "--q-covers", "year", "--json").json["q"] == 0.08
    yearly = [
        run(text, "--age", x, "--q-covers", "band", "--json").json["q"] for x in range(75, 80)
    ]
    assert math.prod(1 - q for q in yearly) == pytest.approx(0.92)
    assert "would be ignored" in run(PLAIN, "--q-covers", "band").err


def test_employees_and_retirees(run):
    staff = {x: round(Q[x] / 2, 6) for x in range(60, 81)}
    text = "Age,Employee,Retiree\n" + "".join(f"{x},{staff.get(x, '')},{Q[x]}\n" for x in AGES)
    record = run(text, "--json").json
    assert (record["annuity_due"], record["warnings"]) == (pytest.approx(annuity(Q)), [])
    later = run(text, "--retirement-age", 70, "--json").json
    assert later["annuity_due"] == pytest.approx(annuity(Q | {x: staff[x] for x in range(60, 70)}))
    assert "would be ignored" in run(PLAIN, "--retirement-age", 70).err


@pytest.mark.parametrize(
    ("header", "scale", "flags"),
    [
        ("2033,2034", 1, ()),
        ("Male,Female", 1, ("--improvement-column", "Female")),
        ("2033,2034", 100, ("--improvement-units", "percent")),
    ],
)
def test_a_scale_is_refused_as_a_life_table_and_the_remedy_works(
    run, tmp_path, header, scale, flags
):
    falls = {x: 0.01 * min(1, (110 - x) / 20) for x in AGES}
    text = f"Age,{header}\n" + "".join(
        f"{x},{scale * r:.6f},{scale * r:.6f}\n" for x, r in falls.items()
    )
    for options in ((), ("--column", header.split(",")[1])):
        assert "--improvement, with --base-year and --year" in run(text, *options).err
    (tmp_path / "scale.csv").write_text(text, encoding="utf-8")
    options = ("--improvement", tmp_path / "scale.csv", "--base-year", 2032, "--year", 2035)
    if flags:
        assert " ".join(flags) in run(PLAIN, *options).err
    cohort = {x: Q[x] * (1 - falls[x]) ** (3 + x - 65) for x in AGES}
    record = run(PLAIN, *options, *flags, "--json").json
    assert record["annuity_due"] == pytest.approx(annuity(cohort))


@pytest.mark.parametrize("flag", ["--base-year", "--year", "--improvement-sheet"])
def test_flags_of_a_scale_need_one(run, flag):
    error = run(PLAIN, flag, 2020).err
    assert f"{flag} 2020" in error
    assert "set --improvement" in error


def test_a_published_scale_on_a_published_table():
    path, scale = (
        shared_file("soa_t3400_PubG2010_male_retiree.xml"),
        shared_file("soa_scale_mp2020.xlsx"),
    )
    options = ("--improvement", scale, "--base-year", 2010, "--year", 2025, "--json")
    record = pensionopt("life-table", path, *options).json
    assert (round(record["q"], 7), round(record["annuity_due"], 5)) == (0.0090601, 15.75569)


@pytest.mark.parametrize(
    ("number", "key", "value"),
    [
        (3123, "q", 0.011013),
        (3601, "q", 0.0195),
        (2332, "annuity_due", pytest.approx(16.13, abs=0.005)),
    ],
)
def test_published_files_of_several_tables(number, key, value):
    assert pensionopt("life-table", shared_file(f"soa_t{number}.xml"), "--json").json[key] == value


def test_published_factors_are_not_death_rates():
    assert "not death rates" in pensionopt("life-table", shared_file("soa_t3139.xml")).err


def test_ultimate_rates_by_age_at_issue(run):
    def select(x):
        return "".join(f'<Y t="{n + 1}">{0.9 * Q[max(x + n, 60)]}</Y>' for n in range(5))

    issued = range(55, 106)
    first = xml_table("".join(f'<Axis t="{x}"><Axis>{select(x)}</Axis></Axis>' for x in issued))
    for shift in (5, 0):
        values = "".join(f'<Y t="{x}">{Q[max(x + shift, 60)]}</Y>' for x in issued)
        assert run(xml(first, xml_table(f"<Axis>{values}</Axis>")), "--json").json["q"] == Q[65]


def test_a_select_period_of_one_year(run):
    def part(duration, values):
        axis = f"<AxisDef><AxisName>Duration</AxisName><MinScaleValue>{duration}</MinScaleValue>"
        return xml_table(values).replace("</AxisDef>", f"</AxisDef>{axis}</AxisDef>")

    text = xml(part(1, by_age(0.5)), part(2, by_age()))
    assert run(text, "--json").json["q"] == Q[65]
    assert "select rates" in run(text, "--block", 1).err
