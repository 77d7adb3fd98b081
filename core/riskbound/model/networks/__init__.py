"""Bayesian networks and influence diagrams as models."""
