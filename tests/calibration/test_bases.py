"""Reading amortization bases. Every table written here is made up."""

import pytest
import xlsxwriter

from pensionopt.calibration import BasesFile, read_bases
from pensionopt.models import AmortizationBase, InputError
from pensionopt.models.values._caution import codes_of
from support.shared import shared_file

PLAIN = "name,balance,years\nLoss,1207,10\nGain,-301,15\nChange,512,20\n"
PAID = "name,balance,years,payment\nLoss,1207,10,151\nGain,-301,15,-29\n"
DATED = "set up,name,balance,years\nVarious,A,1207,10\n2010,B,-301,15\nVarious,C,512,20\n"
BALANCES = [1207, -301, 512]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "bases.csv").write_text(text, encoding="utf-8")
        return read_bases(BasesFile(file="bases.csv", **options), tmp_path)

    return read


def each(reading, key="balance"):
    return [getattr(base, key) for base in reading.bases]


def test_a_table_as_a_report_prints_it(read):
    reading = read(
        "Made-up plan\n\n"
        "Description,Original balance,Original period,Outstanding balance ($000),"
        "Remaining period,Amortization payment ($000)\n"
        'Loss,"$2,000",20,"$1,207.5",10,$151\nGain,(400),20,$(301),15,(29)\n'
        'Change,512,20,512,20,$ -\nTotal,,,"$1,419",,$122\n'
    )
    assert each(reading) == [1207.5, -301, 512]
    assert each(reading, "years") == [10, 15, 20]
    assert each(reading, "payment") == [151, -29, 0]
    assert reading.unit == 1000
    assert codes_of(reading.warnings) == ["bases-years-after-payment"]
    notes = " ".join(reading.notes)
    assert "3 bases, with a total balance of 1,418.5 and a total payment this year of 122" in notes
    assert "row 6, so nothing is paid this year" in notes


@pytest.mark.parametrize(
    "header",
    [
        "Amortization,Outstanding,Remaining\nBase,Balance,Period\n",
        "Made-up plan,,Remaining\nName,Balance,Years\n",
        "Name,Balance,Years\n(short),($),remaining\n",
        "Description,Outstanding,Remaining\n,Balance,Period\n",
    ],
)
def test_names_under_a_header_of_two_rows(read, header):
    reading = read(header + PLAIN.partition("\n")[2])
    assert each(reading, "name") == ["Loss", "Gain", "Change"]
    assert each(reading) == BALANCES


def test_a_workbook_with_a_title_and_stacked_headers(tmp_path):
    rows = [
        ["Made-up plan (dollars in millions)"],
        [],
        ["", "Initial", "Outstanding", "Remaining"],
        ["Description", "Balance", "Balance", "Period"],
        ["Loss", 20, 12.5, 10],
        ["Gain", -4, -3.1, 15],
    ]
    with xlsxwriter.Workbook(tmp_path / "bases.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    reading = read_bases(BasesFile(file=tmp_path / "bases.xlsx"))
    assert (each(reading), reading.unit, reading.warnings) == ([12.5, -3.1], 1e6, ())


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN + "Total,1419,\n",
        PLAIN + "Plan total,1418,14.2\n",
        PLAIN + ",1418,\n",
        PLAIN + "Unfunded liability,1418,\n",
        PLAIN.replace("Change", "Subtotal,906,\nChange") + "Subtotal,512,\nTotal,1418,\n",
        PLAIN.replace("Loss", "Total,1418,\nLoss"),
        PLAIN.replace("Loss", "Average pay").replace("Change", "Mean age"),
        PLAIN.replace("Change", "Paid off,-,-\nChange"),
        DATED,
    ],
)
def test_every_base_is_counted_and_no_total(read, text):
    reading = read(text)
    assert (each(reading), reading.warnings) == (BALANCES, ())


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (PLAIN + "Total,1425,\n", "bases-total-differs"),
        (PAID + "Total,906,,180\n", "bases-total-differs"),
        (PLAIN + ",1418,14\n", "bases-possible-total"),
        (PLAIN + "Net,1418,14\n", "bases-possible-total"),
        (PAID.replace("payment", "2025 contribution"), "bases-unused-column"),
        ("balance,years,Ramp\n1207,10,5\n", "bases-unused-column"),
        (PAID.replace("151", "151000").replace("29", "29000"), "bases-odd-payments"),
        (PAID.replace("151", "-151").replace("-29", "29"), "bases-odd-payments"),
        (PAID.replace("151", "").replace("-29", ""), "bases-odd-payments"),
    ],
)
def test_doubts_are_warnings(read, text, code):
    assert codes_of(read(text).warnings) == [code]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PLAIN.replace(",15", ",-15"), {}, r'row 3 .*"Gain".*negative years'),
        (PLAIN.replace(",20", ","), {}, r'row 4 .*no years.*schedules = \{ "Change" ='),
        (DATED.replace("512", "5l2"), {}, "row 4.*not a number"),
        (DATED.replace("1207", "12O7"), {}, "row 2.*not a number"),
        (DATED.replace("512", ""), {}, "row 4 .*no balance"),
        (PLAIN.replace("-301", ""), {}, "row 3 .*no balance"),
        (PLAIN.replace("Gain", "Total disability"), {}, "row 3 .*named like a total"),
        (PLAIN.replace("years", "Original period"), {}, "columns.years"),
        (PAID.replace("151", "#N/A"), {}, "row 2 .*for its payment"),
        (PAID.replace("10,151", "0,"), {}, "row 2 .*no payment is left"),
        (PAID.replace("151", "2%").replace("-29", "-1%"), {}, "percentages"),
        ("balance,years,ramp up\n1207,10,2.5\n", {}, "row 2 .*ramp_up"),
        (PLAIN, {"schedules": {"Chang": [1]}}, 'Did you mean "Change"'),
        (PLAIN, {"schedules": {"Change": []}}, "row 4 .*0 payments"),
        (PLAIN.replace("Gain", "Loss"), {"schedules": {"Loss": [1]}}, "share this name"),
        (PLAIN, {"columns": {"years": "balance"}}, "same column"),
        (PLAIN, {"columns": {"yeers": "years"}}, "unknown key"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_payments_are_put_in_the_unit_of_the_balances(read):
    text = "balance ($ millions),years,payment ($000)\n12.5,10,1500\n"
    reading = read(text, columns={"payment": "payment ($000)"})
    assert (each(reading, "payment"), reading.unit, reading.warnings) == ([1.5], 1e6, ())


def test_a_payment_column_can_be_declined(read):
    assert each(read(PAID, columns={"payment": ""}), "payment") == [None, None]


def test_blank_ramps_take_the_defaults(read):
    reading = read("balance,years,Ramp up,ramp_down,payments made\n1207,10,5,4,2\n512,20,,-,\n")
    assert reading.bases == (
        AmortizationBase(balance=1207, years=10, ramp_up=5, ramp_down=4, payments_made=2),
        AmortizationBase(balance=512, years=20),
    )


def test_schedules_and_more(read):
    more = [{"balance": 7, "years": 2}]
    reading = read(PAID.replace(",15,", ",,"), schedules={"gain": [-200, -120]}, more=more)
    assert each(reading, "payments") == [None, (-200, -120), None]
    assert codes_of(reading.warnings) == ["bases-schedule-differs"]


def test_where_keeps_one_plan_and_its_total(read):
    text = "plan,name,balance,years\nA,X,11,5\nA,Y,23,6\nA,Total,34,\nB,X,57,7\n,Total,91,\n"
    reading = read(text, where={"plan": "A"})
    assert (each(reading), reading.warnings) == ([11, 23], ())


def test_florida():
    source = BasesFile(file=shared_file("plans/florida-frs-2022/bases.csv"))
    with pytest.raises(InputError, match='"balance_2022" and "balance_2023"'):
        read_bases(source)
    columns = {"balance": "balance_2022", "years": "years_2023", "payment": "payment_fy2023"}
    source = source.replace(columns=columns)
    with pytest.raises(InputError, match=r"row 28 .*2019 Method Changes"):
        read_bases(source)
    source = source.replace(schedules={"2019 Method Changes": [-380499, -369529]})
    reading = read_bases(source)
    assert (len(reading.bases), sum(each(reading)), reading.warnings) == (35, 38_255_546, ())
    assert each(reading, "payment")[-3:] == [0, 0, 0]

    columns |= {"balance": "balance_2023", "payment": "payment_fy2024"}
    later = read_bases(
        source.replace(columns=columns, schedules={"2019 Method Changes": [-369529]})
    )
    paid = sum(filter(None, each(later, "payment"))) - 369529
    assert paid == pytest.approx(2_637_193, abs=1)


def test_calpers_balances_roll_forward_as_published():
    source = BasesFile(file=shared_file("plans/calpers-state-misc-2018/bases.csv"))
    now = read_bases(
        source.replace(columns={"balance": "balance_2018", "payment": "payment_fy2019"})
    )
    later = read_bases(
        source.replace(columns={"balance": "balance_2019", "payment": "payment_fy2020"})
    )
    assert (len(now.bases), now.warnings) == (21, ())
    rolled = [base.balance * 1.07 - base.payment * 1.07**0.5 for base in now.bases]
    assert rolled == pytest.approx(each(later), abs=1.5)
