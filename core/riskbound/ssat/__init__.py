"""Stochastic satisfiability: the encoding, the search, and the circuits that record an answer."""
