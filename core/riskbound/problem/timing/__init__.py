"""Algorithms on temporal networks whose links are all active."""
