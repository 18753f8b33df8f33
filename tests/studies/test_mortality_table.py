"""The [mortality] table of a study."""

import pytest

from pensionopt.models import InputError, Makeham
from pensionopt.studies.resolve._inputs import Inputs
from pensionopt.studies.resolve._mortality import resolve_mortality

LAW = {"a": 0.0006, "b": 0.000025, "c": 1.1}


def test_a_fit_recovers_the_law(tmp_path):
    q = [Makeham(**LAW).death_chance(age) for age in range(20, 100)]
    _, table = resolve_mortality({"first_age": 20, "q": q, "fit": "makeham"}, Inputs(tmp_path))
    assert table["makeham"] == pytest.approx(LAW, rel=1e-6)


def test_a_file_gives_way_to_its_figures(tmp_path):
    (tmp_path / "q.csv").write_text("age,q\n99,0.4\n100,0.5\n", encoding="utf-8")
    inputs = Inputs(tmp_path)
    model, table = resolve_mortality({"file": "q.csv"}, inputs)
    assert table == {"first_age": 99, "q": [0.4, 0.5]}
    assert resolve_mortality(table, inputs)[0] == model
    assert sum("closed with q = 1 at age 101" in note for note in inputs.said("notes")) == 1


@pytest.mark.parametrize(
    ("table", "key"),
    [
        ({}, "mortality"),
        ({"makeham": 3}, "mortality.makeham"),
        ({"makeham": LAW, "fit": "makeham"}, "mortality.fit"),
        ({"makeham": LAW | {"c": 1}}, "mortality.makeham.c"),
        ({"fiel": "q.csv"}, "mortality.fiel"),
        ({"file": "absent.csv"}, "mortality.file"),
        ({"first_age": 60, "q": [0.1], "sheet": "A"}, "mortality.sheet"),
        ({"first_age": 60, "q": [0.1], "fit": "makeham"}, "mortality.fit_ages"),
        ({"forces": [0.1, 0.2]}, "mortality.ages"),
    ],
)
def test_errors_name_the_key(tmp_path, table, key):
    with pytest.raises(InputError) as caught:
        resolve_mortality(table, Inputs(tmp_path))
    assert caught.value.key == key
