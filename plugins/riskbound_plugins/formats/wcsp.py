"""Weighted CSPs in toulbar2's text format. Variable 7 is called x7, and costs are exact integers."""

import re
from collections.abc import Iterator

from riskbound import Cost, CostTable, InputError, Model, Table, decision
from riskbound.errors import brief
from riskbound.files.disk import decode
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

INFO = PluginInfo(summary="weighted constraint problems", extensions=(".wcsp",))


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return re.match(r"\s*\S+([ \t]+\d+){4}[ \t]*\n\s*\d", request.head) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    words = _Words(decode(request.data, lenient=True))
    try:
        return _read(words)
    except InputError as error:
        error.line, error.place = words.line(), ()
        raise


class _Words:
    def __init__(self, text: str) -> None:
        self.text, self.words, self.position = text, text.split(), 1

    def take(self, count: int, what: str, least: int = 0) -> list[int]:
        words = self.words[self.position : self.position + count]
        try:
            numbers = list(map(int, words))
        except ValueError:
            numbers = []
        if len(numbers) == count and min(numbers, default=least) >= least:
            self.position += count
            return numbers
        for word in words:
            self.position += 1
            if not re.fullmatch(r"[-+]?[0-9]{1,400}", word) or int(word) < least:
                raise InputError(f"expected {what} but found {brief(word)}")
        raise InputError(f"the file ends where {what} should be")

    def line(self) -> int:
        starts = [match.start() for match in re.finditer(r"\S+", self.text)][: self.position]
        return self.text.count("\n", 0, starts[-1] if starts else 0) + 1


def _read(words: _Words) -> Model:
    count, _, functions, top = words.take(4, "the header's numbers")
    sizes = words.take(count, "a domain size", 1)
    variables = [decision(f"x{number}", range(size)) for number, size in enumerate(sizes)]
    constraints, costs = [], list[Cost | CostTable]([Cost(0)])
    for scope, default, rows in _functions(words, functions, sizes):
        names = [f"x{number}" for number in scope]
        if default >= top:
            constraints.append(Table(names, allowed=[row for row, cost in rows.items() if cost < top]))
        elif forbidden := [row for row, cost in rows.items() if cost >= top]:
            constraints.append(Table(names, forbidden=forbidden))
        default = default if default < top else 0
        priced = [(*row, cost) for row, cost in rows.items() if default != cost < top]
        if priced or default:
            costs.append(CostTable(names, priced, default))
    if words.position < len(words.words):
        words.position += 1
        raise InputError(f"there is more after the {functions} cost functions that the header promises")
    return Model(variables, constraints, costs=costs, cost_below=top, name=words.words[0])


def _functions(
    words: _Words, count: int, sizes: list[int]
) -> Iterator[tuple[list[int], int, dict[tuple[int, ...], int]]]:
    for _ in range(count):
        (arity,) = words.take(1, "an arity (shared cost functions are not supported)")
        scope = words.take(arity, "a variable's number")
        if max(scope, default=-1) >= len(sizes):
            raise InputError(f"there is no variable {max(scope)}")
        default, length = words.take(2, "a default cost and a row count (global cost functions are not supported)")
        numbers = words.take(length * (arity + 1), "a value or a cost")
        columns = [numbers[column :: arity + 1] for column in range(arity + 1)]
        for variable, column in zip(scope, columns, strict=False):
            if max(column, default=0) >= sizes[variable]:
                raise InputError(
                    f"the function that ends here gives variable {variable} the value {max(column)}, which it lacks"
                )
        rows = zip(*columns[:-1], strict=True) if arity else [()] * length
        yield scope, default, dict(zip(rows, columns[-1], strict=True))
