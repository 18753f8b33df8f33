"""What a study adds to its answer."""

from collections.abc import Iterator
from functools import partial

from ...optim import Comparison, RateGainBand, Region, Result, Sensitivity, Uncertainty
from ...optim.analyses import Headline, leading_results
from ...optim.answers import Alternatives
from ...studies import StudyResult
from ...studies.assembly import Autocovariances
from ..plots import MOST_INPUTS, Scale, plot_region, plot_sobol, plot_tornado
from ..prose import (
    Summary,
    alternatives_summary,
    autocovariance_summary,
    band_summary,
    comparison_summary,
    headline_summary,
    joined,
    region_summary,
    sensitivity_summary,
    side_by_side_summary,
    uncertainty_summary,
)
from ..views import ReportFigure, View, drawn, height_for, money_of, register, units_of


def _of_region(region: Region, study: StudyResult) -> Iterator[ReportFigure]:
    result = getattr(study.answer, "worst", study.answer)
    yield drawn(
        "region",
        "The policies that meet the constraints",
        "Policies in the plain shaded area are stable and meet every constraint. Each line is "
        "where one constraint reaches its limit.",
        partial(
            plot_region,
            region,
            result=result if isinstance(result, Result) else None,
            scale=Scale.of(study),
        ),
    )


def _of_inputs(sensitivity: Sensitivity, study: StudyResult) -> Iterator[ReportFigure]:
    policy = "chosen afresh each time" if sensitivity.reoptimized else "held"
    yield drawn(
        "tornado",
        "How the answer moves with each assumption",
        f"Each bar shows the answer with one input moved to the value written beside it, and the "
        f"policy {policy}. The longer the bars, the more that input matters.",
        partial(plot_tornado, sensitivity, scale=Scale.of(study)),
        height_for(min(len(sensitivity.effects), MOST_INPUTS)),
    )
    if sensitivity.sobol:
        yield drawn(
            "sobol",
            "Each assumption's share of the uncertainty",
            "With all inputs varying over their ranges at once, the bars give the share of the "
            "answer's variance that is due to each: alone, and together with the others.",
            partial(plot_sobol, sensitivity),
            height_for(min(len(sensitivity.sobol.indices), MOST_INPUTS)),
        )


def _headline_summary(headline: Headline, study: StudyResult) -> Summary:
    parts = []
    if headline.policies:
        results = leading_results(study.answer, study.current)
        parts.append(headline_summary(headline, {n: results[n] for n in headline.policies}))
    if headline.compared:
        parts.append(side_by_side_summary(headline.compared, money_of(study)))
    return joined(parts)


def _alternatives_summary(alternatives: Alternatives, study: StudyResult) -> Summary:
    return alternatives_summary(alternatives.results, money_of(study))


def _comparison_summary(comparison: Comparison, study: StudyResult) -> Summary:
    return comparison_summary(comparison, study.status == "optimal", money_of(study))


register(Headline, View(_headline_summary))
register(Alternatives, View(_alternatives_summary))
register(Comparison, View(_comparison_summary))
register(RateGainBand, View(lambda band, _: band_summary(band)))
register(Autocovariances, View(lambda lags, _: autocovariance_summary(lags)))
register(Region, View(lambda region, _: region_summary(region), _of_region))
register(Uncertainty, View(lambda part, study: uncertainty_summary(part, units_of(study))))
register(
    Sensitivity, View(lambda part, study: sensitivity_summary(part, units_of(study)), _of_inputs)
)
