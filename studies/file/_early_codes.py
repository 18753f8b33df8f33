"""Codes for the warnings that release 0.1 stored without any, told from its wording."""

import re
from functools import lru_cache
from typing import Any

from ...models.values import UNCODED

_WORDINGS = {
    "infeasible": r"No (policy in the search|schedule within the cap and the steps) meets",
    "constraint-missed": r"This policy does not meet",
    "unstable": r"Unstable: the variances",
    "none-stable": r"No policy in the search has finite",
    "unstable-later": r"Beyond the horizon the variances",
    "underfunded": r"drains? the fund",
    "search-unsettled": r"still making small gains",
    "on-bound": r"optimum sits on a search bound",
    "on-open-bound": r"at which an open search stops",
    "on-stability-limit": r"optimum sits on the stability limit",
    "frontier-cut": r"The curve is cut short",
    "no-trade-off": r"so there is no trade-off",
    "few-points": r"efficient policies were found",
    "reference-rate-unused": r"reference_rate has no effect",
    "assets-unused": r"do not depend on today's assets",
    "heavy-tails": r"fourth moment is infinite",
    "rough-variance": r"more than a tenth of itself",
    "schedule-borrows": r"as if the fund could borrow",
    "assets-run-out": r"Assets run out on",
    "lag-overshoots": r"the lag still holds back",
    "no-payroll": r"There is no payroll from year",
    "few-paths": r"rests on fewer than",
    "long-run-unsettled": r"has not settled by then",
    "long-run-simulated": r"stands for the long run",
    "failed-on-fresh-paths": r"broke a constraint on fresh ones|On fresh paths the CVaR",
    "odd-growth": r"figures mean payroll growth",
    "negative-normal-cost": r"normal cost is negative",
    "tiny-benefits": r"Benefits are below",
    "liability-jumps": r"rolls forward to",
    "liability-held": r"were made at one valuation rate",
    "growth-moves": r"moves in step with the valuation rate",
    "no-optimum-to-move": r"There is no optimum, so how",
    "no-answer-at-end": r"At \S+ = \S+ the answer is",
    "samples-unanswered": r"of the sampled inputs are|of the resampled histories",
    "sobol-of-ranks": r"those of the answer's rank",
    "sobol-flat": r"each Sobol index is 0",
    "infeasible-cells": r"cells (is|are) infeasible",
    "unstable-cells": r"cells (is|are) unstable",
    "rows-warned": r"rows carry warnings",
    "fixed-step": r"These figures are for steps of",
    "refinement-unsettled": r"The refinement has not settled",
    "published-inversion": r"Gaver-Stehfest probabilities",
    "fee-takes-all": r"The fee is as large",
    "no-such-case": r"cannot sum to 1|has no long run|below the floor of|these correlations",
    "short-history": r"The history has only \d+ years",
    "many-parameters": r"years are few for \d+ figures",
    "near-unit-root": r"is near a unit root",
    "moving-average-root": r"moving average has a root",
    "no-clear-jumps": r"show no clear jumps",
    "no-dates": r"No dates were found in",
    "empty-rows": r"Empty rows within",
    "undated-rows": r"for want of a date",
    "row-left-out": r"is not a plain date or number",
    "short-rows": r"has fewer cells than headers",
    "zero-at-end": r"was taken as real, not as missing",
    "zero-prices": r"is 0 in \d+ more at the ends",
    "price-jump": r"are prices on one base",
    "unusual-dividend-yield": r"gives a usual dividend yield",
    "inflation-period": r"rise in prices since the row before",
    "yield-timing": r"has one yield a year",
    "unlikely-units": r"Read (in percent|as fractions), column .* would ",
    "mixed-units": r"change between percent and fractions",
    "suspect-values": r"Check column .*: it (has a value|stays near 1|never shows)",
    "possible-log-returns": r"was read as simple returns",
    "life-table-ends-young": r"The life table ends young",
    "unreachable-ages": r"ages up to \d+ are never reached",
    "guessed-q-column": r"No column is named q",
    "last-age-mismatch": r"says that it ends at age",
    "possibly-not-mortality": r"may not be death rates",
    "q-falls-with-age": r"q is lower at age",
    "q-jump": r"Check both for a slip",
    "q-units-mismatch": r"says that q is .*; it was read",
    "poor-mortality-fit": r"The fitted law misses the table",
    "inactive-members": r"were valued as members at work",
    "repeated-members": r"Every row was counted",
    "possible-salary-totals": r"rise with the headcount",
    "pensions-undervalued": r"so pensions are undervalued",
    "past-retirement-age": r"at work past the retirement age",
    "no-withdrawal-benefit": r"who withdraw are given no benefit",
    "tiny-assets": r"below 1% of the liability.*as the salaries",
}


@lru_cache(maxsize=4096)
def _code_for(text: str) -> str:
    return next((code for code, words in _WORDINGS.items() if re.search(words, text)), UNCODED)


def with_codes(record: dict[str, Any]) -> dict[str, Any]:
    """A stored answer, with ``warning_codes`` added to it and to each answer within it."""
    if "warning_codes" in record:
        return record
    record["warning_codes"] = [_code_for(text) for text in record.get("warnings", ())]
    inner = [*record.get("rows", ()), *record.get("scenarios", {}).values()]
    for answer in filter(None, [*inner, record.get("current"), record.get("better")]):
        with_codes(answer)
    return record
