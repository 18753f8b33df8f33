"""The first page: what changes, what that gains and costs, and how sure that is."""

from collections.abc import Iterator, Sequence

from ...optim import Result
from ...studies import StudyResult
from ..prose import Limit, Units, breaches, capitalized, limit_in_words, policy_actions, standing
from ._cautions import about_the_rest, cautions_in_words
from ._changes import changes_from
from ._differences import Difference, Leading
from ._part import Part
from ._policies import Compared, Policies
from ._terms import in_plain_words, path_name, terms_in

_MOST_LIMITS_TOLD = 6
_STANDINGS = {
    "met": "Limit met",
    "binds": "Limit just met",
    "confirmed": "Limit met, and confirmed on fresh paths",
}


def verdict_of(policies: Policies, money: str) -> list[str]:
    """Return the sentences that open the paper."""
    lead, today = policies.lead.result, policies.today
    others = len(policies.alternatives)
    sentences = [_opening(policies, money)]
    if lead.status == "optimal" and lead.objective:
        best = "lowest" if lead.objective.sense == "minimize" else "highest"
        aim = Units.of(lead, money).words(lead.objective.expression).removeprefix("the ")
        within = ", within the limits that were set" if lead.constraints else ""
        sentences.append(in_plain_words(f"The aim was the {best} {aim}{within}."))
    if today and policies.proposed:
        missed = [check for check in today.result.constraints if not check.satisfied]
        if missed and len(lead.constraints) == 1:
            sentences.append("Today's policy misses the limit.")
        elif missed:
            sentences.append(
                f"Today's policy misses {len(missed)} of the {len(lead.constraints)} limits."
            )
    if others and policies.proposed:
        sentences.append(f"The next pages compare the proposal with {_alternatives(others)}.")
    if lead.scenarios:
        sentences += _about_scenarios(policies)
    return sentences


def _about_scenarios(policies: Policies) -> Iterator[str]:
    lead = policies.lead.result
    assert lead.scenarios
    which = "worst for it" if lead.worst_scenario else "first"
    name = path_name(lead.worst_scenario or next(iter(lead.scenarios)))
    yield f'Of {len(lead.scenarios)} scenarios, the figures are those of the {which}, "{name}".'
    if any(one.result.worst_scenario != lead.worst_scenario for one in policies.all):
        yield "The percentiles of each other policy are those of its own worst scenario."


def _alternatives(count: int) -> str:
    return "one alternative" if count == 1 else f"{count} alternatives"


def _opening(policies: Policies, money: str) -> str:
    lead, today = policies.lead.result, policies.today
    if lead.status == "unstable":
        return "This policy cannot be recommended: it is unstable."
    if any(check.in_conflict for check in lead.constraints):
        return "No policy was found that meets every limit. This paper shows the nearest one."
    if not all(check.satisfied for check in lead.constraints) or lead.status == "infeasible":
        return f"{_subject(policies)} does not meet every limit that was set for it."
    if policies.proposed is None and policies.alternatives:
        if today is None:
            return f"This paper compares {len(policies.all)} policies, and proposes none."
        count = _alternatives(len(policies.alternatives))
        return f"This paper compares today's policy with {count}, and proposes no change."
    if today and policies.proposed:
        if not changes_from(today.result, lead, money):
            return "No change is proposed: the policy is the same as today's."
        if policies.is_today_best:
            return (
                "Today's policy need not change: the search found none that serves the aim "
                "better. This paper sets the best that it found beside today's."
            )
        return "This paper proposes a change to the plan's funding policy."
    if lead.status == "optimal" or policies.alternatives:
        return "This paper proposes a funding policy. Today's policy was not given to compare."
    if policies.stored_today:
        return "This paper sets a proposed policy beside today's, under stress."
    return "This paper shows what to expect under one funding policy, and proposes no change."


def _subject(policies: Policies) -> str:
    return "The proposed policy" if policies.today and policies.proposed else "This policy"


def first_page_of(
    study: StudyResult, policies: Policies, leading: Leading, money: str
) -> list[Part]:
    lead, today = policies.lead, policies.today
    missed = [in_plain_words(f"{capitalized(one)}.") for one in breaches(lead.result, money)]
    parts = [Part("missed", "Limits that are missed", missed)]
    differences: Sequence[Difference] = ()
    changes = changes_from(today.result, lead.result, money) if today else []
    if changes:
        differences = leading.differences(lead)
        parts.append(Part("changes", "What changes from today", changes))
        if differences:
            gains = _with_verdict(differences, "better") or ["No leading figure is clearly better."]
            costs = _with_verdict(differences, "worse") or ["No leading figure is clearly worse."]
            parts += [Part("gains", "What it gains", gains), Part("costs", "What it costs", costs)]
    else:
        parts.append(Part("policy", lead.name, rules_of(lead, money)))
    if lead.result.metrics:
        parts.append(Part("sure", "How sure this is", [*_how_sure(policies, differences, money)]))
    # A warning that only another policy has is said beside that policy.
    elsewhere = {code for one in policies.all for code in one.codes} - lead.codes
    own = [code for code in study.warning_codes if code not in elsewhere]
    cautions = cautions_in_words(own) + about_the_rest(study.warning_codes)
    parts.append(Part("cautions", "What to bear in mind", cautions))
    said = " ".join(text for part in parts for text in part.sentences)
    parts.append(Part("terms", "Terms", terms_in(said)))
    return [part for part in parts if part.sentences]


def rules_of(policy: Compared, money: str) -> list[str]:
    return [f"{capitalized(action)}." for action in policy_actions(policy.result, money)]


def _with_verdict(differences: Sequence[Difference], verdict: str) -> list[str]:
    return [one.in_words() for one in differences if one.verdict == verdict]


def _how_sure(policies: Policies, differences: Sequence[Difference], money: str) -> Iterator[str]:
    lead = policies.lead.result
    if lead.simulation is None:
        yield "The figures are exact for the assumptions, and only as good as those are."
    else:
        yield _about_chance(lead, differences)
    if unclear := _with_verdict(differences, "indistinguishable"):
        yield f"Too close to call: {' '.join(unclear)}"
    yield from _about_limits(lead, money)


def _about_chance(lead: Result, differences: Sequence[Difference]) -> str:
    assert lead.simulation
    text = f"The figures are estimates from {lead.simulation.paths:,} simulated futures, or paths."
    judged = [one for one in differences if one.verdict in ("better", "worse")]
    if judged and all(one.error is not None for one in judged):
        text += " Each gain and cost above is too large to be the luck of the draw."
    elif judged:
        text += " A small difference may be the luck of the draw."
    return f"{text} Other assumptions would give other figures."


def _about_limits(lead: Result, money: str) -> Iterator[str]:
    met = [check for check in lead.constraints if check.satisfied]
    for check in met[:_MOST_LIMITS_TOLD]:
        status = standing(check, lead)
        tested = lead.search.limits if lead.search else ()
        is_sure = any(one.confirmed and one.expression == check.expression for one in tested)
        if status == "binds" and lead.simulation and not is_sure:
            status = "within noise"
        words = _STANDINGS.get(status, "Limit met, but too narrowly to be sure")
        limit = Limit.of(check.expression)
        value = limit.units(lead, money).figure(limit.name, check.value)
        yield in_plain_words(f"{words}: {limit_in_words(check, lead, money)}, and is {value}.")
    if (more := len(met) - _MOST_LIMITS_TOLD) > 0:
        yield f"The appendix has the other limits that are met: {more} in all."


def alternatives_of(policies: Policies, leading: Leading, money: str) -> list[Part]:
    """Return each policy that the first page does not spell out."""
    today, parts = policies.today, []
    said = policies.lead.codes
    if today and policies.proposed and changes_from(today.result, policies.lead.result, money):
        parts.append(
            Part(
                "today",
                today.name,
                [*rules_of(today, money), *cautions_in_words(today.codes - said)],
            )
        )
    for policy in policies.alternatives:
        if policy is policies.lead:
            continue
        rules = rules_of(policy, money)
        if today:
            rules = changes_from(today.result, policy.result, money) or ["The same as today."]
        sentences = [" ".join(rules)]
        if missed := "; ".join(breaches(policy.result, money)):
            sentences.append(in_plain_words(f"Limits missed: {missed}."))
        sentences += cautions_in_words(policy.codes - said)
        parts.append(Part("alternative", policy.name, sentences))
    return parts
