"""The view of each type of answer: its sentences, tables and figures."""
