"""Formulas over numbered values: their nodes, their truth, and their form in any Boolean algebra."""
