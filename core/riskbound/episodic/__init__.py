"""Episodic problems: state constraints over continuous time."""
