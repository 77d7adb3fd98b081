"""A flattened model's constraints as formulas and temporal constraints.

The compiler treats every variable as a decision: it narrows domains and merges variables that must be equal. Here
each declared variable stays itself, and what the compiler concluded about it becomes a constraint.
"""

from typing import Any

from riskbound import InputError, Temporal
from riskbound.plugin import variable_text
from riskbound_plugins.formats.minizinc.flatzinc import Call, Declaration, FlatZinc, Span
from riskbound_plugins.formats.minizinc.formulas import condition_of, membership, result_of, solved_for, weighted
from riskbound_plugins.formats.minizinc.timing import ORIGIN, link_of

_LONGEST_INLINE = 400
_JUNCTIONS = {"array_bool_and": "and", "array_bool_or": "or", "bool_clause_reif": "or", "bool_clause": "or"}


class Translation:
    """Gathers `rules` and `links`, and in `helpers` the domains of the further variables that they need."""

    def __init__(self, flat: FlatZinc, own: dict[str, Declaration]) -> None:
        self.flat = flat
        self.rules: list[str] = []
        self.links: list[Temporal] = []
        self.helpers: dict[str, Any] = {}
        # Where several of the user's variables share a term, the first gives it its name.
        self.names = {entry.value: name for name, entry in reversed(own.items()) if entry.value in flat.variables}
        self.definitions = {notes["defines_var"][0]: call for call, notes in flat.constraints if "defines_var" in notes}
        self._texts: dict[str, str] = {}
        self._absorbed: set[int] = set()  # the ids of constraints that are already part of another
        for term, entry in flat.variables.items():
            self._add_declaration(term, entry)
        for call, notes in flat.constraints:
            defines_timing = any(map(self._is_timed, notes.get("defines_var", ())))
            if id(call) not in self._absorbed and not defines_timing:
                self._add_constraint(call)
        for name, entry in own.items():
            if self.names.get(entry.value) != name:
                self.rules.append(f"{_operand(name, entry.domain)} == {self.text(entry.value)}")

    def text(self, term: Any) -> str:
        """A term as text that is one operand."""
        if isinstance(term, bool):
            return str(term).lower()
        if not isinstance(term, str):
            return f"({term})"
        if term not in self._texts:
            self._texts[term] = self._variable_text(term, self.flat.variables[term])
        return self._texts[term]

    def _variable_text(self, term: str, entry: Declaration) -> str:
        """One of the compiler's own variables is written out where that is short, and else becomes a helper."""
        if term in self.names:
            return _operand(self.names[term], entry.domain)
        inline = self._definition(term) if entry.value is None else self.text(entry.value)
        if inline is None or len(inline) > _LONGEST_INLINE:
            self.helpers[term] = entry.domain
            return _operand(term, entry.domain)
        if entry.value is None:
            self._absorbed.add(id(self.definitions[term]))
        return f"({inline})"

    def _definition(self, term: str) -> str | None:
        call = self.definitions.get(term)
        if call is None:
            return None
        if linear := solved_for(call, term):
            return f"{weighted(linear.weights, linear.terms, self.text)} + {linear.constant}"
        if call.arguments[-1] != term or "element" in call.name:  # an element also restricts its index
            return None
        return result_of(call, self.text)

    def _is_timed(self, term: Any) -> bool:
        """Whether the Boolean stands for a formula with a time difference in it."""
        if not isinstance(term, str) or term in self.names or term not in self.definitions:
            return False
        call = self.definitions[term]
        if call.name.startswith("float_") and not call.name.endswith("_imp"):
            raise _as_condition(call)
        return self._has_time(call)

    def _has_time(self, call: Call) -> bool:
        if call.name in _JUNCTIONS:
            return any(map(self._is_timed, call.arguments[0]))
        return call.name.startswith("float_")

    def _require(self, call: Call, guards: tuple[str, ...]) -> None:
        """A comparison of times, or a junction with one in it, holds wherever the guards do."""
        self._absorbed.add(id(call))
        if call.name.startswith("float_"):
            if call.name.endswith("_imp"):
                call = Call(call.name.removesuffix("_imp"), call.arguments[:-1])
            self.links.append(link_of(call, " and ".join(guards) or None))
            return
        timed = [term for term in call.arguments[0] if self._is_timed(term)]
        plain = [self.text(term) for term in call.arguments[0] if term not in timed]
        if _JUNCTIONS[call.name] == "and":
            self.rules += [" -> ".join([*guards, part]) for part in plain]
            for term in timed:
                self._require(self.definitions[term], guards)
            return
        negated = call.arguments[1] if call.name.startswith("bool_clause") else ()
        others_fail = (*(f"not {part}" for part in plain), *map(self.text, negated))
        self._require_one(timed, (*guards, *others_fail))

    def _require_one(self, timed: list[str], guards: tuple[str, ...]) -> None:
        if len(timed) == 1:
            self._require(self.definitions[timed[0]], guards)
            return
        choice = f"either({', '.join(timed)})"
        self.helpers[choice] = Span(0, len(timed) - 1)
        for number, term in enumerate(timed):
            self._require(self.definitions[term], (*guards, f"{variable_text(choice)} == {number}"))

    def _add_constraint(self, call: Call) -> None:
        if not self._has_time(call):
            rule = condition_of(call, self.text)
            if rule is None:
                raise InputError(f"the constraint {call.name} is not supported")
            self.rules.append(rule)
            return
        last = call.arguments[-1]
        is_reified = call.name in _JUNCTIONS and call.name != "bool_clause"
        if is_reified and last is not True:
            raise _as_condition(call)
        is_guarded = is_reified or call.name.endswith("_imp")
        self._require(call, (self.text(last),) if is_guarded else ())

    def _add_declaration(self, term: str, entry: Declaration) -> None:
        """Its domain and its alias, as the compiler left them."""
        if entry.is_float:
            if isinstance(entry.domain, Span):
                self.links.append(Temporal(ORIGIN, term, *entry.domain))
            if entry.value is not None:
                self.links.append(link_of(Call("float_eq", [term, entry.value]), None))
        elif self._is_timed(term):
            if entry.value is True:
                self._require(self.definitions[term], ())
        else:
            if not isinstance(entry.domain, str):
                self.rules.append(membership(self.text(term), entry.domain))
            if entry.value is not None:
                self.rules.append(f"{self.text(term)} == {self.text(entry.value)}")


def _as_condition(call: Call) -> InputError:
    return InputError(f"the constraint {call.name} is not supported; a time difference cannot be a condition")


def _operand(name: str, domain: Any) -> str:
    return f"({variable_text(name)} == 1)" if domain == "bool" else variable_text(name)
