"""Thin adapters over other libraries, loaded by name."""
