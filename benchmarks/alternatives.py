"""What more policies and more stress paths add to the time of a whole run."""

import json
from collections.abc import Iterator

from .process import run_study
from .timing import Finding, agree, within

# The plan's inflation and retiree share are made up, so that it can follow every standard path.
_FLORIDA = (
    *("policy=", "current=", "optimize=", "simulation.trials=", "simulation.paths=10000"),
    *("plan.inflation=0.024", "plan.retiree_share=0.6"),
)
_FIRST = (
    'policies.first={ method = "losses", amortization_period = 20, lag = 1, smoothing = "gap", '
    "smoothing_years = 5, corridor = [0.8, 1.2], weights = { growth = 0.75, bond = 0.25 } }"
)


def alternatives() -> Iterator[Finding]:
    one = (*_FLORIDA, _FIRST, 'stress={ asset-shock = "asset-shock" }')
    others = (
        f'policies.years-{years}={{ based_on = "first", amortization_period = {years} }}'
        for years in range(9, 20)
    )
    twelve = (*_FLORIDA, _FIRST, *others, 'stress="standard"')
    pairs = [
        (run_study("florida-2022", *twelve), run_study("florida-2022", *one)) for _ in range(5)
    ]
    many, single = (json.loads(ran.output) for ran in pairs[0])
    agree((len(many["policies"]), len(many["stress"])) == (12, 9), "the counts")
    agree(many["policies"]["first"] == single["policies"]["first"], "the first policy's figures")
    ours, theirs = (min(pair[side].seconds for pair in pairs) for side in (0, 1))
    work = "Twelve policies for Florida on 10,000 paths and nine stresses, beside one under one"
    yield within(work, ours, theirs, 2)
