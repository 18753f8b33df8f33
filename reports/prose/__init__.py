"""Answers in sentences and tables."""

from ._annuity import annuity_summary
from ._any_rule import any_rule_summary, usual_ratios
from ._blocks import Summary, Table, joined
from ._choices import (
    band_summary,
    comparison_summary,
    headline_summary,
    region_summary,
    robust_summary,
)
from ._fit import fit_record, fit_text, fund_record
from ._hedge import RISK_SOURCES, hedge_summary, risk_shares, what_is_traded
from ._limits import limited_figures, warning_in_words
from ._policy import OTHER_FIGURES, money_note, policy_summary
from ._real_plan import standards_summary
from ._rows import frontier_summary, sweep_summary
from ._rule_tables import (
    RULE_TABLES,
    at_state,
    in_brief,
    largest_holdings,
    mix_at,
    paid_at,
    ratios_to_show,
    report_lines,
    shown_rows,
    state_name,
)
from ._sensitivity import sensitivity_summary, uncertainty_summary
from ._side_by_side import (
    alternatives_summary,
    column_name,
    with_no_proposal,
    leading_value,
    leading_words,
    side_by_side_summary,
)
from ._stress import (
    employer_key,
    members_keys,
    paths_in_words,
    stress_column,
    stress_summary,
    year_name,
)
from ._units import Units, when_measured
from ._words import (
    LEAST_WEIGHT,
    capitalized,
    is_long,
    is_set_rate,
    is_share,
    label,
    number,
    percent,
    plain,
    series,
    table_labels,
    unit_of,
    value_of,
)
from ._years import autocovariance_summary, has_fan, recovery_summary

__all__ = [
    "LEAST_WEIGHT",
    "OTHER_FIGURES",
    "RISK_SOURCES",
    "RULE_TABLES",
    "Summary",
    "Table",
    "Units",
    "alternatives_summary",
    "annuity_summary",
    "any_rule_summary",
    "at_state",
    "autocovariance_summary",
    "band_summary",
    "capitalized",
    "column_name",
    "with_no_proposal",
    "comparison_summary",
    "employer_key",
    "fit_record",
    "fit_text",
    "frontier_summary",
    "fund_record",
    "has_fan",
    "headline_summary",
    "hedge_summary",
    "in_brief",
    "is_long",
    "is_set_rate",
    "is_share",
    "joined",
    "label",
    "largest_holdings",
    "leading_value",
    "leading_words",
    "limited_figures",
    "members_keys",
    "mix_at",
    "money_note",
    "number",
    "paid_at",
    "paths_in_words",
    "percent",
    "plain",
    "policy_summary",
    "ratios_to_show",
    "recovery_summary",
    "region_summary",
    "report_lines",
    "risk_shares",
    "robust_summary",
    "sensitivity_summary",
    "series",
    "shown_rows",
    "side_by_side_summary",
    "standards_summary",
    "state_name",
    "stress_column",
    "stress_summary",
    "sweep_summary",
    "table_labels",
    "uncertainty_summary",
    "unit_of",
    "usual_ratios",
    "value_of",
    "warning_in_words",
    "what_is_traded",
    "when_measured",
    "year_name",
]
