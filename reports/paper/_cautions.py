"""The warnings that bear on a decision, in a trustee's words. The appendix has all in full."""

from collections.abc import Iterable

_FAR_SWINGS = "contributions and the fund would swing more and more widely, without limit."
_ROUGH = (
    "Some figures rest on a few extreme paths, and are rough. Middle cases and chances are firmer "
    "than averages and spreads."
)
_AT_AN_EDGE = (
    "The proposal is at the edge of the range that was searched, so a policy beyond that range "
    "might do better."
)
_ODD_INPUTS = (
    "Some of the plan's figures look unusual, and should be checked against the valuation."
)
_WORDS = {
    "unstable": f"The policy is unstable: {_FAR_SWINGS}",
    "none-stable": f"Every policy that was searched is unstable: {_FAR_SWINGS}",
    "unstable-later": f"If the policy were kept beyond the years shown, {_FAR_SWINGS}",
    "assets-run-out": "On some paths the fund runs out, and the employer then pays the pensions.",
    "fund-negative": "The fund is expected to run out.",
    "underfunded": "The plan is expected to end less than 75% funded.",
    "negative-amortization": (
        "This year's payment on the unfunded liability does not cover its interest, so that debt "
        "grows at first even if every assumption is met."
    ),
    "return-below-discount": (
        "The investments are expected to grow more slowly than the discount rate assumes, so "
        "losses are more likely than gains."
    ),
    "holidays": (
        "In many years less is paid in than the cost of the benefits being earned: a surplus is "
        "spent on contribution holidays."
    ),
    "refunds": "In some years money is expected to be paid back out of the fund.",
    "employer-refunded": "The figures let the employer take money out of the fund in good years.",
    "deficit-left": "The policy looks cheaper partly because it leaves a debt for later years.",
    "last-year-only": "The aim looks at the last year alone, and ignores the years before it.",
    "long-period": "Paying a debt over more than 50 years leaves it to later generations.",
    "wild-fund": "The fund could end far above or far below what is expected.",
    "lag-overshoots": "The delay before a new rate is paid makes contributions swing by itself.",
    "collateral": "The fund borrows to invest, and calls for collateral are not allowed for.",
    "cola-differs": "The pension increases granted differ from those the valuation assumes.",
    "already-below": "The plan is already below a funded ratio that the study treats as a crisis.",
    "failed-on-fresh-paths": "What did best in the search did not pass its check on fresh paths.",
    "limit-unconfirmed": "The fresh paths could not decide whether every limit is met.",
    "search-unsettled": "The search had not settled, so a somewhat better policy may exist.",
    "tie": "Quite different policies meet the aim equally well.",
    "on-bound": _AT_AN_EDGE,
    "on-open-bound": _AT_AN_EDGE,
    "on-stability-limit": "The proposal is on the edge of being unstable.",
    "inherited": (
        "Some rules of today's policy were copied from the proposal. Check that today's policy is "
        "described as it really is."
    ),
    "liability-drifts": (
        "The liability is projected from this year's totals, and drifts far from payroll. Treat "
        "the later years as rough."
    ),
    "liability-held": "The discount rate was changed, but the liability was not revalued.",
    "short-history": "The returns are estimated from only a few years of history.",
    **dict.fromkeys(("heavy-tails", "rough-variance", "few-paths"), _ROUGH),
    **dict.fromkeys(
        (
            *("bases-unexplained", "odd-growth", "negative-normal-cost", "tiny-benefits"),
            *("tiny-assets", "liability-jumps", "large-calibration"),
        ),
        _ODD_INPUTS,
    ),
}
_IN_THE_VERDICT = ("infeasible", "constraint-missed")


def cautions_in_words(codes: Iterable[str]) -> list[str]:
    """Return a sentence for each kind that has one, the gravest first."""
    given = set(codes)
    return list(dict.fromkeys(text for code, text in _WORDS.items() if code in given))


def about_the_rest(codes: Iterable[str]) -> list[str]:
    """Return a sentence that counts the warnings which have no words here, if there are any."""
    count = sum(code not in (*_WORDS, *_IN_THE_VERDICT) for code in codes)
    if not count:
        return []
    some = "a technical warning" if count == 1 else f"{count} technical warnings"
    return [f"The appendix has {some} for the actuary to weigh before signing."]
