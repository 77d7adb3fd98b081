"""Engines: each takes a model to a result."""
