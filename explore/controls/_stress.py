"""The control that adds a standard stress to a study."""

from functools import partial

from ...models import Plan
from ...optim.analyses import STANDARD_STRESSES, keys_lacking
from ...studies.file import Document
from ._control import Control
from ._controls import STRESSES

ADDED_STRESS = ("stress",)
EVERY_STRESS = "All of them"


def with_standard_stresses(controls: list[Control], study: Document, plan: Plan) -> list[Control]:
    """Add a choice among the standard paths that the plan can follow, and the study has not."""
    own = study.get("stress", {})
    if "horizon" not in study or isinstance(own, str):
        return controls
    names = [
        name
        for name in STANDARD_STRESSES
        if name not in (*own, *own.values()) and not keys_lacking(name, plan)
    ]
    if not names:
        return controls
    choices = {"None": (), EVERY_STRESS: tuple(names)} | {name: (name,) for name in names}
    write = partial(_add, "baseline" in names)
    added = Control(
        ADDED_STRESS, STRESSES, "Add a standard stress", (), choices=choices, write=write
    )
    groups = [control.group for control in controls]
    place = groups.index(STRESSES) if STRESSES in groups else len(controls)
    return [*controls[:place], added, *controls[place:]]


def _add(lacks_baseline: bool, study: Document, names: tuple[str, ...]) -> None:
    """A stress says little without the baseline beside it."""
    baseline = {"baseline": "baseline"} if lacks_baseline else {}
    study["stress"] = baseline | study.get("stress", {}) | {name: name for name in names}
