"""An ARMA fit is the highest peak of the likelihood. The series are made up."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

from pensionopt.calibration import History, fit_returns
from pensionopt.calibration.fits._arma_optima import profile_fit


def deviance(series, ar, ma):
    """Of an ARMA(1, 1), from its whole covariance matrix, at the best mean and variance."""
    lag_one = (1 + ar * ma) * (ar + ma)
    lags = np.r_[1 + 2 * ar * ma + ma**2, lag_one * ar ** np.arange(len(series) - 1)]
    root = np.linalg.cholesky(toeplitz(lags))
    whitened, ones = np.linalg.solve(root, np.c_[series, np.ones(len(series))]).T
    residuals = whitened - ones * (ones @ whitened) / (ones @ ones)
    return len(series) * np.log(residuals @ residuals) + 2 * np.log(np.diag(root)).sum()


@pytest.mark.parametrize("seed", [0, 3, 8, 9, 12, 32])
def test_no_point_of_a_grid_is_likelier_than_the_fit(seed):
    years = [40, 60, 100][seed % 3]
    logs = 0.05 + 0.1 * np.random.default_rng(seed).normal(size=years + 50)[50:]
    fit = fit_returns(History(("x",), logs[:, None], None, None, (), ()), "arma", order=[1, 1])
    grid = 0.98 * np.cos(np.linspace(0, np.pi, 24))
    best = min(deviance(logs, ar, ma) for ar in grid for ma in grid)
    assert deviance(logs, fit.table["ar"][0], fit.table["ma"][0]) <= best + 0.002


@pytest.mark.parametrize(
    ("ar", "ma"), [([], [0.9]), ([0.5, -0.3], [-0.4]), ([0.2], [0.3, 0.1, 0.2])]
)
def test_the_likelihood_is_that_of_statsmodels(ar, ma):
    series = lfilter([1, 0.3], [1, -0.4], np.random.default_rng(1).normal(size=50))
    fit = profile_fit(series, np.array(ar), np.array(ma))
    figures = np.r_[fit.mean, ar, ma, fit.innovation_variance]
    theirs = ARIMA(series, order=(len(ar), 0, len(ma)), trend="c").loglike(figures)
    assert fit.bic == pytest.approx(len(figures) * np.log(50) - 2 * theirs, abs=1e-6)
