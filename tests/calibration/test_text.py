import codecs

import pytest

from pensionopt.calibration.tables._text import read_text
from pensionopt.models import InputError

TEXT = 'title = "Société, £5"\nrate = 0.05\n'


def read(tmp_path, data, **options):
    path = tmp_path / "study.toml"
    path.write_bytes(data)
    return read_text(path, **{"limit": 10_000, **options})


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_line_ending_gives_the_same_text(tmp_path, codec, ending):
    assert read(tmp_path, TEXT.replace("\n", ending).encode(codec)) == TEXT


def test_another_script_is_detected(tmp_path):
    text = 'title = "Годовая доходность пенсионного фонда за последние двадцать лет"\n'
    assert read(tmp_path, text.encode("cp1251")) == text


def test_a_stated_encoding_is_used(tmp_path):
    assert read(tmp_path, "Łódź".encode("cp1250"), encoding="cp1250") == "Łódź"


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", {}, "not a text file"),
        (b"x" * 11, {"limit": 10}, "over the limit"),
        (b"abc", {"encoding": "klingon"}, "not a known text encoding"),
        (b"abc", {"encoding": "hex"}, "not a known text encoding"),
        (b"caf\xe9", {"encoding": "utf-8"}, "not in this encoding"),
        (codecs.BOM_UTF8 + b"abc", {"encoding": "cp1252"}, "marked as UTF-8"),
        (codecs.BOM_UTF16_LE + b"a\x00b", {}, "begins as UTF-16"),
    ],
)
def test_unusable_content_is_refused(tmp_path, data, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, data, **options)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("studdy.toml", 'Did you mean "study.toml"'),
        ("nowhere/study.toml", "no such file"),
        ("study.toml/inside", "no such file"),
        (".", "a folder"),
        ("a\x00b", "cannot be the name"),
    ],
)
def test_unusable_paths_are_refused(tmp_path, name, message):
    (tmp_path / "study.toml").touch()
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / name, limit=100)


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        ("年龄,死亡率\n60,0.01\n", "gbk"),
        ("姓名,年龄,工资\n", "gbk"),
        ("养老金计划成员的年龄和工资\n", "gbk"),
        ("연령,사망률\n60,0.01\n", "cp949"),
        ("국민연금 가입자의 나이와 급여\n", "cp949"),
        ("年齢,死亡率\n厚生年金の加入者\n", "cp932"),
        ("退休金計畫成員的年齡與薪資\n", "cp950"),
    ],
)
def test_scripts_that_share_their_bytes_are_told_apart(tmp_path, text, codec):
    assert read(tmp_path, text.encode(codec)) == text


def test_a_stray_byte_leaves_the_rest_of_utf8_as_it_is(tmp_path):
    assert (
        read(tmp_path, "Société, Łódź, Zürich ".encode() + b"\xa35") == "Société, Łódź, Zürich £5"
    )
