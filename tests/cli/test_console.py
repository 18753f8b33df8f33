"""What Windows consoles and shells do to arguments and output. The returns are made up."""

import io
import sys
import tomllib
from types import SimpleNamespace

import pytest
import typer.core

from pensionopt.cli import main

ROWS = "2001,10%\n2002,-5%\n2003,7%\n2004,12%\n"


@pytest.mark.parametrize("encoding", ["cp932", "cp1252", "ascii", "utf-8"])
def test_a_redirected_fit_is_valid_toml_with_the_same_names(tmp_path, monkeypatch, encoding):
    name = "株式 é ± 𠮷"
    (tmp_path / "r.csv").write_text(f"Year,{name}\n{ROWS}", encoding="utf-8")
    out = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    monkeypatch.setattr(sys, "stdout", out)
    with pytest.raises(SystemExit, match="0"):
        main(["fit", str(tmp_path / "r.csv"), "--model", "assets", "--column", name])
    out.flush()
    assert list(tomllib.loads(out.buffer.getvalue().decode())["returns"]["assets"]) == [name]


def test_a_header_is_not_expanded_as_a_wildcard_on_windows(tmp_path, monkeypatch, capsys):
    (tmp_path / "r.csv").write_text(f"Year,r*\n{ROWS}", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(typer.core.os) | {"name": "nt"}))
    monkeypatch.setattr("pensionopt.cli.gc", SimpleNamespace(set_threshold=int, freeze=int))
    monkeypatch.setattr(
        sys, "argv", ["pensionopt", "fit", "r.csv", "--model=assets", "--column", "r*"]
    )
    with pytest.raises(SystemExit, match="0"):
        main()
    assert list(tomllib.loads(capsys.readouterr().out)["returns"]["assets"]) == ["r*"]
