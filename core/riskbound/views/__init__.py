"""Summaries, reports and graphs for people."""
