"""Plugins that add facts to a finished result."""
