"""Bayesian networks, and the Bayesian update of a failure rate."""
