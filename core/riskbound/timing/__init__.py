"""Temporal networks: schedules, controllability, precedence, and whether a promise can be kept."""
