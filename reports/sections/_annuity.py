"""When to buy an annuity."""

from collections.abc import Iterator
from functools import partial

from ...optim import AnnuityResult
from ...studies import StudyResult
from ..plots import plot_boundary, plot_purchase_probabilities
from ..prose import annuity_summary
from ..views import ReportFigure, View, drawn, register


def _of_annuity(result: AnnuityResult, _study: StudyResult) -> Iterator[ReportFigure]:
    yield drawn(
        "boundary",
        "When to buy, by age and fund",
        "Buy the annuity as soon as the fund is in the shaded area.",
        partial(plot_boundary, result),
    )
    yield drawn(
        "probabilities",
        "The chance of having bought",
        "For someone who follows that rule. The lower line also requires being alive to buy.",
        partial(plot_purchase_probabilities, result),
    )


register(AnnuityResult, View(lambda result, _: annuity_summary(result), _of_annuity))
