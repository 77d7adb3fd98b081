"""Bayesian networks in BIF."""

import itertools
import math
import re

from riskbound import InputError, Model, limits
from riskbound.errors import brief, suggestion
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

INFO = PluginInfo(summary="Bayesian networks in BIF", extensions=(".bif",), features=frozenset({"network"}))
_TOKEN = re.compile(
    r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)|[{}()\[\]|,;\n]|(?:[^\s{}()\[\]|,;"/]|/(?![/*]))+|\S', re.DOTALL
)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return re.search(r"^\s*variable\s[^{:]{1,200}\{", request.head, re.MULTILINE) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    reader = _Reader(request.text)
    try:
        reader.read()
    except InputError as error:
        error.line = error.line or reader.line
        raise
    return reader.diagram.to_model(request.context.warn)


class _Reader:
    def __init__(self, text: str) -> None:
        from riskbound.inference.diagram import Diagram

        self.diagram, self.line = Diagram(), 1
        self.tokens: list[tuple[str, int]] = []
        line = 1
        for token in _TOKEN.findall(text):
            if not token.startswith(("\n", "//", "/*")):
                self.tokens.append((token, line))
            line += token.count("\n")
        self.tokens.reverse()

    def next(self) -> str:
        if not self.tokens:
            raise InputError("the file ends too soon")
        token, self.line = self.tokens.pop()
        return token

    def until(self, closing: str) -> list[str]:
        return list(iter(self.next, closing))

    def read(self) -> None:
        tables = []
        while self.tokens:
            keyword = self.next()
            if keyword not in ("network", "variable", "probability"):
                raise InputError(f"expected network, variable or probability but found {brief(keyword)}")
            line, head = self.line, self.until("{")
            if keyword == "variable":
                self.variable(" ".join(head).strip('"'))
            elif keyword == "probability":
                tables.append((line, head, self.statements()))
            else:
                self.diagram.name = " ".join(head).strip('"')
                self.statements()
        if not self.diagram.nodes:
            raise InputError("the file declares no variable")
        for self.line, head, statements in tables:
            self.table(head, statements)

    def statements(self) -> list[tuple[int, list[str]]]:
        found = []
        while (first := self.next()) != "}":
            line, words = self.line, [] if first == ";" else [first, *self.until(";")]
            found += [(line, words)] if words and first != "property" else []
        return found

    def variable(self, name: str) -> None:
        from riskbound.inference.diagram import Node

        line, statements = self.line, self.statements()
        words = statements[0][1] if len(statements) == 1 else []
        if words[:3] != ["type", "discrete", "["] or words[4:6] != ["]", "{"] or words[-1] != "}":
            raise InputError(f"{name} needs one `type discrete [ n ] {{ states }};`", line=line)
        count = int(words[3]) if re.fullmatch("[0-9]{1,9}", words[3]) else -1
        self.diagram.add(name, Node("chance", _names(words[6:-1], count), line=line))

    def table(self, head: list[str], statements: list[tuple[int, list[str]]]) -> None:
        inside = ["," if word == "|" else word for word in head[1:-1]]
        names = _names(inside)
        if not set(names) <= self.diagram.nodes.keys() and "," not in inside[2:]:
            spaced = [word.strip('"') for word in inside if word != ","]
            names = spaced if set(spaced) <= self.diagram.nodes.keys() else names
        if not names:
            raise InputError("the table names no variable")
        node, *parents = map(self.diagram.node, names)
        if node.table is not None:
            raise InputError(f"{names[0]} has two tables")
        if math.prod(len(each.states) for each in (node, *parents)) > limits.TABLE_SIZE:
            raise InputError(f"the table of {names[0]} has over {limits.TABLE_SIZE:,} entries")
        node.line, node.parents = self.line, names[1:]
        keys, size = list(itertools.product(*(parent.states for parent in parents))), len(node.states)
        rows: dict[object, list[float]] = {}
        for self.line, words in statements:
            if words[0] == "table":  # here the child varies slowest
                numbers = _numbers(words[1:], size * len(keys))
                fresh: dict[object, list[float]] = {key: numbers[k :: len(keys)] for k, key in enumerate(keys)}
            elif words[0] == "default":
                fresh = {None: _numbers(words[1:], size)}
            elif words[0] == "(" and ")" in words:
                key = _names(words[1 : words.index(")")], len(parents))
                for state, parent in zip(key, parents, strict=True):
                    if state not in parent.states:
                        raise InputError(f"unknown state {brief(state)}{suggestion(state, parent.states)}")
                fresh = {tuple(key): _numbers(words[words.index(")") + 1 :], size)}
            else:
                raise InputError(f"expected a row, `table` or `default` but found {brief(words[0])}")
            if not rows.keys().isdisjoint(fresh):
                raise InputError("this row is given twice")
            rows |= fresh
        if missing := [key for key in keys if key not in rows and None not in rows]:
            raise InputError(f"{names[0]} has no row for ({', '.join(map(str, missing[0]))})", line=node.line)
        node.table = [number for key in keys for number in rows.get(key) or rows[None]]


def _names(words: list[str], count: int | None = None) -> list[str]:
    """Names part at commas and may then hold spaces; without commas they part at spaces."""
    groups = [list(group) for comma, group in itertools.groupby(words, ",".__eq__) if not comma]
    if len(groups) == 1 and count != 1:
        groups = [[word] for word in groups[0]] if count or words[0][0] == '"' else groups
    if count is not None and len(groups) != count:
        raise InputError(f"expected {count} states but found {len(groups)}")
    return [" ".join(group).strip('"') for group in groups]


def _numbers(words: list[str], count: int) -> list[float]:
    numbers = []
    for word in words:
        try:
            numbers += [] if word == "," else [float(word)]
        except ValueError:
            raise InputError(f"expected a number but found {brief(word)}") from None
    if len(numbers) != count:
        raise InputError(f"expected {count} numbers but found {len(numbers)}")
    return numbers
