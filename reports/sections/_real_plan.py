"""What the standards ask for, and the stress paths."""

from collections.abc import Iterator
from functools import partial

from ...optim import StressResult
from ...optim.analyses import Standards
from ...studies import StudyResult
from ...studies.assembly import parts_of
from ..plots import Scale, plot_stress
from ..prose import Summary, standards_summary, stress_summary
from ..views import ReportFigure, View, drawn, main_result, money_of, register


def _of_stress(stress: StressResult, study: StudyResult) -> Iterator[ReportFigure]:
    """Scenarios with the same ledgers share their figures."""
    shown: list[StressResult] = []
    for one in (stress, *stress.scenarios.values()):
        if any(_is_same(one, other) for other in shown):
            continue
        shown.append(one)
        names = [name for name, other in stress.scenarios.items() if _is_same(one, other)]
        where = f" [{', '.join(names)}]" if names else ""
        suffix = f"-{len(shown)}" if len(shown) > 1 else ""
        path = "returns and rates" if one.assumes else "returns"
        yield drawn(
            f"stress-contributions{suffix}",
            f"What the employer pays on each stress path{where}",
            f"Each line follows one path of {path}, with every other assumption met.",
            partial(plot_stress, one, scale=Scale.of(study)),
        )
        yield drawn(
            f"stress-funding{suffix}",
            f"The funded ratio on each stress path{where}",
            "The market value of the assets, as a share of the liability.",
            partial(plot_stress, one, amount="funded_ratio"),
        )


def _is_same(one: StressResult, other: StressResult) -> bool:
    return (one.paths, one.current) == (other.paths, other.current)


def _standards_summary(standards: Standards, study: StudyResult) -> Summary:
    main = main_result(study)
    return standards_summary(standards, money_of(study), main.plan.year if main else None)


def _stress_summary(stress: StressResult, study: StudyResult) -> Summary:
    return stress_summary(stress, money_of(study), leads="headline" not in parts_of(study))


register(Standards, View(_standards_summary))
register(StressResult, View(_stress_summary, _of_stress))
