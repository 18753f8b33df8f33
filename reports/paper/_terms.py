"""The paper's own terms, and what they mean to a trustee."""

import re

from ..prose import capitalized

_PLAINER = {
    r"\b(standard )?deviation of the yearly change in": "yearly swing in",
    r"\b(standard deviation|spread) of": "spread across paths in",
    r"\bmean of (the )?": "expected ",
    r"\bexpected (employer's|pensioners'|members') ": r"\1 expected ",
    r" at its 50% quantile": " (middle case)",
    r" at its 5% quantile": " (1 path in 20 is lower)",
    r" at its 95% quantile": " (1 path in 20 is higher)",
    r" at its ([\d.]+%) quantile": r" (\1 of paths are lower)",
    r"\) \(in its": ", in its",
    r"\byears of negative amortization": "years of paying less than the interest on the debt",
    r"cost, net of any surplus left": "whole cost, counting what is left at the end",
    r"\bspread factor k1": "share of a deficit paid each year",
}
_MEANINGS = {
    r"employer's (\w+ )?rate": "The employer's rate is what it pays, as a share of payroll.",
    "funded": "The funded ratio is the market value of the assets, as a share of the liability.",
    "amortiz": "To amortize is to pay off over time.",
    "unfunded|the debt": "The debt, or unfunded liability, is what the assets fall short by.",
    "smooth": "Smoothing counts each year's investment gain or loss gradually.",
    "normal cost": "The normal cost is that of the benefits earned in a year.",
    "yearly swing": "A yearly swing is the typical change from one year to the next.",
    "spread across": "A spread across paths is how far a figure typically is from that expected.",
    "middle case": "Half the paths do better than the middle case.",
    "bad case": "Only 1 path in 20 is worse than a bad case.",
    "present value": "A present value adds up every year's payment, discounted to today.",
    "whole cost": "The whole cost is a present value, plus any debt left or less any surplus.",
    "purchasing power": "Purchasing power is what a pension buys, beside what it buys today.",
}


def in_plain_words(text: str) -> str:
    """Return some words of the detailed report in the terms that the paper uses."""
    for pattern, words in _PLAINER.items():
        text = re.sub(pattern, words, text)
    text = re.sub(r"in the scenario \w+", lambda found: found[0].replace("_", " "), text)
    return capitalized(text) if text.endswith(".") else text


def path_name(name: str) -> str:
    """Return a stress's or a scenario's name without the underscores that a file invites."""
    return name.replace("_", " ")


def terms_in(text: str) -> list[str]:
    """Return the meaning of each term that a text uses."""
    return [meaning for term, meaning in _MEANINGS.items() if re.search(term, text.lower())]
