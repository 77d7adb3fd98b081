"""Decisions, chance variables and derived variables."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from riskbound.base.errors import InputError, inside, suggestion
from riskbound.model import fields
from riskbound.model.language.domains import Value
from riskbound.model.language.expressions import Expression, expression
from riskbound.model.language.spelling import number_text, variable_text

T = TypeVar("T")
Guard = Expression | str | None
Distribution = Sequence[fields.Number] | Mapping[Any, fields.Number]
Case = tuple[str | None, tuple[float, ...]]
_ROW_TOLERANCE = 1e-9
_FLOAT_NOISE = 1e-15  # as near to 1 as a sum of floats need come


@dataclass(frozen=True, eq=False, repr=False)
class Variable(Expression):
    """A variable of a model. Make one with `decision`, `chance` or `derived`.

    It is an `Expression`, so operators on it make formulas. It also serves wherever its name does.

    Attributes:
        name: What formulas, histories and results call it.
        kind: Which of the three functions made it.
        domain: The values that it can take. Empty for a derived variable.
        cases: For a chance variable, pairs of a condition and a row of probabilities in the order of `domain`. The
            first pair whose condition holds applies, and None always holds.
        at: The event at which it gets its value, or None.
        active_when: The condition under which it has a value, or None if it always has one.
        observed: False for a chance variable that no decision sees.
        value: For a derived variable, pairs of a condition and the text of an expression, which apply as `cases` do.
    """

    name: str
    kind: Literal["decision", "chance", "derived"]
    domain: Sequence[Value]
    cases: tuple[Case, ...] = ()
    at: str | None = None
    active_when: str | None = None
    observed: bool = True
    value: tuple[tuple[str | None, str], ...] = ()

    @property
    def _text(self) -> str:  # type: ignore[override]
        return variable_text(self.name)

    @property
    def active(self) -> Expression:
        """The formula that holds where this variable has a value."""
        return expression(f"active({self})")

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name}>"


def name_of(item: Variable | str) -> str:
    """A Variable serves wherever its name does."""
    return item.name if isinstance(item, Variable) else item


def by_name(values: Mapping[Any, T]) -> dict[str, T]:
    """The mapping with names for those of its keys that are Variables."""
    return {name_of(key): value for key, value in values.items()}


def decision(name: str, domain: Iterable[Value], *, at: str | None = None, active_when: Guard = None) -> Variable:
    """Declare a choice that the agent makes.

    Args:
        name: What formulas, histories and results call it.
        domain: The options, as names or integers. A `range` works too.
        at: The event at which it is made. If a model has no `order`, these events decide what each decision sees.
        active_when: A formula over earlier variables. Where it is false, the variable is inactive: it has no value.
            With None it always has one.

    Returns:
        A variable to list in a `Model` and to use in formulas.

    Raises:
        InputError: An argument is malformed, such as a domain that is empty or lists a value twice.

    Examples:
        >>> route = rb.decision("route", ["bridge", "ferry"])
        >>> deck = rb.decision("deck", range(1, 4), active_when=route == "ferry")
        >>> print((route == "ferry").implies(deck >= 2))
        route == 'ferry' -> deck >= 2
    """
    name = fields.name(name, "variables")
    with inside("variables", name):
        return Variable(name, "decision", fields.domain(domain), (), *_placement(at, active_when))


def chance(
    name: str,
    domain: Iterable[Value] | Mapping[Any, fields.Number],
    probabilities: Distribution | Sequence[tuple[Guard, Distribution]] | None = None,
    *,
    at: str | None = None,
    active_when: Guard = None,
    observed: bool = True,
) -> Variable:
    """Declare an outcome that the world picks at random.

    Args:
        name: What formulas, histories and results call it.
        domain: Its values, as names or integers, or a mapping from each value to its probability.
        probabilities: None if `domain` has them. Otherwise one row, which is a list in the order of `domain` or a
            mapping that may omit the zeros. To depend on earlier variables, give a list of `(condition, row)` tuples.
            The first whose condition holds applies, and the last condition may be None, for "otherwise".
        at: The event at which it gets its value, as for `decision`.
        active_when: The formula under which it has a value, as for `decision`.
        observed: Whether later decisions see it. If not, it is hidden, and the policy infers it from what is seen.

    Returns:
        A variable to list in a `Model` and to use in formulas.

    Raises:
        InputError: An argument is malformed, such as a row that does not sum to 1.

    Examples:
        >>> sky = rb.chance("sky", {"clear": 0.75, "grey": 0.25})
        >>> rain = rb.chance("rain", ["no", "yes"], [(sky == "grey", [0.5, 0.5]), (None, [1, 0])])
        >>> rb.solve(rb.Model([sky, rain], [rain == "no"])).success_probability
        0.875
    """
    name = fields.name(name, "variables")
    with inside("variables", name):
        if probabilities is None:
            if not isinstance(domain, Mapping):
                raise InputError("a chance variable needs probabilities")
            probabilities = list(domain.values())
            domain = list(domain)
        values = fields.domain(domain)
        with inside("probabilities"):
            cases = _cases(probabilities, values)
        return Variable(name, "chance", values, cases, *_placement(at, active_when), fields.flag(observed, "observed"))


def derived(
    name: str, value: Expression | fields.Number | Sequence[tuple[Guard, Expression | fields.Number]]
) -> Variable:
    """Give a name to an expression over other variables.

    Nobody chooses a derived variable, and it is no part of the order or of a history. A chain of them carries state,
    such as a stock level, from one step to the next.

    Args:
        name: What formulas and rules call it.
        value: An expression, a number, or text in the syntax of a model file. It may also be a list of `(condition,
            value)` tuples. The first whose condition holds applies, and the last condition may be None, for
            "otherwise".

    Returns:
        A variable to list in a `Model` and to use in formulas.

    Raises:
        InputError: An argument is malformed, such as an empty list of cases.

    Examples:
        >>> buy = rb.decision("buy", range(5))
        >>> demand = rb.chance("demand", {1: 0.5, 3: 0.5})
        >>> left = rb.derived("left", rb.maximum(0, buy - demand))
        >>> rb.Model([buy, demand, left]).derived_values({"buy": 4, "demand": 1})
        {'left': 3}
    """
    name = fields.name(name, "variables")
    with inside("variables", name, "value"):
        if not isinstance(value, list | tuple):
            return Variable(name, "derived", (), value=((None, _value_text(value)),))
        if not value:
            raise InputError("there are no cases")
        cases = []
        for index, entry in enumerate(value):
            with inside(index):
                when, outcome = _guard_and_outcome(entry, "is", is_last=index == len(value) - 1)
                with inside("is"):
                    cases.append((when, _value_text(outcome)))
        return Variable(name, "derived", (), value=tuple(cases))


def _value_text(item: object) -> str:
    return fields.formula(item) if isinstance(item, str | bool | Expression) else number_text(fields.exact(item))


def _placement(at: object, active_when: object) -> tuple[str | None, str | None]:
    event = None if at is None else fields.name(at, "at")
    return event, fields.guard(active_when, "active_when")


def _cases(probabilities: object, values: Sequence[Value]) -> tuple[Case, ...]:
    if isinstance(probabilities, Mapping):
        return ((None, _row(probabilities, values)),)
    entries = fields.sequence(probabilities)
    if not any(isinstance(entry, Mapping | tuple | list) for entry in entries):
        return ((None, _row(entries, values)),)
    cases = []
    for index, entry in enumerate(entries):
        if plain := _plain_case(entry, len(values)):
            cases.append(plain)
            continue
        with inside(index):
            when, row = _guard_and_outcome(entry, "p", is_last=index == len(entries) - 1)
            with inside("p"):
                cases.append((when, _row(row, values)))
    return tuple(cases)


def _plain_case(entry: Any, size: int) -> Case | None:
    """The case if it needs no converting, which is far quicker to tell than it is to convert it."""
    if type(entry) is dict and len(entry) == 2:
        entry = entry.get("when"), entry.get("p")
    if type(entry) is not tuple or len(entry) != 2:
        return None
    when, row = entry
    if type(when) is not str or type(row) not in (tuple, list) or len(row) != size:
        return None
    for number in row:
        if type(number) is not float or not 0 <= number <= 1:
            return None
    return (when, tuple(row)) if abs(math.fsum(row) - 1) < _FLOAT_NOISE else None


def _guard_and_outcome(entry: object, key: str, *, is_last: bool) -> tuple[str | None, object]:
    """A case is a pair in Python, and a mapping in a file."""
    if isinstance(entry, tuple) and len(entry) == 2:
        guard, outcome = entry
    else:
        case = fields.record(entry, ("when", key), required=(key,))
        guard, outcome = case.get("when"), case[key]
    if guard is None and not is_last:
        raise InputError("only the last case may omit `when`; the cases after this one could never apply")
    return fields.guard(guard, "when"), outcome


def _row(given: object, values: Sequence[Value]) -> tuple[float, ...]:
    entries = _in_domain_order(given, values) if isinstance(given, Mapping) else fields.sequence(given)
    row = tuple(fields.probability(entry, index) for index, entry in enumerate(entries))
    if len(row) != len(values):
        raise InputError(f"{len(row)} probabilities for {len(values)} values")
    total = math.fsum(row)
    if abs(total - 1) > _ROW_TOLERANCE:
        raise InputError(f"the probabilities sum to {total:.12g}, not 1")
    if abs(total - 1) < _FLOAT_NOISE:  # so a row that is saved and loaded stays the same
        return row
    return tuple(entry / total for entry in row)


def _in_domain_order(given: Mapping[Any, Any], values: Sequence[Value]) -> list[Any]:
    """The entries of a mapping by value, with 0 for the values that it omits."""
    by_word = dict.fromkeys(map(str, values), 0)
    for key, entry in given.items():
        word = str(fields.value(key))
        if word not in by_word:
            raise InputError(f"{key!r} is not in the domain{suggestion(key, values)}", (word,))
        by_word[word] = entry
    return list(by_word.values())
