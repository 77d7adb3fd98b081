"""How names and values are written in formula text, and how tightly operators bind."""

import re
from decimal import Decimal
from fractions import Fraction

KEYWORDS = frozenset({"and", "or", "not", "in", "true", "false"})
IFF, IMPLIES, OR, AND, NOT, COMPARE, SUM, PRODUCT, ATOM = range(1, 10)
# Combining marks are not \w, yet many scripts cannot spell a word without them.
NAME = r"[^\W\d](?:\w|[\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0eff])*"
NUMBER = r"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?(?:/[0-9]+)?"
QUOTED = r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`"""
_PLAIN = re.compile(NAME)


def variable_text(name: str) -> str:
    """Spell a variable's name for use in the text of a formula.

    Args:
        name: Any name, even one with spaces or one that is a keyword.

    Returns:
        The name itself if it is a plain word, and otherwise the name in backquotes.
    """
    if _PLAIN.fullmatch(name) and name not in KEYWORDS:
        return name
    return "`" + name.replace("`", "``") + "`"


def value_text(value: str | int) -> str:
    """Spell a value for use in the text of a formula.

    Args:
        value: A name or an integer.

    Returns:
        An integer's digits, or a name in quotes, so that it is never taken for a variable.
    """
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return str(value)


def number_text(number: int | Fraction) -> str:
    """The number exactly, as an operand: a decimal if it is one, and else a ratio in parentheses."""
    if number.denominator == 1:
        return str(number.numerator)
    places = number.denominator.bit_length()
    digits, remainder = divmod(number.numerator * 10**places, number.denominator)
    return f"({number})" if remainder else f"{Decimal(f'{digits}e-{places}'):f}".rstrip("0")
