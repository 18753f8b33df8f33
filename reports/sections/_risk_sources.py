"""Where the risk in the funded ratio comes from."""

from ...optim.analyses import RiskSources
from ...studies import StudyResult
from ..prose import Summary
from ..views import View, register

_WORDS = {"returns": "investment returns", "revisions": "revisions of the liability"}


def _summary(sources: RiskSources, study: StudyResult) -> Summary:
    parts = [f"{share:.0%} from {_WORDS.get(name, name)}" for name, share in sources.shares.items()]
    listed = f"{', '.join(parts[:-1])} and {parts[-1]}"
    return Summary([f"The risk in the funded ratio at the horizon comes {listed}."])


register(RiskSources, View(_summary))
