"""What the standards ask for, and the stress paths."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, cast

from ...optim import StressResult
from ...optim.analyses import Standards
from ...studies import StudyResult
from ...studies.assembly import parts_of
from ..plots import Scale, plot_stress
from ..prose import Summary, members_keys, standards_summary, stress_summary
from ..views import ReportFigure, View, drawn, main_result, money_of, proposes, register

_OF_MEMBERS = {
    "purchasing_power": (
        "stress-purchasing-power",
        "Purchasing power",
        "What a pension in payment today will buy, as a share of what it buys now.",
    ),
    "member_rate": ("stress-member-rate", "The members' rate", "It is a share of payroll."),
}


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
        yield drawn(
            f"stress-contributions{suffix}",
            f"What the employer pays on each stress path{where}",
            "Each line follows one path, with every other assumption met.",
            partial(plot_stress, one, scale=Scale.of(study)),
        )
        yield drawn(
            f"stress-funding{suffix}",
            f"The funded ratio on each stress path{where}",
            "The market value of the assets, as a share of the liability.",
            partial(plot_stress, one, amount="funded_ratio"),
        )
        for key in members_keys(one):
            name, title, caption = _OF_MEMBERS[key]
            plot = partial(plot_stress, one, amount=cast(Any, key))
            yield drawn(f"{name}{suffix}", f"{title} on each stress path{where}", caption, plot)


def _is_same(one: StressResult, other: StressResult) -> bool:
    return (one.paths, one.current) == (other.paths, other.current)


def _standards_summary(standards: Standards, study: StudyResult) -> Summary:
    main = main_result(study)
    if not proposes(study):
        standards = replace(standards, current=None)
    return standards_summary(standards, money_of(study), main.plan.year if main else None)


def _stress_summary(stress: StressResult, study: StudyResult) -> Summary:
    return stress_summary(
        stress, money_of(study), "headline" not in parts_of(study), proposes(study)
    )


register(Standards, View(_standards_summary))
register(StressResult, View(_stress_summary, _of_stress))
