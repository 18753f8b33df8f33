"""A stored result of a plan valued from its cash flows, which are made up."""

import json

import pytest

from pensionopt.cli import main

STUDY = """
[plan]
cash_flows = [9, 8, 7, 6, 5, 4, 3, 2, 1]
valuation_rate = "3%"
membership = "stationary"
market = { curve = "flat" }
[returns]
model = "three-asset"
short_rate = { mean = 0.03, persistence = 0.7, shock = 0.03 }
equity = { premium = 0.02, rate_shock = -0.01, bond_shock = 0.02, own_shock = 0.12 }
bond = { premium = 0.005, rate_shock = -0.06, own_shock = 0.015 }
[policy]
spread_period = 5
weights = { equity = 0.3, bond = 0.7 }
"""


def test_a_stored_long_run_is_read_against_the_mean_liability(tmp_path, capsys):
    def printed(*arguments):
        with pytest.raises(SystemExit):
            main([str(word) for word in arguments])
        return capsys.readouterr().out

    study, stored = tmp_path / "study.toml", tmp_path / "result.json"
    study.write_text(STUDY)
    stored.write_text(printed("run", study, "--json"))
    metrics = json.loads(stored.read_text())["metrics"]
    share = metrics["mean_fund"] / metrics["mean_liability"]
    assert f"expected, in the long run {share:.1%}" in " ".join(printed("report", stored).split())
