"""However a made-up history is saved, it reads the same; however it is damaged, nothing crashes."""

import calendar
import contextlib
import csv
import datetime
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from pensionopt.calibration import HistoryFile, read_history
from pensionopt.models import InputError

SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=100)
COLUMNS = {"equity": "Actions cotées", "bond": "Bonds"}
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m", "%b %Y", "%d-%b-%y", "%B %d, %Y"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("histories") / "made-up.txt"


def as_text(rows, separator):
    if separator == " ":
        return "".join("".join(f"{cell:>22}" for cell in row) + "\n" for row in rows)
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


@st.composite
def saved_histories(draw):
    """The text of a file, what it holds, and the yearly log returns that it should give."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    years, step, values = pick(3, 5), pick(1, 3, 12), pick("returns", "prices")
    months = [(2001 + y, m) for y in range(years) for m in range(step, 13, step)]
    figures = rng.normal(0.5, 3, (len(months), 2)).round(2)
    logs = np.log1p(figures / 100)
    if values == "prices":
        months.insert(0, (2000, 12))
        figures = (1000 * np.exp(np.vstack([[0, 0], logs]).cumsum(axis=0))).round(2)
        logs = np.diff(np.log(figures), axis=0)
    mark, grouping = pick((".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"))
    suffix = pick("%", " %") if values == "returns" else ""
    negative = pick("-{}", "({})", "−{}")

    def spell(figure):
        text = f"{abs(figure):_.2f}".replace(".", mark).replace("_", grouping) + suffix
        return negative.format(text) if figure < 0 else text

    form = pick(*DATES)
    dates = [datetime.date(y, m, calendar.monthrange(y, m)[1]).strftime(form) for y, m in months]
    rows = [[date, *map(spell, row)] for date, row in zip(dates, figures, strict=True)]
    rows = rows[:: pick(1, -1)]
    rows.insert(draw(st.integers(0, len(rows))), [])
    case = pick(str, str.upper, " {} ".format)
    header = [pick("Date", "", "As of"), *map(case, COLUMNS.values())]
    above = pick([], [["Made up, in 2020"], []], [["", "Assets", ""]])
    below = pick([], [["Average", spell(1), spell(2)]], [[], ["Source: made up; 2020"]])
    text = as_text([*above, header, *rows, *below], pick(",", ";", "\t", "|", " "))
    return text, values, logs.reshape(years, -1, 2).sum(axis=1)


@SEEDED
@given(
    saved_histories(),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_every_way_of_saving_gives_the_same_returns(path, saved, codec, ending):
    text, values, expected = saved
    text = text.replace("−", "–") if codec == "cp1252" else text
    path.write_bytes(text.replace("\n", ending).encode(codec))
    history = read_history(HistoryFile(file=path, columns=COLUMNS, values=values))
    assert history.first == 2001
    assert_allclose(history.log_returns, expected, atol=1e-12)


@SEEDED
@given(
    saved_histories(),
    st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 40), st.text('0129,.;"\n\t %-/#eQ', max_size=6)),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from([COLUMNS, {"a": "#2"}, {"a": "#1"}]),
)
def test_damage_gives_a_message_or_finite_returns(path, saved, edits, columns):
    text, values, _ = saved
    for share, length, insert in edits:
        at = int(share * len(text))
        text = text[:at] + insert + text[at + length :]
    path.write_text(text, encoding="utf-8")
    with contextlib.suppress(InputError):
        history = read_history(HistoryFile(file=path, columns=columns, values=values))
        assert np.isfinite(history.log_returns).all()
