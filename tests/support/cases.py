"""Plans and return models that many tests use. All but Huang & Cairns' figures are made up."""

from pensionopt.models import (
    ArmaReturns,
    AssetReturns,
    IidReturns,
    Plan,
    ThreeAssetReturns,
    VarReturns,
    model_plan,
)

UNIT_PLAN = Plan(liability=1, normal_cost=0.2, valuation_rate=0.05)
IID = IidReturns(mean=0.05, sd=0.2)
PAPER_PLAN = Plan(liability=model_plan(0.02).liability, benefits=40, valuation_rate=0.02)
PAPER_RETURNS = ThreeAssetReturns(
    mixing="log-linear",
    short_rate={"mean": 0.03, "persistence": 0.7, "shock": 0.03},
    equity={"premium": 0.02, "rate_shock": -0.03, "bond_shock": 0.02, "own_shock": 0.12},
    bond={"premium": 0.01, "rate_shock": -0.05, "own_shock": 0.03},
)
NAMED_ASSETS = AssetReturns(
    assets={
        "equity": {"mean": 0.08, "sd": 0.18},
        "property": {"mean": 0.06, "sd": 0.12},
        "bond": {"mean": 0.04, "sd": 0.07},
        "cash": {"mean": 0.02, "sd": 0.01},
    },
    correlations=[("equity", "property", 0.5), ("bond", "equity", 0.1), ("cash", "bond", 0.3)],
)
VAR = VarReturns(
    assets={
        "equity": {
            "mean": 0.07,
            "shock": 0.16,
            "lags": {"equity": -0.1, "cash": -0.5, "value": 0.3},
        },
        "bond": {"mean": 0.04, "shock": 0.07, "lags": {"cash": 0.8}},
        "cash": {"mean": 0.03, "shock": 0.012, "lags": {"cash": 0.6, "equity": 0.02}},
    },
    factors={"value": {"mean": 0.04, "shock": 0.03, "lags": {"value": 0.5}}},
    correlations=[("equity", "value", -0.6), ("bond", "cash", -0.3)],
    short_rate="cash",
)
THREE_WEIGHTS = {"equity": 0.4, "bond": 0.3, "cash": 0.3}


def arma(ar=(), ma=(), log_sd=0.1, mean=0.04):
    return ArmaReturns(mean=mean, log_sd=log_sd, ar=ar, ma=ma)


# Every kind of return model, with weights where it needs them.
EVERY_MODEL = {
    "iid": (IidReturns(mean=0.04, sd=0.12), None),
    "white noise": (arma(), None),
    "AR(1)": (arma([0.5]), None),
    "AR(2)": (arma([0.6, -0.4]), None),
    "MA(1)": (arma(ma=[0.4]), None),
    "MA(2)": (arma(ma=[0.4, -0.2]), None),
    "ARMA(1,1)": (arma([0.3], [0.5]), None),
    "ARMA(3,2)": (arma([0.3, -0.2, 0.1], [0.2, 0.3]), None),
    "log-linear": (PAPER_RETURNS, THREE_WEIGHTS),
    "rebalanced": (PAPER_RETURNS.replace(mixing="rebalanced"), THREE_WEIGHTS),
    "var": (VAR, THREE_WEIGHTS),
    "named assets": (NAMED_ASSETS, {"equity": 0.3, "property": 0.2, "bond": 0.4, "cash": 0.1}),
}
MOMENTS = ("mean_fund", "var_fund", "mean_contribution", "var_contribution")
