"""Stochastic satisfiability. A policy may need its search, so it lives in the core."""
