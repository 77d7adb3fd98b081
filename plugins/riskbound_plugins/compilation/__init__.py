"""Plugins for the compilation stage."""
