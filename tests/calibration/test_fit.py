"""Each fit recovers the model that made the data, and knows how well."""

from dataclasses import replace

import numpy as np
import pytest

from pensionopt.calibration import History, fit_returns
from pensionopt.models import InputError
from pensionopt.studies.file._tables import RETURN_MODELS
from support.command import dig

TRUTHS = {
    "iid": {"mean": 0.06, "sd": 0.18},
    "arma": {"mean": 0.05, "log_sd": 0.15, "ar": [0.5], "ma": [0.3]},
    "assets": {
        "assets": {"a": {"mean": 0.08, "sd": 0.2}, "b": {"mean": 0.03, "sd": 0.07}},
        "correlations": [["a", "b", 0.4]],
    },
    "var": {
        "assets": {
            "a": {"mean": 0.08, "shock": 0.2, "lags": {"a": 0.1, "b": 0.9}},
            "b": {"mean": 0.03, "shock": 0.03, "lags": {"a": -0.04, "b": 0.6}},
        },
        "correlations": [["a", "b", -0.3]],
    },
    "three-asset": {
        "short_rate": {"mean": 0.03, "persistence": 0.7, "shock": 0.03},
        "equity": {"premium": 0.02, "rate_shock": -0.03, "bond_shock": 0.02, "own_shock": 0.12},
        "bond": {"premium": 0.01, "rate_shock": -0.05, "own_shock": 0.03},
    },
}


def history(logs, names=("x",)):
    return History(tuple(names), np.reshape(logs, (len(logs), -1)), None, None, (), ())


def simulate(model, years, samples, **changes):
    returns = RETURN_MODELS[model](**TRUTHS[model] | changes)
    space, random = returns._state_space(), np.random.default_rng(1)
    state, logs = np.zeros((samples, len(space.transition))), []
    for _ in range(years + 50):
        shocks = random.standard_normal((samples, space.asset_shocks.shape[1]))
        logs.append(space.means + state @ space.state_loadings.T + shocks @ space.asset_shocks.T)
        state = state @ space.transition.T + shocks @ space.state_shocks.T
    return [history(one, returns.asset_names or "x") for one in np.swapaxes(logs[50:], 0, 1)]


def figure(table, key):
    return dig(table, "correlations.0.2" if key.startswith("correlations") else key)


def count_figures(value):
    if isinstance(value, dict | list):
        return sum(map(count_figures, value.values() if isinstance(value, dict) else value))
    return isinstance(value, float)


@pytest.mark.parametrize("model", TRUTHS)
def test_figures_are_recovered_and_errors_match_the_scatter(model):
    options, samples, slack = ({"order": [1, 1]}, 30, 0.35) if model == "arma" else ({}, 400, 0.15)
    fits = [fit_returns(one, model, **options) for one in simulate(model, 300, samples)]
    assert len(fits[0].standard_errors) == count_figures(TRUTHS[model])
    for key in fits[0].standard_errors:
        found = np.array([figure(fit.table, key) for fit in fits])
        error = np.mean([fit.standard_errors[key] for fit in fits])
        assert found.mean() == pytest.approx(figure(TRUTHS[model], key), abs=0.5 * error), key
        assert error == pytest.approx(found.std(ddof=1), rel=slack), key


def test_the_order_is_chosen_and_the_options_repeat_it(recwarn):
    (sample,) = simulate("arma", 300, 1, ar=[0.75], ma=[])
    fit = fit_returns(sample, "arma")
    assert fit.options == {"order": [1, 0]}
    again = fit_returns(replace(sample, log_returns=sample.log_returns), "arma", **fit.options)
    assert again.table == fit.table
    assert not recwarn.list


def test_a_short_sample_and_a_near_unit_root_are_warned_of():
    assert "only 12 years" in fit_returns(simulate("iid", 12, 1)[0], "iid").warnings[0]
    (slow,) = simulate("arma", 500, 1, ar=[0.97], ma=[])
    assert "unit root" in fit_returns(slow, "var").warnings[0]
    assert "unit root" in fit_returns(slow, "arma", order=[1, 0]).warnings[0]


@pytest.mark.parametrize(
    ("logs", "model", "options", "message"),
    [
        (np.full(20, 0.05), "arma", {}, "constant"),
        (np.full(20, 0.05), "var", {}, "constant"),
        (0.01 * 1.2 ** np.arange(20), "var", {}, "not stationary"),
        (np.sin(np.arange(9)), "arma", {"order": [2, 2]}, "needs 19 years"),
        (np.sin(np.arange(9)), "arma", {"order": [True, 0]}, "not the order"),
        (np.sin(np.arange(9)), "iid", {"order": [1, 0]}, "would ignore"),
        (np.sin(np.arange(9)), "var", {"short_rate": "cash"}, "no column"),
        (np.sin(np.arange(9)), "three-asset", {}, "named equity"),
    ],
)
def test_what_cannot_be_fitted_is_refused(logs, model, options, message):
    with pytest.raises(InputError, match=message):
        fit_returns(history(logs), model, **options)
