"""Checks on single fields, the same whether they come from a file or from Python.

Each returns the item in its plain form or raises an InputError. `place` is the keys and indices that lead to it.
"""

import numbers
import operator
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from riskbound.base.errors import InputError, Place, brief, inside, suggestion
from riskbound.base.limits import Limits
from riskbound.model.language.domains import Value
from riskbound.model.language.expressions import Expression, WrittenOut
from riskbound.model.language.hints import range_hint

Number = int | float | Fraction | Decimal | str
_NUMBER_TYPES = (str, float, Decimal, Fraction, numbers.Real)  # the abstract one is slow to test, so it is last
# Text that is meant for a number, even if it is no good one.
_NUMERAL = r"(?i)\s*[-+]?(\.?(inf|infinity|nan)|[\d.][\d_.]*(e[-+]?\d+|/[\d_]+)?)?\s*"
_LARGEST = 10**300
_FINEST = 10**Limits.DECIMAL_PLACES
_MOST_DIGITS = 2 * Limits.DECIMAL_PLACES
_TOO_FINE = f"has more than {Limits.DECIMAL_PLACES:,} decimal places; round it"


def _wrong(wanted: str, item: object, place: Place) -> InputError:
    if item is None:
        found = "nothing"
    elif isinstance(item, Mapping):
        found = "a mapping"
    elif isinstance(item, list | tuple):
        found = "a list"
    else:
        found = brief(item)
    return InputError(f"expected {wanted} but found {found}", place)


def mapping(item: object, *place: str | int) -> Mapping[Any, Any]:
    """Check that an item is a mapping, whatever its keys.

    Args:
        item: What the document has.
        *place: The keys and indices that lead to it, for the error.

    Returns:
        The item itself.

    Raises:
        InputError: It is no mapping.
    """
    if not isinstance(item, Mapping):
        raise _wrong("a mapping", item, place)
    return item


def record(item: object, known: Collection[str], required: Iterable[str] = ()) -> Mapping[str, Any]:
    """Check that an item is a mapping with the right keys.

    Args:
        item: What the document has.
        known: Every key that it may have.
        required: The keys that may be neither missing nor null.

    Returns:
        The item itself.

    Raises:
        InputError: It is no mapping, lacks a required key, or has an unknown one. The nearest known key is suggested.
    """
    fields = mapping(item)
    for key in fields:
        if key not in known:
            raise InputError(f"unknown key {brief(key)}{suggestion(key, known)}", (str(key),))
    for key in required:
        if fields.get(key) is None:
            raise InputError(f"the key {key!r} is missing")
    return fields


def sequence(item: object, *place: str | int) -> Sequence[Any]:
    """Check that an item is a list, or another iterable with an order.

    Args:
        item: What the document has.
        *place: The keys and indices that lead to it, for the error.

    Returns:
        Its entries.

    Raises:
        InputError: It is text, a mapping or a set, or is not iterable.
    """
    if isinstance(item, list | tuple | range):
        return item
    if isinstance(item, str | bytes | Mapping | set | frozenset) or not isinstance(item, Iterable):
        raise _wrong("a list", item, place)
    return list(item)


def flag(item: object, *place: str | int) -> bool:
    """True or false, and nothing that merely counts as one."""
    if not isinstance(item, bool):
        raise _wrong("true or false", item, place)
    return item


def name(item: object, *place: str | int) -> str:
    """Check the name of a variable or an event. Files may number them.

    Args:
        item: What the document has.
        *place: The keys and indices that lead to it, for the error.

    Returns:
        The name as text.

    Raises:
        InputError: It is empty, or is neither text nor an integer.
    """
    if isinstance(item, bool) or not isinstance(item, str | int) or item == "":
        raise _wrong("a name", item, place)
    return str(item)


def free_text(item: object, *place: str | int) -> str:
    """Any scalar as text, and None as empty text."""
    if isinstance(item, Mapping | list | tuple):
        raise _wrong("text", item, place)
    return "" if item is None else str(item)


def value(item: Any, *place: str | int) -> Value:
    """A value of a variable: text or an integer. True and False become the names "true" and "false"."""
    if isinstance(item, bool):
        return "true" if item else "false"
    if isinstance(item, str):
        return str(item)
    try:
        return operator.index(item)
    except TypeError:
        raise _wrong("a name or an integer", item, place) from None


def domain(item: object) -> Sequence[Value]:
    """Distinct values, from a list or from the `min` and `max` of a range. A range stays one."""
    with inside("domain"):
        if isinstance(item, str) and (hint := range_hint(item)):
            raise InputError(f"expected a list but found {brief(item)}{hint}")
        values = _range(item) if isinstance(item, Mapping) else sequence(item)
        if values[Limits.DOMAIN_SIZE :]:  # len() overflows on a huge range
            raise InputError(f"a domain may have at most {Limits.DOMAIN_SIZE:,} values")
        if not values:
            raise InputError("the domain is empty")
        if isinstance(values, range) and values.step == 1:
            return values
        checked = tuple(value(entry, index) for index, entry in enumerate(values))
        _check_distinct(checked)
        return checked


def _range(item: object) -> range:
    ends = record(item, ("min", "max"), required=("min", "max"))
    low = value(ends["min"], "min")
    high = value(ends["max"], "max")
    if not isinstance(low, int) or not isinstance(high, int):
        raise InputError("the ends of a range must be integers")
    return range(low, high + 1)


def _check_distinct(values: Sequence[Value]) -> None:
    """By spelling, since 1 and "1" would be one word on the command line and one key in JSON."""
    seen = set()
    for index, word in enumerate(map(str, values)):
        if word in seen:
            raise InputError(f"the value {brief(values[index])} is listed twice", (index,))
        seen.add(word)


def exact(item: object, *place: str | int) -> Fraction:
    """Read a number as it was written: the float 0.1 is one tenth, and `"1/3"` is a third.

    Args:
        item: A number, or its text.
        *place: The keys and indices that lead to it, for the error.

    Returns:
        The number, with no rounding.

    Raises:
        InputError: It is no finite number, or is too large or too fine to work with.
    """
    if isinstance(item, bool) or not isinstance(item, _NUMBER_TYPES):
        raise _wrong("a number", item, place)
    try:
        number = _fraction(item, place)
    except (ValueError, ZeroDivisionError, OverflowError, InvalidOperation):
        raise _wrong("a finite number", item, place) from None
    if number.denominator > _FINEST:
        raise InputError(f"the number {brief(item)} {_TOO_FINE}", place)
    if abs(number.numerator) > _LARGEST * number.denominator:
        raise InputError(f"the number {brief(item)} is too large", place)
    return number


def _fraction(item: object, place: Place) -> Fraction:
    if type(item) is Fraction:
        return item
    if isinstance(item, int | Fraction):
        return Fraction(item)
    text = str(item)
    if "/" in text:
        return Fraction(text)
    decimal = Decimal(text)
    # These come before the conversion, which would take long.
    if abs(decimal.adjusted()) > Limits.NUMBER_DIGITS:
        raise InputError(f"the number {brief(item)} is too large or too small", place)
    if len(text) > _MOST_DIGITS and len(decimal.as_tuple().digits) > _MOST_DIGITS:
        raise InputError(f"the number {brief(item)} {_TOO_FINE}", place)
    return Fraction(*decimal.as_integer_ratio())


def bound(item: object, infinite: str, *place: str | int) -> Fraction | None:
    """Read a bound on a time, which may be missing or infinite.

    Args:
        item: A number, its text, or None.
        infinite: `"inf"` for an upper bound, and `"-inf"` for a lower one.
        *place: The keys and indices that lead to it, for the error.

    Returns:
        The number as `exact` reads it. None if the item is None or is that infinity.

    Raises:
        InputError: It is anything else that `exact` refuses.
    """
    if item is None:
        return None
    if not isinstance(item, int | Fraction):
        # YAML writes .inf, JSON writes Infinity, and either may have a plus sign.
        word = str(item).lower().replace(".inf", "inf").removesuffix("inity").lstrip("+")
        if word == infinite:
            return None
    return exact(item, *place)


def is_formula(item: object) -> bool:
    """Whether something that may be a number or an expression is the latter."""
    if isinstance(item, Expression | WrittenOut):
        return True
    return isinstance(item, str) and not re.fullmatch(_NUMERAL, item)


def probability(item: object, *place: str | int) -> float:
    """Read a probability.

    Args:
        item: A number, or its text.
        *place: The keys and indices that lead to it, for the error.

    Returns:
        The nearest float.

    Raises:
        InputError: It is no number from 0 to 1, or is so small that a float would take it for 0.
    """
    if type(item) is Decimal and item.is_finite() and len(str(item)) < Limits.NUMBER_DIGITS and 0 < float(item) < 1:
        return float(item)  # a file's tables are long, and this rounds as the fraction would
    number = item if isinstance(item, float) else exact(item, *place)
    if not 0 <= number <= 1:
        raise InputError(f"{brief(item)} is not a probability between 0 and 1", place)
    if number and not float(number):
        raise InputError(f"the probability {brief(item)} is too small for a float", place)
    return float(number)


def formula(item: object, *place: str | int) -> str:
    """The text of a formula, not yet parsed. That of an Expression is marked as WrittenOut."""
    if isinstance(item, bool):
        return "true" if item else "false"
    if not isinstance(item, str | Expression):
        raise _wrong("a formula", item, place)
    return WrittenOut(item) if isinstance(item, Expression | WrittenOut) else str(item)


def guard(item: object, *place: str | int) -> str | None:
    """A formula that may be omitted."""
    return None if item is None else formula(item, *place)


def written(number: Fraction) -> int | float | str:
    """Prepare a number for a document.

    Args:
        number: What to write.

    Returns:
        The plainest form that `exact` reads back as the same number: an integer, a float, or text such as `"1/3"`.
    """
    if number.denominator == 1:
        return number.numerator
    nearest = float(number)
    is_exact = Decimal(repr(nearest)).as_integer_ratio() == number.as_integer_ratio()
    return nearest if is_exact else str(number)
