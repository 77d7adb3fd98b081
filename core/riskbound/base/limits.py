"""Bounds on input."""


class Limits:
    """Bounds on input, set above what users bring so that a runaway file is refused quickly.

    Attributes:
        FILE_BYTES: The size of a file, packed or unpacked.
        NESTING: The depth of a document or a formula.
        ALIAS_GROWTH: The items that YAML aliases copy.
        DOMAIN_SIZE: The values of one variable.
        TABLE_SIZE: The entries of one table.
        TABLE_AXES: The variables of one table.
        NUMBER_DIGITS: The digits of a number, and the size of its exponent.
        MACHINE_INTEGER: From here on, arrays hold Python's integers.
        WRITTEN_ENTRIES: The entries that `repeat`, or durations given as expressions, come to.
        WRITTEN_TERMS: The terms that sums come to.
        WRITTEN_CHARACTERS: The length of all formulas, once they are written out.
        DECIMAL_PLACES: The places of an exact number, so that sums stay within the digits that Python will print.
    """

    FILE_BYTES = 256 * 2**20
    NESTING = 100
    ALIAS_GROWTH = 1_000_000
    DOMAIN_SIZE = 100_000
    TABLE_SIZE = 2**25
    TABLE_AXES = 32
    NUMBER_DIGITS = 400
    MACHINE_INTEGER = 2**62
    WRITTEN_ENTRIES = 200_000
    WRITTEN_TERMS = 1_000_000
    WRITTEN_CHARACTERS = 50_000_000
    DECIMAL_PLACES = 2000
