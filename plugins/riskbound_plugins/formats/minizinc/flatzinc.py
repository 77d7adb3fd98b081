"""FlatZinc as the compiler writes it: one item a line."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from riskbound import InputError

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|::|\.\.|-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|-?\w+|\S')


class Call(NamedTuple):
    name: str
    arguments: list[Any]


class Span(NamedTuple):
    low: Any
    high: Any


@dataclass
class Declaration:
    """`domain` is "bool", "int", "float", a Span or a set. `value` is what it equals; a list for an array."""

    domain: Any
    notes: dict[str, list[Any]]
    value: Any = None


@dataclass
class FlatZinc:
    variables: dict[str, Declaration] = field(default_factory=dict)
    arrays: dict[str, Declaration] = field(default_factory=dict)
    constraints: list[tuple[Call, dict[str, list[Any]]]] = field(default_factory=list)
    goal: Call = field(default_factory=lambda: Call("satisfy", []))
    notes: dict[str, list[Any]] = field(default_factory=dict)


def parse_flatzinc(text: str) -> FlatZinc:
    flat, constants = FlatZinc(), dict[str, Any]({"true": True, "false": False})
    for line in text.splitlines():
        item = _Item(line, constants)
        if not item.tokens or item.take("predicate") or item.take("%"):
            continue
        if item.take("constraint"):
            flat.constraints.append((item.expression(), item.notes()))
        elif item.take("solve"):
            flat.notes = item.notes()
            kind = item.tokens.pop()
            flat.goal = Call(kind, [] if kind == "satisfy" else [item.expression()])
            break  # the output model follows
        else:
            _declare(item, flat)
    return flat


def _declare(item: "_Item", flat: FlatZinc) -> None:
    if item.take("array"):
        item.expression()
        item.take("of")
    variable, is_set = item.take("var"), item.take("set") and item.take("of")
    domain = item.expression()
    item.take(":")
    name = item.tokens.pop()
    if variable and is_set:
        raise InputError(f"{name} is a set variable, which is not supported")
    declaration = Declaration(domain, item.notes(), item.expression() if item.take("=") else None)
    if variable:
        (flat.arrays if isinstance(declaration.value, list) else flat.variables)[name] = declaration
    if not variable or isinstance(declaration.value, list):
        item.constants[name] = declaration.value


class _Item:
    def __init__(self, line: str, constants: dict[str, Any]) -> None:
        self.tokens, self.constants = _TOKEN.findall(line)[::-1], constants

    def take(self, token: str) -> bool:
        return self.tokens[-1:] == [token] and bool(self.tokens.pop())

    def notes(self) -> dict[str, list[Any]]:
        notes: dict[str, list[Any]] = {}
        while self.take("::"):
            note = self.expression()
            notes.update([note if isinstance(note, Call) else (str(note), [])])
        return notes

    def items(self, closing: str) -> list[Any]:
        items = []
        while not self.take(closing):
            items.append(self.expression())
            self.take(",")
        return items

    def expression(self) -> Any:
        token = self.tokens.pop()
        if token in "[{":
            return self.items("]") if token == "[" else frozenset(self.items("}"))
        if self.take("("):
            return Call(token, self.items(")"))
        value = self.constants.get(token, token)
        if token.lstrip("-")[:1].isdigit():
            value = int(token) if token.lstrip("-").isdigit() else Fraction(token)
        return Span(value, self.expression()) if self.take("..") else value
