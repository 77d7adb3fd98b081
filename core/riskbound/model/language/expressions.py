"""Formulas written with Python operators. Each is the same text that a model file would hold."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NoReturn, TypeAlias

from riskbound.model.language.spelling import (
    AND,
    ATOM,
    COMPARE,
    IFF,
    IMPLIES,
    NOT,
    OR,
    PRODUCT,
    SUM,
    number_text,
    value_text,
)

Operand: TypeAlias = "Expression | str | int | float | Decimal | Fraction"


class WrittenOut(str):
    """The text of an Expression. Its values are all quoted, so every bare name in it must be a variable."""


class Expression:
    """A formula, which is true or false, or a term, which has a value. `str()` gives its text in a model file.

    Make one from variables with comparisons, `+`, `-`, `*`, `//`, `%` and `abs`. Write `&`, `|` and `~` for and, or and
    not, with each comparison in parentheses. A string among the operands is a value, and 0.1 is exactly a tenth.

    Raises:
        TypeError: An operand is no expression, string or finite number, or Python asks whether an expression is true.
            Its own `and`, `or`, `not`, `in`, `min`, `max` and `0 < x < 5` all do.

    Examples:
        >>> x, y = rb.decision("x", range(5)), rb.decision("y", range(5))
        >>> print((x + 2 * y <= 6) & ~x.is_in([0, 3]))
        x + 2 * y <= 6 and not (x in [0, 3])
    """

    _text: str

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Expression {self._text}>"

    def __bool__(self) -> NoReturn:
        raise TypeError(
            f"the formula `{self._text}` has no truth value in Python. Write &, | and ~ for and, or and not, "
            "with each comparison in parentheses: (0 < x) & (x < 5). For `x in [...]` write x.is_in([...]), "
            "and for min, max and if write riskbound.minimum, riskbound.maximum and riskbound.if_else."
        )

    __hash__ = object.__hash__

    def __eq__(self, other: Operand) -> Expression:  # type: ignore[override]
        return _compare(self, "==", other)

    def __ne__(self, other: Operand) -> Expression:  # type: ignore[override]
        return _compare(self, "!=", other)

    def __lt__(self, other: Operand) -> Expression:
        return _compare(self, "<", other)

    def __le__(self, other: Operand) -> Expression:
        return _compare(self, "<=", other)

    def __gt__(self, other: Operand) -> Expression:
        return _compare(self, ">", other)

    def __ge__(self, other: Operand) -> Expression:
        return _compare(self, ">=", other)

    def __add__(self, other: Operand) -> Expression:
        return _join(self, "+", other, SUM)

    def __radd__(self, other: Operand) -> Expression:
        if isinstance(other, int) and other == 0:  # where Python's sum() starts
            return self
        return _join(other, "+", self, SUM)

    def __sub__(self, other: Operand) -> Expression:
        return _join(self, "-", other, SUM)

    def __rsub__(self, other: Operand) -> Expression:
        return _join(other, "-", self, SUM)

    def __mul__(self, other: Operand) -> Expression:
        return _join(self, "*", other, PRODUCT)

    def __rmul__(self, other: Operand) -> Expression:
        return _join(other, "*", self, PRODUCT)

    def __floordiv__(self, other: Operand) -> Expression:
        return _join(self, "//", other, PRODUCT)

    def __rfloordiv__(self, other: Operand) -> Expression:
        return _join(other, "//", self, PRODUCT)

    def __mod__(self, other: Operand) -> Expression:
        return _join(self, "%", other, PRODUCT)

    def __rmod__(self, other: Operand) -> Expression:
        return _join(other, "%", self, PRODUCT)

    def __neg__(self) -> Expression:
        return expression(f"-{_text(self, ATOM)}", PRODUCT)

    def __abs__(self) -> Expression:
        return expression(f"abs({self})")

    def __and__(self, other: Operand) -> Expression:
        return _join(self, "and", other, AND)

    def __rand__(self, other: Operand) -> Expression:
        return _join(other, "and", self, AND)

    def __or__(self, other: Operand) -> Expression:
        return _join(self, "or", other, OR)

    def __ror__(self, other: Operand) -> Expression:
        return _join(other, "or", self, OR)

    def __invert__(self) -> Expression:
        return expression(f"not {_text(self, ATOM)}", NOT)

    def implies(self, other: Operand) -> Expression:
        """Say that wherever this formula holds, another must too.

        Args:
            other: The consequence.

        Returns:
            The formula `self -> other`, which is false only where this one holds and the other does not.
        """
        return expression(f"{_text(self, OR)} -> {_text(other, IMPLIES)}", IMPLIES)

    def iff(self, other: Operand) -> Expression:
        """Say that this formula holds if and only if another does.

        Args:
            other: The formula that must agree with this one.

        Returns:
            The formula `self <-> other`.
        """
        return _join(self, "<->", other, IFF)

    def is_in(self, values: Iterable[str | int]) -> Expression:
        """Say that this term has one of several values, which Python's `in` cannot.

        Args:
            values: Names or integers.

        Returns:
            The formula `self in [...]`.
        """
        listed = ", ".join(_text(value, SUM) for value in values)
        return expression(f"{_text(self, SUM)} in [{listed}]", COMPARE)


class _Compound(Expression):
    """An expression made of others. `binding` says how tightly its outermost operator binds."""

    def __init__(self, text: str, binding: int) -> None:
        self._text = text
        self.binding = binding


def expression(text: str, binding: int = ATOM) -> Expression:
    """The expression with this text."""
    return _Compound(text, binding)


def alldifferent(*terms: Expression | Iterable[Expression]) -> Expression:
    """Say that no two terms are equal.

    Args:
        *terms: The terms, one by one or in an iterable.

    Returns:
        A formula.
    """
    return expression(f"alldifferent({', '.join(_texts(terms))})")


def minimum(*terms: Operand | Iterable[Operand]) -> Expression:
    """Take the least of several terms, which Python's `min` cannot.

    Args:
        *terms: Terms and numbers, one by one or in an iterable. There must be at least one.

    Returns:
        A term.
    """
    return _extreme("min", _texts(terms))


def maximum(*terms: Operand | Iterable[Operand]) -> Expression:
    """Take the greatest of several terms, which Python's `max` cannot.

    Args:
        *terms: Terms and numbers, one by one or in an iterable. There must be at least one.

    Returns:
        A term.
    """
    return _extreme("max", _texts(terms))


def if_else(formula: Expression | bool, then: Operand, otherwise: Operand) -> Expression:
    """Choose between two terms by a condition, which Python's `if` cannot.

    Args:
        formula: The condition.
        then: The value where it holds.
        otherwise: The value elsewhere.

    Returns:
        A term.
    """
    return expression(f"if({', '.join(_text(each, IFF) for each in (formula, then, otherwise))})")


def _extreme(function: str, texts: list[str]) -> Expression:
    return expression(texts[0], SUM) if len(texts) == 1 else expression(f"{function}({', '.join(texts)})")


def _texts(terms: Iterable[Operand | Iterable[Operand]]) -> list[str]:
    flat: list[Operand] = []
    for term in terms:
        if isinstance(term, Iterable) and not isinstance(term, str):
            flat.extend(term)
        else:
            flat.append(term)
    return [_text(term, SUM) for term in flat]


def _text(operand: Operand, needed: int) -> str:
    """The operand's text, in parentheses if it binds less tightly than is needed where it stands."""
    if isinstance(operand, Expression):
        is_loose = isinstance(operand, _Compound) and operand.binding < needed
        return f"({operand})" if is_loose else str(operand)
    if isinstance(operand, bool):
        return "true" if operand else "false"
    if isinstance(operand, str):
        return value_text(operand)
    try:
        if isinstance(operand, numbers.Real | Decimal) and not isinstance(operand, numbers.Integral):
            return number_text(Fraction(str(operand)))
        return str(operator.index(operand))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise TypeError(f"formulas hold variables, names and finite numbers, not {operand!r}") from None


def _join(left: Operand, symbol: str, right: Operand, binding: int) -> Expression:
    return expression(f"{_text(left, binding)} {symbol} {_text(right, binding + 1)}", binding)


def _compare(left: Operand, symbol: str, right: Operand) -> Expression:
    return expression(f"{_text(left, SUM)} {symbol} {_text(right, SUM)}", COMPARE)
