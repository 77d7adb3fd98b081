"""Checks on single fields, the same whether they come from a file or from Python."""

import numbers
import operator
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from riskbound.base.errors import InputError, Place, brief, inside, suggestion
from riskbound.base.limits import Limits
from riskbound.model.language.domains import Value
from riskbound.model.language.expressions import Expression, WrittenOut

Number = int | float | Fraction | Decimal | str
_LARGEST, _FINEST = 10**300, 10**Limits.DECIMAL_PLACES
_TOO_FINE = f"has more than {Limits.DECIMAL_PLACES:,} decimal places; round it"


def _wrong(wanted: str, found: object, place: Place) -> InputError:
    kind = "a mapping" if isinstance(found, Mapping) else "a list" if isinstance(found, list | tuple) else None
    return InputError(f"expected {wanted} but found {'nothing' if found is None else kind or brief(found)}", place)


def mapping(item: object, *place: str | int) -> Mapping[Any, Any]:
    if not isinstance(item, Mapping):
        raise _wrong("a mapping", item, place)
    return item


def record(item: object, known: Collection[str], required: Iterable[str] = ()) -> Mapping[str, Any]:
    """A mapping with no unknown key and every required one."""
    fields = mapping(item)
    for key in fields:
        if key not in known:
            raise InputError(f"unknown key {brief(key)}{suggestion(key, known)}", (str(key),))
    for key in required:
        if fields.get(key) is None:
            raise InputError(f"the key {key!r} is missing")
    return fields


def sequence(item: object, *place: str | int) -> Sequence[Any]:
    if isinstance(item, list | tuple | range):
        return item
    if isinstance(item, str | bytes | Mapping | set | frozenset) or not isinstance(item, Iterable):
        raise _wrong("a list", item, place)
    return list(item)


def flag(item: object, *place: str | int) -> bool:
    if not isinstance(item, bool):
        raise _wrong("true or false", item, place)
    return item


def name(item: object, *place: str | int) -> str:
    """The name of a variable or an event. Files may number them."""
    if isinstance(item, bool) or not isinstance(item, str | int) or item == "":
        raise _wrong("a name", item, place)
    return str(item)


def free_text(item: object, *place: str | int) -> str:
    if isinstance(item, Mapping | list | tuple):
        raise _wrong("text", item, place)
    return "" if item is None else str(item)


def value(item: Any, *place: str | int) -> Value:
    if isinstance(item, bool):
        return "true" if item else "false"
    if isinstance(item, str):
        return str(item)
    try:
        return operator.index(item)
    except TypeError:
        raise _wrong("a name or an integer", item, place) from None


def domain(item: object) -> Sequence[Value]:
    with inside("domain"):
        if isinstance(item, Mapping):
            ends = [value(record(item, ("min", "max"), ("min", "max"))[key], key) for key in ("min", "max")]
            if not isinstance(ends[0], int) or not isinstance(ends[1], int):
                raise InputError("the ends of a range must be integers")
            item = range(ends[0], ends[1] + 1)
        values = sequence(item)
        if values[Limits.DOMAIN_SIZE :]:
            raise InputError(f"a domain may have at most {Limits.DOMAIN_SIZE:,} values")
        if not values:
            raise InputError("the domain is empty")
        if isinstance(values, range) and values.step == 1:
            return values
        checked = tuple(value(entry, index) for index, entry in enumerate(values))
        # 1 and "1" would be one word on the command line and one key in JSON.
        if len(set(map(str, checked))) < len(checked):
            words = list(map(str, checked))
            index = next(index for index, word in enumerate(words) if words.index(word) < index)
            raise InputError(f"the value {brief(checked[index])} is listed twice", (index,))
        return checked


def exact(item: object, *place: str | int) -> Fraction:
    """A number as it was written: the float 0.1 is one tenth, and "1/3" is a third."""
    if isinstance(item, bool) or not isinstance(item, numbers.Real | Decimal | str):
        raise _wrong("a number", item, place)
    try:
        if isinstance(item, int | Fraction) or "/" in str(item):
            number = Fraction(item if isinstance(item, int | Fraction) else str(item))
        elif abs((decimal := Decimal(str(item))).adjusted()) > Limits.NUMBER_DIGITS:
            raise InputError(f"the number {brief(item)} is too large or too small", place)
        elif len(decimal.as_tuple().digits) > 2 * Limits.DECIMAL_PLACES:  # converting it would take long
            raise InputError(f"the number {brief(item)} {_TOO_FINE}", place)
        else:
            number = Fraction(decimal)
    except (ValueError, ZeroDivisionError, OverflowError, InvalidOperation):
        raise _wrong("a finite number", item, place) from None
    if number.denominator > _FINEST:
        raise InputError(f"the number {brief(item)} {_TOO_FINE}", place)
    if abs(number) > _LARGEST:
        raise InputError(f"the number {brief(item)} is too large", place)
    return number


def bound(item: object, infinite: str, *place: str | int) -> Fraction | None:
    """A time bound; None where it is omitted or is the given infinity."""
    if item is None:
        return None
    if not isinstance(item, int | Fraction):
        word = str(item).lower().replace(".inf", "inf").removesuffix("inity").lstrip("+")
        if word == infinite:
            return None
    return exact(item, *place)


def probability(item: object, *place: str | int) -> float:
    number = item if isinstance(item, float) else exact(item, *place)
    if not 0 <= number <= 1:
        raise InputError(f"{brief(item)} is not a probability between 0 and 1", place)
    if number and not float(number):
        raise InputError(f"the probability {brief(item)} is too small for a float", place)
    return float(number)


def formula(item: object, *place: str | int) -> str:
    if isinstance(item, bool):
        return "true" if item else "false"
    if not isinstance(item, str | Expression):
        raise _wrong("a formula", item, place)
    return WrittenOut(item) if isinstance(item, Expression | WrittenOut) else str(item)


def guard(item: object, *place: str | int) -> str | None:
    return None if item is None else formula(item, *place)


def written(number: Fraction) -> int | float | str:
    """The plainest form that `exact` reads back as the same number."""
    if number.denominator == 1:
        return number.numerator
    return float(number) if Fraction(repr(float(number))) == number else str(number)
