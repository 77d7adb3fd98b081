"""Plugins for the conditional stage."""
