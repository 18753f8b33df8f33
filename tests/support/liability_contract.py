"""What every kind of liability must do. Subclass `Contract`, and give a plan and returns."""

import numpy as np
import pytest

from pensionopt import objectives as o
from pensionopt.engines.core import Case, Work
from pensionopt.engines.liabilities import Varies, liabilities_of
from pensionopt.engines.rules import Setup
from pensionopt.engines.simulation import SimulatedEngine, follow_path
from pensionopt.engines.simulation._years import project
from pensionopt.models import Horizon, Simulation, SpreadPolicy, StressPath
from pensionopt.objectives.metrics import metrics_read

YEARS = 8
FIGURES = ("liability", "normal_cost", "benefits", "payroll")


class Contract:
    rules = None
    """Any keys of the policy that the kind needs."""

    def engine(self, period=10, paths=600, **options):
        names = self.returns.asset_names
        policy = SpreadPolicy(
            spread_period=period,
            floor=0,
            weights=dict.fromkeys(names, 1 / len(names)) if names else None,
            **self.rules or {},
        )
        case = Case(self.plan, self.returns, policy)
        return SimulatedEngine(case, Horizon(years=YEARS), Simulation(paths=paths), **options)

    def figures(self, period):
        engine = self.engine(period)
        setup, markets = Setup.of(engine.case, {}, YEARS), engine.draws.draw(range(600))
        paths = project(setup, markets, 600, FIGURES)
        return {name: np.array(getattr(paths, name)) for name in FIGURES}

    def test_it_declares_how_it_varies(self):
        slow, fast = self.figures(25), self.figures(2)
        kind = liabilities_of(self.plan, self.engine().case.policy)
        moving = {name for name, values in slow.items() if np.ptp(values, axis=1).any()}
        assert moving <= {name.replace("pay", "payroll") for name in kind.moves}
        assert bool(moving) == (kind.varies > Varies.NEVER)
        differs = any((slow[name] != fast[name]).any() for name in FIGURES)
        assert differs == (kind.varies is Varies.BY_POLICY)

    def test_todays_figures_are_the_plans_own(self):
        today = {name: values[0] for name, values in self.figures(10).items()}
        assert today["liability"] == pytest.approx(self.plan.liability, rel=1e-9)
        assert today["payroll"] == pytest.approx(self.plan.payroll, rel=1e-12)

    def test_a_baseline_has_no_gain_or_loss(self):
        case = self.engine().case
        plan = case.plan.replace(assets=case.plan.liability)
        years = follow_path(Case(plan, case.returns, case.policy), StressPath(), YEARS)
        assert [year["funded_ratio"] for year in years] == pytest.approx([1] * (YEARS + 1))

    def test_a_policy_does_not_meet_what_another_left_on_the_kept_paths(self):
        metrics = metrics_read([o.var_contribution, o.mean_liability, o.sd_surplus])
        kept = self.engine().for_search()
        kept.evaluate({"spread_period": 2.0}, metrics)
        after = kept.evaluate({"spread_period": 25.0}, metrics)
        alone = self.engine(25).for_search().evaluate({}, metrics)
        assert [after[one.name] for one in metrics] == [alone[one.name] for one in metrics]

    def test_its_fans_agree_with_its_metrics_on_any_number_of_threads(self):
        fanned = [o.quantile_funded_ratio(0.05), o.quantile_employer_rate(0.95)]
        metrics = metrics_read([o.var_fund, o.var_contribution, o.prob_funded_below(0.4), *fanned])
        one, several = (
            self.engine(paths=17_000, work=Work(threads=threads)).examine({}, metrics, True)
            for threads in (1, 3)
        )
        assert one.years == several.years
        for metric in metrics:
            assert one.years[-1][metric.name] == pytest.approx(one.outcome[metric.name], rel=1e-9)
