"""Solvers, which move the free numbers of a policy."""
