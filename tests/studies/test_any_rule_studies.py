"""[any_rule] and method = "table" through the command line."""

import pytest

from support.command import run_json

STUDY = {
    "plan": {
        "liability": 100,
        "benefits": 6,
        "payroll": 25,
        "valuation_rate": 0.06,
        "growth": 0.025,
    },
    "returns": {
        "model": "assets",
        "assets": {
            "equity": {"mean": 0.08, "sd": 0.17},
            "property": {"mean": 0.07, "sd": 0.13},
            "bond": {"mean": 0.04, "sd": 0.06},
        },
    },
    "policy": {"spread_period": 8, "weights": {"equity": 0.3, "property": 0.2, "bond": "rest"}},
}
FREE = {"equity": {"min": 0, "max": 1}, "property": {"min": 0, "max": 1}, "bond": "rest"}
GROWTH_CAP = "weights.equity + weights.property <= 0.7"


def most_in_growth(rule):
    path = rule["policy"]["glide_path"]["weights"]
    return max(map(sum, zip(path["equity"], path["property"], strict=True)))


def test_the_table_runs_as_it_is_and_pays_the_expenses(tmp_path):
    plan = STUDY["plan"] | {"expenses": "2%"}
    asked = {"plan": plan, "any_rule": {"weights": FREE, "subject_to": GROWTH_CAP}}
    rule = run_json(tmp_path, STUDY | asked).json["any_rule"]
    assert most_in_growth(rule) == pytest.approx(0.7, abs=1e-6)
    pasted = {"plan": plan, "policy": rule["policy"], "simulation": {"paths": 20_000}}
    simulated = run_json(tmp_path, STUDY | pasted).json
    assert "heavy-tails" not in simulated["warning_codes"]
    for name, value in rule["metrics"].items():
        error = simulated["standard_errors"][name]
        assert simulated["metrics"][name] == pytest.approx(value, abs=4 * error), name


def test_a_sweep_has_the_best_rule_under_each_optimum_and_keeps_its_group_limits(tmp_path):
    limits = ["sd_fund <= risk", "mean_fund >= liability", GROWTH_CAP]
    swept = {
        "policy": {"spread_period": {"min": 1, "max": 30}, "weights": FREE},
        "optimize": {"minimize": "var_contribution", "subject_to": limits},
        "constants": {"risk": 10},
        "sweep": {"constants.risk": [1, 14, 18]},
        "any_rule": {"weights": FREE},
    }
    impossible, *rows = run_json(tmp_path, STUDY | swept).json["rows"]
    assert impossible["any_rule"]["status"] == "infeasible"
    for row in rows:
        rule = row["any_rule"]
        assert rule["metrics"]["var_contribution"] < 0.9 * row["metrics"]["var_contribution"]
        assert most_in_growth(rule) < 0.7 + 1e-6


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"horizon": {"years": 10}}, "not a horizon"),
        ({"simulation": {}}, "Remove [simulation]"),
        (
            {
                "returns": {"model": "var", "assets": {"bond": {"mean": 0.04, "shock": 0.1}}},
                "policy": {"spread_period": 5},
            },
            '"var"',
        ),
        ({"any_rule": {"weights": {"gold": 1}}}, "any_rule.weights.gold"),
        ({"any_rule": {"subject_to": GROWTH_CAP}}, "the mix is held"),
        (
            {"any_rule": {"weights": FREE, "subject_to": "var_fund <= 5"}},
            "only limits on the weights",
        ),
        ({"any_rule": {"weights": FREE, "subject_to": "weights.equity >= 2"}}, "Widen them"),
    ],
)
def test_what_is_not_covered_is_refused(tmp_path, changes, message):
    finished = run_json(tmp_path, STUDY | {"any_rule": {}} | changes)
    assert (finished.status, message in " ".join(finished.err.split())) == (2, True)


def test_a_table_is_straight_between_its_points_and_carries_on_outside(tmp_path):
    table = {"funded_ratio": [0.8, 1.0, 1.2], "contribution": [0.1, 0.04, 0.03]}
    study = {"policy": {"method": "table", "table": table}, "horizon": {"years": 1}}
    study["stress"] = {"baseline": {}}
    for assets, paid in ((60, 16), (90, 7), (140, 2)):
        plan = {"plan": STUDY["plan"] | {"assets": assets}}
        years = run_json(tmp_path, study | plan).json["stress"]["baseline"]["years"]
        assert years[0]["contribution"] == pytest.approx(paid)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"contribution": [0.1]}, "not a list of 2 contributions"),
        ({"contribution": [10, 4]}, '"10%"'),
        ({"funded_ratio": [80, 100]}, '"80%"'),
        ({"state": [0.01, 0.03]}, "needs 2 rows"),
        ({"state": [0.01, 0.03], "contribution": [[0.1, 0], [0.1, 0]]}, "no short rate"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, table, message):
    table = {"funded_ratio": [0.8, 1.0], "contribution": [0.1, 0.04]} | table
    policy = {"method": "table", "table": table, "weights": {"bond": 1}}
    finished = run_json(tmp_path, STUDY | {"policy": policy, "simulation": {}})
    assert (finished.status, message in " ".join(finished.err.split())) == (2, True)


def test_the_aggregate_method_is_compared_as_its_spread_factor_is(tmp_path):
    mix, asked = {"weights": STUDY["policy"]["weights"]}, STUDY | {"any_rule": {"weights": FREE}}
    aggregate = {"policy": mix | {"method": "aggregate"}}
    aggregate["plan"] = STUDY["plan"] | {"present_value_salaries": 250}
    first, second = (
        run_json(tmp_path, asked | changes).json["any_rule"]
        for changes in (aggregate, {"policy": mix | {"spread_factor": 0.1}})
    )
    assert first["gain"] == pytest.approx(second["gain"])
