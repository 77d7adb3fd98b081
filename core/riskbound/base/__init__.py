"""Errors, limits, tolerances, text, the disk and the machine."""
