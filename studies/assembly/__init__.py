"""A study, checked and ready to be answered; and what a question must offer it."""

from ._annuity import AnnuityStudy, annuity_tables, is_annuity_study, resolve_annuitant, study_of
from ._findings import Answer, Autocovariances, Findings, parts_of, with_cautions, with_part
from ._question import Addition, MainQuestion, additions, main_question, searched_numbers
from ._study import FundingStudy, Study, funding_tables

__all__ = [
    "Addition",
    "AnnuityStudy",
    "Answer",
    "Autocovariances",
    "Findings",
    "FundingStudy",
    "MainQuestion",
    "Study",
    "additions",
    "annuity_tables",
    "funding_tables",
    "is_annuity_study",
    "main_question",
    "parts_of",
    "resolve_annuitant",
    "searched_numbers",
    "study_of",
    "with_cautions",
    "with_part",
]
