"""Comparing configs over a matrix of problems."""
