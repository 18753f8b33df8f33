"""The questions that a study can ask, each with its table."""
