"""What the standards ask for, and the stress paths."""

from collections.abc import Iterator
from functools import partial

from ...optim import StressResult
from ...optim.questions import Standards
from ...studies import StudyResult
from ..plots import plot_stress
from ..prose import standards_summary, stress_summary
from ..views import ReportFigure, View, drawn, register


def _of_stress(stress: StressResult, _: StudyResult) -> Iterator[ReportFigure]:
    path = "returns and rates" if stress.assumes else "returns"
    yield drawn(
        "stress-contributions",
        "What the employer pays on each stress path",
        f"Each line follows one path of {path}, with every other assumption met.",
        partial(plot_stress, stress),
    )
    yield drawn(
        "stress-funding",
        "The funded ratio on each stress path",
        "The market value of the assets, as a share of the liability.",
        partial(plot_stress, stress, amount="funded_ratio"),
    )


register(Standards, View(lambda standards, _: standards_summary(standards)))
register(StressResult, View(lambda stress, _: stress_summary(stress), _of_stress))
