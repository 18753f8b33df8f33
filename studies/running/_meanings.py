"""Descriptions of the study's keys that are not the field of any one model."""

MEANINGS = {
    "$schema": "the path of this schema, for the editor of a JSON study",
    "preset": "a model plan from the papers, which needs only the discount rate",
    "method": (
        'how the unfunded liability is paid off. "spread", the default, is an open period that '
        'starts afresh each year. "closed" counts down, and then stays at 1. "losses" is layered: '
        "the opening deficit and each later gain or loss is a base with its own period, and unpaid "
        'contributions join the next base. "fixed" is a statutory rate. "table" gives a '
        'contribution for each funded ratio. "aggregate" needs plan.payroll and '
        "plan.present_value_salaries"
    ),
    "inherit": (
        "whether today's policy takes from [policy] the keys that it leaves out. With false, they "
        "have their defaults"
    ),
    "history": "a file of past figures, to which the model is fitted in place of typed figures",
    "order": "the order [p, q] to fit to a history; by default that with the least BIC, up to 2",
    "persistence": (
        "the share of its distance from its mean that each factor keeps in a year, to impose on "
        "the fit to a history"
    ),
    "assumptions": "a file of capital market assumptions, with a row for each asset",
    "correlation_matrix": (
        "a file with the assets' correlations, which may be the same file. Without it, type "
        "correlations in; correlations = [] says that the assets are independent"
    ),
    "use": (
        "the assets to read from those files: a list, or a table that gives them short names; by "
        "default all, up to 200. Other rows need not be complete"
    ),
    "makeham": "a force of mortality of a + b·c^age, in place of a life table",
    "improvement": "how mortality falls year by year: a scale in a file, one rate, or typed rates",
    "before_retirement": "the mortality of members before retirement, where it differs",
    "female": "the mortality of women, where it differs",
    "male": "the mortality of men, where it differs",
    "start": "today's value, for a straight line by age",
    "slope": "the line's change in each year",
}
