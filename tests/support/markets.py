"""Made-up assets: their model, ln(1 + mean) of each, and the covariance of their logarithms."""

import numpy as np

from pensionopt.models import AssetReturns


def market(count, seed=0):
    rng = np.random.default_rng(seed)
    names, sd = [f"asset {k}" for k in range(count)], rng.uniform(0.02, 0.25, count)
    means = 0.02 + 0.3 * sd + rng.normal(0, 0.005, count)
    correlation = np.corrcoef(
        rng.normal(size=(count, 3 * count)) + 0.7 * rng.normal(size=3 * count)
    )
    returns = AssetReturns(
        assets={name: {"mean": m, "sd": s} for name, m, s in zip(names, means, sd, strict=True)},
        correlations=[
            (names[j], names[k], correlation[j, k]) for k in range(count) for j in range(k)
        ],
    )
    log_sd = np.sqrt(np.log1p((sd / (1 + means)) ** 2))
    return returns, np.log1p(means), correlation * np.outer(log_sd, log_sd)
