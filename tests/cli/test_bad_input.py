"""Bad input gets exit 2 and one message with the key, the value and the remedy."""

import pytest

from support.command import pensionopt

IID, PAPER = "spread-period", "steadiest-contributions"
THREE = "{a={mean=0.05,sd=0.1}, b={mean=0.05,sd=0.1}, c={mean=0.05,sd=0.1}}"


def assets(correlations):
    return f'returns={{model="assets", assets={THREE}, correlations={correlations}}}'


def assert_refused(finished, *phrases):
    assert (finished.status, finished.out) == (2, "")
    assert finished.err.count("\n") == 1
    for phrase in phrases:
        assert phrase in finished.err


@pytest.mark.parametrize(
    ("example", "setting", "phrases"),
    [
        (IID, "returns.mean=5", ["returns.mean = 5", '"5%"']),
        (IID, "returns.sd=20", ["returns.sd = 20", '"20%"']),
        (IID, "returns.sd=-0.2", ["returns.sd = -0.2", "0 or more"]),
        (IID, "returns.mean=nan", ["returns.mean = nan", "finite"]),
        (IID, "returns.mean=true", ["returns.mean = true", "not a number"]),
        (IID, "returns.mean=five", ['returns.mean = "five"', '"5%"']),
        (IID, "returns.mean=", ["returns.mean", "missing"]),
        (IID, "returns.maen=0.05", ["returns.maen", 'Did you mean "mean"']),
        (IID, "returns.ar=[0.5]", ["returns.ar = [0.5]", "ignore", '"arma"']),
        (IID, "returns.model=arima", ['Did you mean "arma"']),
        (
            IID,
            'returns={model="arma",mean=0.05,log_sd=0.1,ar=[0.6,0.5]}',
            ["returns.ar = [0.6, 0.5]", "not stationary"],
        ),
        (
            IID,
            'returns={model="arma",mean=0.05,log_sd=0.1,ar=0.6}',
            ["returns.ar = 0.6", "square brackets"],
        ),
        (IID, 'returns={model="arma",mean=0.05,log_sd=0.1,ma=[inf]}', ["returns.ma.0 = inf"]),
        (
            IID,
            assets('[["a","b",0.9],["a","c",0.9],["b","c",-0.9]]'),
            ["returns.correlations", "-0.9", "shrink"],
        ),
        (IID, assets('[["a","b",0.9],["b","a",0.1]]'), ["twice"]),
        (IID, assets('[["a","d",0.9]]'), ['no asset is named "d"']),
        (IID, assets('[["a","b",20]]'), ["returns.correlations.0 = 20", "from -1 to 1"]),
        (IID, assets("[]"), ["policy.weights", "missing"]),
        (IID, "plan.liability=inf", ["plan.liability = inf"]),
        (IID, "plan.liability=0", ["plan.liability = 0", "above 0"]),
        (IID, "plan=3", ["plan = 3", "table"]),
        (
            IID,
            "plan={liability=185950079, normal_cost=2048e6, benefits=9833e3, valuation_rate=0.074}",
            ["plan.normal_cost = 2048000000", "growth", "same unit"],
        ),
        (IID, "plan.normal_cost=200", ["plan.normal_cost = 200", "same unit"]),
        (
            IID,
            "plan={liability=1, normal_cost=0.2, benefits=0.25, growth=0, valuation_rate=0.05}",
            ["plan.growth = 0", "Add [horizon]", "remove growth"],
        ),
        (IID, "plan.present_value_salaries=3", ["plan.present_value_salaries = 3", "aggregate"]),
        (IID, "policy.rate_gain=240", ["policy.rate_gain = 240", "ignored"]),
        (IID, "policy.reference_rate=0.03", ["policy.reference_rate = 0.03", "ignored"]),
        (IID, "policy.weights.equity=1", ["policy.weights", "ignored"]),
        (IID, "policy.spread_perod=5", ["policy.spread_perod = 5", 'Did you mean "spread_period"']),
        (IID, "policy.spread_period=0.5", ["policy.spread_period = 0.5", "1 or more"]),
        (IID, "policy.spread_period=[1,30]", ["min = ..., max = ..."]),
        (IID, "policy.spread_period.maxx=3", ["policy.spread_period.maxx", 'Did you mean "max"']),
        (IID, "policy.spread_period={min=2.2,max=2.8,integer=true}", ["no whole number"]),
        (IID, "policy.method=aggregate", ["policy.spread_period", "ignore"]),
        (IID, "optimize=", ["policy.spread_period", "[optimize]"]),
        (IID, "optimise.minimize=var_fund", ['Did you mean "optimize"']),
        (IID, "optimize.maximize=mean_fund", ["optimize.maximize", "Keep one"]),
        (IID, "optimize.minimize=rate_gain", ['"rate_gain" is no metric']),
        (IID, "constants.vf=3", ["constants.vf = 3", "ignored"]),
        (IID, "constants.var_fund=3", ["constants.var_fund", "another name"]),
        (IID, "plan.liability.x=1", ["not a table"]),
        (IID, "mean", ["KEY=VALUE"]),
        (IID, 'sweep={"returns.mean"=[5, 6]}', ["returns.mean = 5", '"5%"', "in the sweep"]),
        (IID, 'sweep={"returns.maen"=[0.04]}', ['Did you mean "mean"']),
        (IID, 'sweep={"returns.mean"=[]}', ["no values"]),
        (IID, "sweep.returns.mean={min=0, max=0.1}", ["count", "missing"]),
        (
            IID,
            "sweep.returns={mean={min=0,max=0.1,count=2000}, sd={min=0,max=0.1,count=2000}}",
            ["2,000,000"],
        ),
        (
            IID,
            'sweep={"policy.spread_period"=[2], "policy.spread_factor"=[0.2]}',
            ["would replace"],
        ),
        (IID, 'frontier.minimize=["var_fund", "var_contribution"]', ["cannot be combined"]),
        (IID, 'sensitivity.inputs=["returns.maen"]', ['Did you mean "returns.mean"']),
        (IID, "sensitivity.seed=1", ["sensitivity.seed = 1", "ignored"]),
        (IID, "sensitivity.ranges.returns.mean={min=3, max=6}", ["returns.mean", '"3%"']),
        (
            IID,
            'scenarios.low={"policy.spread_period"=3}',
            ["scenarios.low.policy.spread_period = 3"],
        ),
        ("thesis-max-spread-period", "returns.mean=9%", ["returns.mean", "the sweep sets this"]),
        *(
            (IID, f"policy.{rule}", [f"policy.{rule.partition('=')[0]} = ", "[simulation]"])
            for rule in (
                "smoothing_years=5",
                "floor=0",
                "lag=1",
                "valuation_interval=3",
                "method=closed",
                "amortization=level-dollar",
                "cash_flow_timing=middle",
                "spread_period={choices=[5,9]}",
            )
        ),
        (IID, 'metrics=["prob_depleted"]', ["prob_depleted", "[simulation]"]),
        (IID, "horizon={years=0}", ["horizon.years = 0"]),
        (IID, "horizon={years=5, last_return=0.1}", ["horizon.last_return = 0.1", "ignored"]),
        (IID, "horizon={years=5, short_rate=0.01}", ["horizon.short_rate = 0.01", "ignored"]),
        (IID, "simulation={paths=1e9}", ["simulation.paths", "10,000,000"]),
        (IID, "simulation={degrees_of_freedom=5}", ["student-t"]),
        (IID, "policy.corridor=[0.8, 1.2]", ["policy.corridor", "smoothing_years"]),
        (IID, "policy.cap=0.3", ["plan.payroll", "policy.cap"]),
        (IID, "policy.cap=30", ["policy.cap = 30", '"30%"']),
        ("projection", "policy.method=losses", ["policy.method", "[simulation]"]),
        ("texas-teachers-2019", "policy.cap=-0.1", ["policy.cap", "below the floor"]),
        ("texas-teachers-2019", 'metrics=["prob_funded_below(40)"]', ["0.4"]),
        ("texas-teachers-2019", 'metrics=["cvar_deficit(0.05)"]', ["0.95"]),
        ("texas-teachers-2019", 'metrics=["prob_contribution_rise(0.1)"]', ["(0.1, 5)"]),
        ("texas-teachers-2019", "horizon=", ["horizon", "pv_cost"]),
        ("recovery-plan", "policy.spread_period=5", ["policy.spread_period = 5", "ignored"]),
        ("recovery-plan", "recover.last_contribution=0.9", ["recover.last_contribution"]),
        (IID, "current={}", ["current.spread_period", "Add it"]),
        (IID, 'region.over=["spread_period", "rate_gain"]', ["region.over", "not searched"]),
        (PAPER, "scenarios={a={}, b={}}", ["var_fund == vf", "Use <= or >="]),
        ("efficient-frontier", 'frontier.minimize=["var_fund"]', ["frontier.minimize", "two"]),
        ("efficient-frontier", "frontier.points=1", ["frontier.points = 1"]),
        ("worst-case", "returns.assets.cash.lags.cash=1.1", ["not stationary"]),
        ("worst-case", "returns.assets.cash.lags.csh=0.1", ['Did you mean "cash"']),
        (
            "worst-case",
            "returns.factors.gdp={mean=0.02, shock=0.01}",
            ["returns.factors.gdp", "ignored"],
        ),
        (
            PAPER,
            "returns.short_rate.persistence=1",
            ["returns.short_rate.persistence = 1", "not stationary"],
        ),
        (PAPER, "returns.mixing=loglinear", ['Did you mean "log-linear"']),
        (PAPER, "returns.equity.premum=0.1", ["returns.equity.premum", 'Did you mean "premium"']),
        (PAPER, "policy.weights.bond=0.5", ["policy.weights", "cannot sum", "90%"]),
        (PAPER, 'policy.weights={equity=0.8,bond=0.5,cash="rest"}', ["cannot sum", "130%"]),
        (
            PAPER,
            "policy.weights={equity={min=0,max=0.3},bond={min=0,max=0.3}}",
            ["cannot sum to 1"],
        ),
        (PAPER, "policy.weights={equity=40,bond=60}", ["policy.weights.equity = 40", '"40%"']),
        (
            PAPER,
            "policy.weights={equity=0.4,bonds=0.6}",
            ["policy.weights.bonds", 'Did you mean "bond"'],
        ),
        (PAPER, "policy.rate_gain={min=0,max=9,integer=true}", ["policy.rate_gain.integer"]),
    ],
)
def test_a_bad_setting(example, setting, phrases):
    assert_refused(pensionopt("run", example, "--json", "--set", setting), *phrases)


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        ("[returns]\nmean = 5%", 'in quotes, as in "5%"'),
        ("[returns]\nmodel = iid", "Put text in quotes"),
        ("[returns]\nmodel = “iid”", "straight quotes"),
        ("[plan]\nliability = 1,000", "no separators"),
        ('{"plan": {"liability": 1, "liability": 2}}', "given twice"),
        ('{"plan": ', "not valid JSON"),
        ("a = " + "[" * 5000 + "]" * 5000, "nested too deeply"),
        ("a = " + "9" * 5000, "not valid TOML"),
        ('title = "only"', "plan: this is missing"),
        ('{"format": 2, "study": {}}', "Upgrade"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_file(tmp_path, content, phrase):
    (tmp_path / "study.toml").write_text(content, encoding="utf-8")
    assert_refused(pensionopt("run", tmp_path / "study.toml"), phrase)


def test_a_missing_file_or_a_misspelt_example(tmp_path):
    assert_refused(pensionopt("run", tmp_path / "none.toml"), "none.toml")
    assert_refused(pensionopt("run", tmp_path), "folder")
    assert_refused(pensionopt("run", "spread-perod"), 'Did you mean "spread-period"')
    assert_refused(pensionopt("new", "../spread-period"), "no example")
