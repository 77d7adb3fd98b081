"""Writes out a document that has `parameters` or `repeat` as one that has neither.

What is malformed passes through untouched, so that the reader of plain documents has the one message for it.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any

from riskbound.base.errors import InputError, Place, brief, inside
from riskbound.base.limits import Limits
from riskbound.model import fields
from riskbound.model.language.hints import range_hint
from riskbound.model.language.spelling import NAME
from riskbound.model.language.templates import Known, Templates
from riskbound.model.origins import Origin, Origins, noted
from riskbound.model.parameters import read_parameters

Write = Callable[[Any], Any]
SHORTHAND_KEYS = ("parameters", "repeat")
_LISTS = ("constraints", "temporal", "costs")
_BLOCK_KEYS = ("for", "variables", *_LISTS)
_WORDS = re.compile(rf"({NAME})(?![\w(])").findall


def written_out(source: Mapping[str, Any]) -> tuple[dict[str, Any], Origins]:
    """The plain document, and where each of its entries stands in the source."""
    parameters = read_parameters(source)
    writer = _Writer(parameters)
    top = {key: item for key, item in source.items() if key not in (*SHORTHAND_KEYS, *_BLOCK_KEYS[1:])}
    document = writer.settings(top)
    writer.add(source, ())
    for number, block in enumerate(() if source.get("repeat") is None else fields.sequence(source["repeat"], "repeat")):
        with inside("repeat", number):
            writer.repeat(fields.record(block, _BLOCK_KEYS), ("repeat", number))
    writer.check_names()
    return document | writer.entries, writer.origins


class _Writer:
    """Gathers the written-out entries. `_known` has the parameters, and the index of the block at hand."""

    def __init__(self, parameters: Known) -> None:
        self.entries: dict[str, Any] = {"variables": {}, **{key: [] for key in _LISTS}}
        self.origins: Origins = {}
        self._parameters = self._known = parameters
        self._templates = Templates()
        self._repeated = 0

    def settings(self, top: Mapping[str, Any]) -> dict[str, Any]:
        """The keys that no block has."""
        facts = _each(lambda item: _keyed(item, fact=self._name, when=self._formula, otherwise=self._name))
        numbers = dict.fromkeys(("risk_bound", "cost_below"), self._numbers)
        return dict(_keyed(top, **numbers, order=self._names, goal=self._names, initial_state=facts))

    def repeat(self, block: Mapping[str, Any], place: Place) -> None:
        """Write a block out, once for each value of its index."""
        if "for" not in block:
            self.add(block, place)
            return
        with inside("for"):
            index, values = self._templates.span(fields.free_text(block["for"]), self._parameters)
            size = sum(len(entries) for entries in block.values() if isinstance(entries, list | dict))
            self._repeated += max(0, values.stop - values.start) * max(1, size)
            if self._repeated > Limits.WRITTEN_ENTRIES:
                span = f"{index} runs from {brief(values.start)} to {brief(values.stop - 1)}"
                raise InputError(f"{span}, and `repeat` may write out at most {Limits.WRITTEN_ENTRIES:,} entries")
        for value in values:
            self._known = {**self._parameters, index: value}
            try:
                self.add(block, place, f"{index} = {value}")
            except InputError as error:
                error.cause = noted(error.cause, f"{index} = {value}")
                raise
        self._known = self._parameters

    def add(self, block: Mapping[str, Any], place: Place, note: str = "") -> None:
        """Write a block's entries out once."""
        declared = {} if block.get("variables") is None else fields.mapping(block["variables"], "variables")
        variables = self.entries["variables"]
        for pattern, entry in declared.items():
            with inside("variables", pattern):
                name = self._name(pattern)
                if name in variables:
                    hint = f"; give it an index, as in {name}[{note.split()[0]}]" if note and "[" not in name else ""
                    raise InputError(f"{name} is declared twice{hint}")
                variables[name] = self._variable(entry)
            self.origins["variables", name] = Origin((*place, "variables", pattern), note)
        for key, write in zip(_LISTS, (self._constraint, self._temporal, self._cost), strict=True):
            for number, entry in enumerate(() if block.get(key) is None else fields.sequence(block[key], key)):
                self.origins[key, len(self.entries[key])] = Origin((*place, key, number), note)
                with inside(key, number):
                    self.entries[key].append(write(entry))

    def check_names(self) -> None:
        """A formula could not read a variable that has the name of a parameter or an index."""
        for name in self.entries["variables"]:
            stem = name.partition("[")[0]
            if stem in self._parameters or stem in self._templates.indices:
                other = "a parameter" if stem in self._parameters else "an index"
                raise InputError(f"{stem} is {other} too; rename one of them", self.origins["variables", name].place)

    # Entries

    def _variable(self, entry: Any) -> Any:
        formula = self._formula
        cases = _each(lambda case: _keyed(case, when=formula, **{"is": formula}), otherwise=formula)
        chances = self._probabilities
        return _keyed(
            entry, domain=self._domain, probabilities=chances, at=self._name, active_when=formula, value=cases
        )

    def _domain(self, item: Any) -> Any:
        try:
            return self._values(item)
        except InputError as error:
            error.cause += range_hint(item)
            raise

    def _values(self, item: Any) -> Any:
        if not isinstance(item, list):
            return _keyed(item, min=self._numbers, max=self._numbers, otherwise=self._value)
        values = _each(self._value)(item)
        for given, value in zip(item, values, strict=True):
            if given is not value and any(isinstance(other, str) for other in values):
                raise InputError(f"{brief(given)} stands among names, but reads a parameter or an index; rename one")
        return values

    def _probabilities(self, item: Any) -> Any:
        def case(entry: Any) -> Any:
            return _keyed(entry, when=self._formula, p=self._row, otherwise=self._numbers)

        return _each(case, otherwise=self._row)(item)

    def _row(self, item: Any) -> Any:
        if not isinstance(item, dict):
            return self._numbers(item)
        row = {self._value(value): share for value, share in self._numbers(item).items()}
        if len(row) < len(item):
            raise InputError("two of these come to the same value")
        return row

    def _constraint(self, entry: Any) -> Any:
        rows = _each(_each(self._value), otherwise=self._value)
        tables = {"variables": self._names, "allowed": rows, "forbidden": rows}
        return _keyed(entry, **tables, require=self._formula, otherwise=self._formula)

    def _temporal(self, entry: Any) -> Any:
        formulas = dict.fromkeys(("min", "max", "when"), self._formula)
        names = dict.fromkeys(("from", "to", "activity"), self._names)
        return _keyed(entry, **formulas, **names, distribution=self._numbers)

    def _cost(self, entry: Any) -> Any:
        def row(item: Any) -> Any:
            return [*map(self._value, item[:-1]), *self._numbers(item[-1:])] if isinstance(item, list) else item

        table = {"variables": self._names, "rows": _each(row, otherwise=self._value), "default": self._numbers}
        return _keyed(entry, **table, when=self._formula, cost=self._formula)

    # Items

    def _formula(self, item: Any) -> Any:
        return self._templates.formula(item, self._known) if isinstance(item, str) else item

    def _name(self, item: Any) -> Any:
        return self._templates.name(item, self._known) if isinstance(item, str) else item

    def _names(self, item: Any) -> Any:
        return _throughout(item, self._name)

    def _numbers(self, item: Any) -> Any:
        return _throughout(item, lambda text: self._templates.constant(text, self._known))

    def _value(self, item: Any) -> Any:
        """Text is a name, unless all its words are parameters and indices."""
        words = _WORDS(item) if isinstance(item, str) else ()
        return self._numbers(item) if words and all(word in self._known for word in words) else item


def _unchanged(item: Any) -> Any:
    return item


def _keyed(item: Any, otherwise: Write = _unchanged, **writers: Write) -> Any:
    """A mapping with each entry passed through the writer for its key. Anything else goes through `otherwise`."""
    if not isinstance(item, dict):
        return otherwise(item)
    return {key: _at(key, writers[key], entry) if key in writers else entry for key, entry in item.items()}


def _each(write: Write, otherwise: Write = _unchanged) -> Write:
    """A writer of lists, which passes anything else through `otherwise`."""

    def written(item: Any) -> Any:
        if not isinstance(item, list):
            return otherwise(item)
        return [_at(index, write, entry) for index, entry in enumerate(item)]

    return written


def _throughout(item: Any, write: Write) -> Any:
    """The item with every text in it, however deep, passed through `write`."""
    if isinstance(item, str):
        return write(item)
    if isinstance(item, list):
        return [_at(index, lambda each: _throughout(each, write), entry) for index, entry in enumerate(item)]
    if isinstance(item, dict):
        return {key: _at(key, lambda each: _throughout(each, write), entry) for key, entry in item.items()}
    return item


def _at(key: str | int, write: Write, item: Any) -> Any:
    try:
        return write(item)
    except InputError:
        with inside(key):  # entered only now, since a block may be written out thousands of times
            raise
