"""How an answer was reached, in a few plain sentences."""

from ...optim.answers import Record, leaves

# A paragraph is shown if the study has one of its tables or dotted keys, and none marked with -.
_METHODS = {
    "policy.spread_period policy.spread_factor policy.method": (
        "Each year the sponsor pays the normal cost, plus a payment that amortizes any unfunded "
        "liability, or less one that amortizes any surplus. Benefits are paid, and the fund earns "
        "an uncertain return."
    ),
    "policy.table": (
        "Each year the sponsor pays what the table gives for the funded ratio, with a straight "
        "line between its points. Benefits are paid, and the fund earns an uncertain return."
    ),
    "plan -horizon -simulation -recover -no_moments": (
        "The means and standard deviations are those that the fund and contributions settle to in "
        "the long run. They are calculated exactly, with no simulation. A policy is unstable if "
        "its risk grows without limit."
    ),
    "stress": (
        "Each stress path says what happens in its first years. The plan is followed along "
        "it with no simulation, and every other assumption is met."
    ),
    "moved_rate": (
        "A path that moves the rate revalues the liability. The answer says what each such path "
        "assumes of the assets."
    ),
    "horizon -simulation -recover": (
        "The means and standard deviations start from today's assets, and are calculated exactly "
        "for each year, with no simulation."
    ),
    "simulation recover": (
        "The plan is followed year by year along many random paths of returns. Each figure is an "
        "estimate; its standard error shows how much it would change with other paths. If assets "
        "run out, the sponsor pays the benefits. Whatever is chosen on one set of paths is "
        "reported on a fresh one. A search finds the best of the policies that it tries."
    ),
    "plan.members plan.preset": (
        "The liability and the normal cost are valued from the members, who age, leave, retire and "
        "die as assumed. Those who leave before retirement receive nothing."
    ),
    "plan.market": (
        "Under a market valuation, each payment is discounted at the discount rate "
        "or on the given curve, moved by as much as the model's rate has moved from today's value, "
        "or in the long run from its mean. The normal cost moves likewise. The hedge ratio is what "
        "a surprise in that rate does to the assets, as a share of what it does to the liability."
    ),
    "plan.market -inflation -liability_change -plan.market.inflation_series": (
        "Inflation and longevity are not random."
    ),
    "inflation": (
        "Inflation is random. Pay follows it, and so do the normal cost and the liability for "
        "those still at work. Pensions in payment follow the increases that are granted."
    ),
    "liability_change": (
        "The liability is revised at random each year, for longevity, other experience and changes "
        "of assumptions. A revision scales every later payment alike."
    ),
    "inflation liability_change": (
        "To split the risk in the funded ratio, the paths are run again with each set of sources "
        "held at its average. Each source gets its Shapley share of the squared width of the band "
        "that holds nine paths in ten."
    ),
    "policy.cola current.cola": (
        "The valuation goes on assuming its own pension increase, so any difference from the one "
        "granted emerges as gains and losses. A rule for increases reads the funded ratio at "
        "market value at the start of the year, and treats all pensioners alike."
    ),
    "policy.cost_sharing current.cost_sharing": (
        "The members' rate follows the total rate that is required, before any limit on what is "
        "paid. The employer pays the rest."
    ),
    "plan.tranches": (
        "Each tranche of payments has its own increases. Their caps and floors act on each year's "
        "inflation, but the liability includes no option value for them."
    ),
    "uncertainty": (
        "To show the error of estimation, years are drawn from the history at random, the returns "
        "are fitted again, and the best policy is found again, many times over."
    ),
    "annuitize": (
        "At each age the member compares an annuity now with the worth of waiting: the fund's "
        "payouts, its passing to heirs, and a purchase later. The best rule is found by working "
        "back from the last age, with the Wiener-Hopf scheme. Values are expected present values, "
        "so the member is taken to be indifferent to risk."
    ),
    "recover": (
        "The contributions are fixed in advance, by a linear programme. The CVaR of the unfunded "
        "liability is its mean over the worst paths."
    ),
    "optimize -simulation": (
        "Where the study leaves values open, their whole range is scanned, the most promising "
        "policies are refined, and each constraint is checked again on the answer. Only stable "
        "policies are considered. A very narrow optimum could escape the scan. A shadow price is "
        "what would be gained by easing a limit a little."
    ),
    "frontier": (
        "A policy is efficient if no other that meets the constraints does better on one objective "
        "without doing worse on the other. "
        "The choice among them is a matter of judgement."
    ),
    "scenarios": (
        "One policy must serve in every scenario and meet the constraints in each. Any objective "
        "is read in the scenario in which it does worst; the scenarios are given no probabilities."
    ),
    "any_rule": (
        "The best of all rules may set the contribution, and the mix if it is free, by the funded "
        "ratio and any state of the returns. It is found by policy iteration on a grid, and the "
        "error is the change from a coarser grid. Its contributions have no floor."
    ),
    "sweep": "The question is answered afresh for each combination of the swept values.",
    "region": (
        "The feasible region is found by checking each policy on a grid, so its edges are only as "
        "fine as that grid."
    ),
    "sensitivity": "To rank the assumptions, each is moved in turn while the others are held.",
    "sensitivity.ranges": (
        "For the Sobol indices the assumptions are drawn together, evenly and independently over "
        "their ranges. Each index is one assumption's share of the resulting variance; its "
        "interval allows for the limited number of draws."
    ),
}
_CAVEAT = "The figures follow from the assumptions above, and are no more certain than they are."


def method_of(record: Record) -> list[str]:
    keys = [f"{key}." for key, _ in leaves(record["study"])]
    if record.get("metrics") == {} or "returns" not in record["study"]:  # No moments were found.
        keys = [key for key in keys if not key.startswith("horizon.")] + ["no_moments."]
    if record["study"].get("policy", {}).get("method") in ("fixed", "table"):
        keys = [key for key in keys if key != "policy.method."]
    if any(key.startswith("stress.") and key.endswith(".rate_change.") for key in keys):
        keys.append("moved_rate.")
    cells = record["study"].get("sweep", {}).get("plan", ())
    if any(isinstance(plan, dict) and "market" in plan for plan in cells):
        keys.append("plan.market.")

    def applies(names: str) -> bool:
        found = {
            name
            for name in names.split()
            if any(k.startswith(f"{name.lstrip('-')}.") for k in keys)
        }
        return bool(found) and not any(name.startswith("-") for name in found)

    return [*(text for names, text in _METHODS.items() if applies(names)), _CAVEAT]
