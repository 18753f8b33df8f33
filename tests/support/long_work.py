"""Made-up studies of each kind of long work. Those that read files get them written."""

import numpy as np

PLAN = {"liability": 1000, "benefits": 70, "valuation_rate": 0.05}
IID = {"model": "iid", "mean": 0.05, "sd": 0.12}
BEST_PERIOD = {
    "plan": PLAN,
    "returns": IID,
    "policy": {"spread_period": {"min": 1, "max": 40}},
    "optimize": {"minimize": "var_contribution"},
}
SWEEP = BEST_PERIOD | {"sweep": {"returns.sd": {"min": 0.1, "max": 0.25, "count": 150}}}
SEARCH = BEST_PERIOD | {
    "horizon": {"years": 30},
    "simulation": {"paths": 3000, "trials": 60, "seed": 5},
    "policy": {"spread_period": {"min": 1, "max": 30}, "smoothing_years": {"choices": [1, 5]}},
    "optimize": {"minimize": "sd_contribution", "subject_to": ["prob_funded_below(0.5) <= 0.2"]},
}


def history(folder, seed=0):
    returns = np.random.default_rng(seed).normal(0.06, 0.12, 50)
    lines = [f"{1970 + k},{value:.2%}" for k, value in enumerate(returns)]
    (folder / "returns.csv").write_text("\n".join(["Year,Fund", *lines]), encoding="utf-8")
    return {"model": "iid", "history": {"file": "returns.csv", "columns": {"fund": "Fund"}}}


def with_files(folder):
    """By name, studies that read files and have tasks to share."""
    fitted = BEST_PERIOD | {"returns": history(folder)}
    (folder / "staff.csv").write_text("age,service,salary\n30,5,40000\n55,25,60000\n")
    paths = np.random.default_rng(1).normal(0.05, 0.1, (60, 8))
    lines = [f"{s},{t + 1},{value:.2%}" for (s, t), value in np.ndenumerate(paths)]
    (folder / "paths.csv").write_text("\n".join(["scenario,year,fund", *lines]))
    members = {
        "plan": {
            "valuation_rate": 0.05,
            "members": "staff.csv",
            "scheme": {"accrual": 0.02, "retirement_age": 65, "salary_growth": 0.02},
        },
        "mortality": {"makeham": {"a": 5e-4, "b": 3e-5, "c": 1.1}},
        "horizon": {"years": 8},
    }
    scenarios = {"model": "scenarios", "file": "paths.csv", "columns": {"fund": "fund"}}
    return {
        "sweep": fitted | members | {"sweep": {"returns.history.last_year": [2000, 2010, 2019]}},
        "batches": fitted
        | {
            "policy": {"spread_period": 5},
            "sweep": {"policy.spread_period": [2, 9, 90], "plan.benefits": [60, 70, 80]},
        },
        "bootstrap": fitted | {"uncertainty": {"samples": 12}},
        "sensitivity": fitted | members | {"sensitivity": {"inputs": ["plan.scheme.accrual"]}},
        "search": BEST_PERIOD | members | {"returns": scenarios, "simulation": {"trials": 16}},
    }
