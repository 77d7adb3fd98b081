"""A flattened model as a decision model.

The compiler treats every variable as a decision: it narrows domains and merges variables that must be equal. Here
each declared variable stays itself, and what the compiler concluded about it becomes a constraint.
"""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from riskbound import Cost, InputError, Model, Temporal, Variable, chance, decision
from riskbound.language.spelling import variable_text
from riskbound.model.model import lowered
from riskbound_plugins.formats.minizinc.flatzinc import Call, Declaration, FlatZinc, Span
from riskbound_plugins.formats.minizinc.formulas import condition_of, membership, result_of, weighted
from riskbound_plugins.formats.minizinc.timing import ORIGIN, link_of

_LONGEST_INLINE = 400
_JUNCTIONS = {"array_bool_and": "and", "array_bool_or": "or", "bool_clause_reif": "or", "bool_clause": "or"}


class Translation:
    def __init__(self, flat: FlatZinc, declared: Sequence[str]) -> None:
        self.flat, self.rules, self.links = flat, list[str](), list[Temporal]()
        self.own = {name: entry for name, entry in self._declared(declared) if not _is_float(entry.domain)}
        self.names = {entry.value: name for name, entry in reversed(self.own.items()) if entry.value in flat.variables}
        self.definitions = {notes["defines_var"][0]: call for call, notes in flat.constraints if "defines_var" in notes}
        self.texts: dict[str, str] = {}
        self.helpers: dict[str, Any] = {}  # the compiler's variables that could not be written out, with their domains
        self.absorbed: set[int] = set()

    def _declared(self, names: Sequence[str]) -> list[tuple[str, Declaration]]:
        """The user's variables, each with the FlatZinc term that stands for it as its value."""
        found = []
        for name in names:
            if name in self.flat.variables:
                entry = self.flat.variables[name]
                found.append((name, Declaration(entry.domain, entry.notes, name)))
            elif array := self.flat.arrays.get(name):
                spans = array.notes.get("output_array", [[Span(1, len(array.value))]])[0]
                places = itertools.product(*(range(span.low, span.high + 1) for span in spans))
                for k, (place, term) in enumerate(zip(places, array.value, strict=True)):
                    entry = self.flat.variables.get(term) or Declaration(_domain_of(term), {})
                    shared: dict[str, Any] = {
                        key: array.notes[key] for key in ("drawn_from", "hidden", "at") if key in array.notes
                    }
                    for key, (first, *rest) in (
                        (key, array.notes[key]) for key in ("given", "turn") if key in array.notes
                    ):
                        if isinstance(first, list) and len(first) != len(array.value):
                            raise InputError(f"`{key}` on {name} needs one entry for each element")
                        shared[key] = [first[k] if isinstance(first, list) else first, *rest]
                    found.append(
                        (f"{name}[{','.join(map(str, place))}]", Declaration(entry.domain, entry.notes | shared, term))
                    )
        return found

    def text(self, term: Any) -> str:
        """A term as text that is one operand."""
        if not isinstance(term, str):
            return str(term).lower() if isinstance(term, bool) else f"({term})"
        if term not in self.texts:
            self.texts[term] = self._text(term, self.flat.variables[term])
        return self.texts[term]

    def _text(self, term: str, entry: Declaration) -> str:
        if term not in self.names:
            inline = self.text(entry.value) if entry.value is not None else self._definition(term)
            if inline is not None and len(inline) <= _LONGEST_INLINE:
                self.absorbed |= {id(self.definitions[term])} if entry.value is None else set()
                return f"({inline})"
            self.helpers[term] = entry.domain
        return _operand(self.names.get(term, term), entry.domain)

    def _definition(self, term: str) -> str | None:
        call = self.definitions.get(term)
        if call and call.name == "int_lin_eq" and (solved := _solved_for(call, term)):
            return f"{weighted(solved[0], solved[1], self.text)} + {solved[2]}"
        partial = call is None or call.arguments[-1] != term or "element" in call.name
        return None if call is None or partial else result_of(call, self.text)

    def is_timed(self, term: Any) -> bool:
        """Whether the Boolean stands for a formula with a time difference in it."""
        call = self.definitions.get(term) if isinstance(term, str) and term not in self.names else None
        if call is None:
            return False
        if call.name.startswith("float_") and not call.name.endswith("_imp"):
            raise InputError(f"the constraint {call.name} is not supported; a time difference cannot be a condition")
        return call.name.startswith("float_") or (
            call.name in _JUNCTIONS and any(map(self.is_timed, call.arguments[0]))
        )

    def require(self, call: Call, guards: tuple[str, ...]) -> None:
        """A comparison of times, or a junction with one in it, holds wherever the guards do."""
        self.absorbed.add(id(call))
        if call.name.startswith("float_"):
            bare = Call(call.name[:-4], call.arguments[:-1]) if call.name.endswith("_imp") else call
            self.links.append(link_of(bare, " and ".join(guards) or None))
            return
        timed = [term for term in call.arguments[0] if self.is_timed(term)]
        plain = [self.text(term) for term in call.arguments[0] if term not in timed]
        if _JUNCTIONS[call.name] == "and":
            self.rules += [" -> ".join([*guards, part]) for part in plain]
        else:
            negative = call.arguments[1] if call.name.startswith("bool_clause") else ()
            guards = (*guards, *(f"not {part}" for part in plain), *map(self.text, negative))
        choice = f"either({', '.join(timed)})"
        if either := _JUNCTIONS[call.name] == "or" and len(timed) > 1:
            self.helpers[choice] = Span(0, len(timed) - 1)
        for number, term in enumerate(timed):
            self.require(
                self.definitions[term], (*guards, f"{variable_text(choice)} == {number}") if either else guards
            )

    def add_constraint(self, call: Call) -> None:
        last = call.arguments[-1]
        if call.name.startswith("float_") or (call.name in _JUNCTIONS and any(map(self.is_timed, call.arguments[0]))):
            conditional = call.name.endswith("_imp") or (call.name in _JUNCTIONS and call.name != "bool_clause")
            if conditional and last is not True and not call.name.endswith("_imp"):
                raise InputError(
                    f"the constraint {call.name} is not supported; a time difference cannot be a condition"
                )
            self.require(call, (self.text(last),) if conditional else ())
        elif (rule := condition_of(call, self.text)) is None:
            raise InputError(f"the constraint {call.name} is not supported")
        else:
            self.rules.append(rule)

    def add_declaration(self, term: str, entry: Declaration) -> None:
        """Its domain and its alias, as the compiler left them."""
        if _is_float(entry.domain):
            self.links += [Temporal(ORIGIN, term, *entry.domain)] if isinstance(entry.domain, Span) else []
            self.links += [] if entry.value is None else [link_of(Call("float_eq", [term, entry.value]), None)]
        elif self.is_timed(term):
            if entry.value is True:
                self.require(self.definitions[term], ())
        else:
            self.rules += [] if isinstance(entry.domain, str) else [membership(self.text(term), entry.domain)]
            self.rules += [] if entry.value is None else [f"{self.text(term)} == {self.text(entry.value)}"]

    def model(self) -> Model:
        for term, entry in self.flat.variables.items():
            self.add_declaration(term, entry)
        for call, notes in self.flat.constraints:
            if id(call) not in self.absorbed and not any(map(self.is_timed, notes.get("defines_var", ()))):
                self.add_constraint(call)
        for name, entry in self.own.items():
            if self.names.get(entry.value) != name:
                self.rules.append(f"{_operand(name, entry.domain)} == {self.text(entry.value)}")
        variables, costs = [self.variable(name, entry) for name, entry in self.own.items()], self.costs()
        helpers = [decision(name, _values(name, domain)) for name, domain in self.helpers.items()]
        if costs and any(variable.kind == "chance" for variable in variables):
            raise InputError(
                "an objective is not supported beside chance variables: flattening distorts failures' costs"
            )
        return Model(
            [*variables, *helpers],
            self.rules,
            temporal=self.links,
            costs=costs,
            order=[*self.order(variables, helpers), *helpers],
            risk_bound=self.flat.notes.get("risk_bound", [None])[0],
            report_utility=self.flat.goal.name == "maximize",
        )

    def variable(self, name: str, entry: Declaration) -> Variable:
        at = entry.notes["at"][0] if "at" in entry.notes else None
        if isinstance(at, int | Fraction):
            self.links.append(Temporal(ORIGIN, f"(time {at})", at, at))
            at = f"(time {at})"
        if "drawn_from" not in entry.notes:
            return decision(name, _values(name, entry.domain), at=at)
        values, numbers = _values(name, entry.notes["drawn_from"][0]), entry.notes["drawn_from"][1]
        rows = [numbers[first : first + len(values)] for first in range(0, len(numbers), len(values))]
        parent, parent_domain = entry.notes.get("given", [0, Span(0, 0)])
        guards = [f"{self.text(parent)} == {value}" for value in _values(name, parent_domain)]
        if len(rows) != len(guards):
            raise InputError(f"{name} has {len(numbers)} probabilities where {len(guards) * len(values)} are needed")
        cases = list(zip([*guards[:-1], None], rows, strict=True))
        return chance(name, values, cases, at=at, observed="hidden" not in entry.notes)

    def order(self, variables: list[Variable], helpers: list[Variable]) -> list[str]:
        """A variable that is only a function of others, and has no turn or event, goes last."""
        placed = {
            name: not entry.notes.keys().isdisjoint({"drawn_from", "turn", "at"}) for name, entry in self.own.items()
        }
        derived = [name for name, entry in self.own.items() if not placed[name] and "var_is_introduced" in entry.notes]
        names = [name for name in self.own if name not in derived]
        if any("turn" in entry.notes for entry in self.own.values()):
            if missing := [name for name in names if "turn" not in self.own[name].notes]:
                raise InputError(f"{missing[0]} has no `turn`, while other variables do")
            names.sort(key=lambda name: self.own[name].notes["turn"][0])
        elif any(variable.at for variable in variables):
            inferred = lowered(Model([*variables, *helpers], temporal=self.links)).problem.sizes
            names = [name for name in inferred if name in self.own and name not in derived]
        return names + derived

    def costs(self) -> list[Cost]:
        if self.flat.goal.name == "satisfy":
            return []
        sign, (objective,) = -1 if self.flat.goal.name == "maximize" else 1, self.flat.goal.arguments
        call = self.definitions.get(objective)
        solved = _solved_for(call, objective) if call and call.name == "int_lin_eq" else None
        weights, terms, constant = solved or ([1], [objective], 0)
        costs = [Cost(sign * constant)]
        for weight, term in zip(weights, terms, strict=True):
            values = _values(term, self.flat.variables[term].domain) if isinstance(term, str) else [term]
            costs += [Cost(sign * weight * value, when=f"{self.text(term)} == {value}") for value in values if value]
        return costs


def _solved_for(call: Call, term: str) -> tuple[list[int], list[Any], int] | None:
    """The term as weights on the others and a constant, if its own weight is 1 or -1."""
    weights, terms, total = call.arguments
    own = sum(weight for weight, other in zip(weights, terms, strict=True) if other == term)
    others = [(-weight * own, other) for weight, other in zip(weights, terms, strict=True) if other != term]
    return ([weight for weight, _ in others], [other for _, other in others], total * own) if abs(own) == 1 else None


def _is_float(domain: Any) -> bool:
    return bool(domain == "float" or (isinstance(domain, Span) and not isinstance(domain.low, int)))


def _domain_of(constant: Any) -> Any:
    return "bool" if isinstance(constant, bool) else Span(constant, constant)


def _operand(name: str, domain: Any) -> str:
    return f"({variable_text(name)} == 1)" if domain == "bool" else variable_text(name)


def _values(name: str, domain: Any) -> Sequence[int]:
    if domain == "bool":
        return range(2)
    if isinstance(domain, frozenset):
        return sorted(domain)
    if not (isinstance(domain, Span) and all(isinstance(end, int) for end in domain)):
        raise InputError(f"{name} needs a finite integer domain")
    return range(domain.low, domain.high + 1)
