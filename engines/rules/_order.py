"""A policy's keys, compiled to the steps of a year in their order."""

from ...models import InputError
from ..core import Case
from ._contribution import contribution_steps
from ._limits import limit_steps
from ._own import own_steps
from ._roll_forward import roll_forward_step
from ._smoothing import smoothing_steps
from ._step import Step


def steps_of(case: Case) -> list[Step]:
    policy = case.policy
    steps = [
        *smoothing_steps(policy),
        *contribution_steps(case),
        *own_steps(policy),
        *limit_steps(policy),
        roll_forward_step(policy),
    ]
    followed = {key for step in steps for key in step.keys}
    for name, value in policy._rule_values().items():
        if name not in followed:
            problem = "no rule of this policy reads it, so it would be ignored"
            raise InputError(problem, "Remove it", f"policy.{name}", value)
    return steps
