"""Formulas and problems as clauses."""
