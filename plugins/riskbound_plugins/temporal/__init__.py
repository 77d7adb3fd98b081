"""Plugins for the temporal stage."""
