"""Decisions and chance variables."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from riskbound.base.errors import InputError, inside, suggestion
from riskbound.model import fields
from riskbound.model.language.domains import Value
from riskbound.model.language.expressions import Expression, expression
from riskbound.model.language.spelling import variable_text

Guard = Expression | str | None
Distribution = Sequence[fields.Number] | Mapping[Any, fields.Number]
Case = tuple[str | None, tuple[float, ...]]
_ROW_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Variable(Expression):
    """A variable of a model, usable in formulas. Make one with `decision` or `chance`."""

    name: str
    kind: Literal["decision", "chance"]
    domain: Sequence[Value]
    cases: tuple[Case, ...] = ()
    at: str | None = None
    active_when: str | None = None
    observed: bool = True

    @property
    def _text(self) -> str:  # type: ignore[override]
        return variable_text(self.name)

    @property
    def active(self) -> Expression:
        """The formula that holds where this variable has a value."""
        return expression(f"active({self})")

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name}>"


def decision(name: str, domain: Iterable[Value], *, at: str | None = None, active_when: Guard = None) -> Variable:
    """A choice that the agent makes, at the event `at`."""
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
    """An outcome that the world picks.

    Give a mapping from values to probabilities, or a domain with one row of probabilities, or a domain
    with (guard, row) cases. The first case that holds applies; the last may have None for its guard.
    """
    name = fields.name(name, "variables")
    with inside("variables", name):
        if probabilities is None:
            if not isinstance(domain, Mapping):
                raise InputError("a chance variable needs probabilities")
            probabilities, domain = list(domain.values()), list(domain)
        values = fields.domain(domain)
        with inside("probabilities"):
            cases = _cases(probabilities, values)
        return Variable(name, "chance", values, cases, *_placement(at, active_when), fields.flag(observed, "observed"))


def _placement(at: object, active_when: object) -> tuple[str | None, str | None]:
    return None if at is None else fields.name(at, "at"), fields.guard(active_when, "active_when")


def _cases(probabilities: object, values: Sequence[Value]) -> tuple[Case, ...]:
    entries = () if isinstance(probabilities, Mapping) else fields.sequence(probabilities)
    if not any(isinstance(entry, Mapping | tuple | list) for entry in entries):
        return ((None, _row(entries or probabilities, values)),)
    cases = []
    for index, entry in enumerate(entries):
        with inside(index):
            if not (isinstance(entry, tuple) and len(entry) == 2):
                case = fields.record(entry, ("when", "p"), ("p",))
                entry = case.get("when"), case["p"]
            when = fields.guard(entry[0], "when")
            if when is None and index < len(entries) - 1:
                raise InputError("only the last case may omit `when`; the cases after this one could never apply")
            with inside("p"):
                cases.append((when, _row(entry[1], values)))
    return tuple(cases)


def _row(given: object, values: Sequence[Value]) -> tuple[float, ...]:
    if isinstance(given, Mapping):
        words = dict.fromkeys(map(str, values), 0)
        for key, entry in given.items():
            word = str(fields.value(key))
            if word not in words:
                raise InputError(f"{key!r} is not in the domain{suggestion(key, values)}", (word,))
            words[word] = entry
        given = list(words.values())
    row = tuple(fields.probability(entry, index) for index, entry in enumerate(fields.sequence(given)))
    if len(row) != len(values):
        raise InputError(f"{len(row)} probabilities for {len(values)} values")
    total = math.fsum(row)
    if abs(total - 1) > _ROW_TOLERANCE:
        raise InputError(f"the probabilities sum to {total:.12g}, not 1")
    return row if abs(total - 1) < 1e-15 else tuple(entry / total for entry in row)
