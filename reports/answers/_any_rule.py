"""The best of all rules."""

from ...optim import AnyRule
from ..prose import Summary
from ..views import View, register

register(AnyRule, View(lambda rule, _: Summary([f"Gain {rule.gain}"])))
