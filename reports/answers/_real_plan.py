"""What the standards ask for, and the stress paths."""

from collections.abc import Iterator
from functools import partial

from ...optim import StressResult
from ...optim.questions import Standards
from ...studies import StudyResult
from ..plots import Scale, plot_stress
from ..prose import Summary, standards_summary, stress_summary
from ..views import ReportFigure, View, drawn, main_result, money_of, register


def _of_stress(stress: StressResult, study: StudyResult) -> Iterator[ReportFigure]:
    path = "returns and rates" if stress.assumes else "returns"
    yield drawn(
        "stress-contributions",
        "What the employer pays on each stress path",
        f"Each line follows one path of {path}, with every other assumption met.",
        partial(plot_stress, stress, scale=Scale.of(study)),
    )
    yield drawn(
        "stress-funding",
        "The funded ratio on each stress path",
        "The market value of the assets, as a share of the liability.",
        partial(plot_stress, stress, amount="funded_ratio"),
    )


def _standards_summary(standards: Standards, study: StudyResult) -> Summary:
    main = main_result(study)
    return standards_summary(standards, money_of(study), main.plan.year if main else None)


def _stress_summary(stress: StressResult, study: StudyResult) -> Summary:
    return stress_summary(stress, money_of(study), leads="headline" not in study._parts)


register(Standards, View(_standards_summary))
register(StressResult, View(_stress_summary, _of_stress))
