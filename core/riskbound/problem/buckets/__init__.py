"""Bucket elimination of decision problems. A policy may need it to answer, so it lives in the core."""
