"""Where the risk in the funded ratio comes from."""

from ...optim.analyses import RiskSources
from ...studies import StudyResult
from ..prose import Summary, percent, series, when_measured
from ..views import View, main_result, register


def _summary(sources: RiskSources, study: StudyResult) -> Summary:
    main = main_result(study)
    words = {"returns": "investment returns", "revisions": "revisions of the liability"}
    if main and main.plan.market:
        words["returns"] = "investment returns and interest rates"
    shares = sorted(sources.shares.items(), key=lambda source: -source[1])
    parts = [f"{percent(share, 0)} from {words.get(name, name)}" for name, share in shares]
    when = when_measured(main).lower() if main else "at the horizon"
    text = f"The risk in the funded ratio {when} comes {series(parts)}."
    if round(shares[-1][1], 2) < 0:
        text += " A source with a negative share offsets the others."
    return Summary([text])


register(RiskSources, View(_summary))
