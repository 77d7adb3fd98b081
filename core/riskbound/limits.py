"""Bounds on input, set above what users bring so that a runaway file is refused quickly."""

FILE_BYTES = 256 * 2**20
NESTING = 100
ALIAS_GROWTH = 1_000_000
DOMAIN_SIZE = 100_000
NUMBER_DIGITS = 400
