"""Graphs and pages that show models and answers."""
