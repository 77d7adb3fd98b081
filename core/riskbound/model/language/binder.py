"""Syntax to logic: resolves names against domains, and spells out what inactive variables mean.

A bare name is a variable if one is so called, and else a value. Each comparison is joined with active() for the
conditional variables that it reads, so it is false where one of them has no value.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from riskbound.base.errors import InputError, brief, listing, suggestion
from riskbound.base.limits import Limits
from riskbound.logic import nodes as n
from riskbound.logic.truth import extent
from riskbound.model.language.domains import Domain, Value
from riskbound.model.language.expressions import WrittenOut
from riskbound.model.language.hazards import rule_out
from riskbound.model.language.hints import range_hint
from riskbound.model.language.listings import Bound, Listings
from riskbound.model.language.parser import COMPARISONS, Syntax
from riskbound.model.language.scope import Meaning
from riskbound.model.language.syntax import syntax_of
from riskbound.model.language.terms import LEAVES, TermBinder

T = TypeVar("T")
_TESTS = (*COMPARISONS, "in", "alldifferent")
_CONNECTIVES = ("not", "and", "or", "->", "<->")
_LARGEST = 10**Limits.NUMBER_DIGITS


class Binder(TermBinder):
    """Reads formulas into one graph, in which equal subformulas are one node."""

    def __init__(self, domains: Mapping[str, Domain]) -> None:
        super().__init__(domains)
        self._bound: dict[tuple[type, str], Bound] = {}
        self._plain = Listings(self._nodes, self.domains)
        self._written_out = Listings(self._nodes, self.domains)
        self._lazy_texts: set[str] = set()
        self._is_from_python = False

    def guard(self, text: str) -> n.Formula:
        """A formula in which a comparison that reads an inactive variable is false."""
        formula, _, _ = self._bind(text)
        return formula

    def constraint(self, text: str) -> n.Formula:
        """A formula that is satisfied as a whole when it reads an inactive variable."""
        formula, valued, _ = self._bind(text)
        return self.unless_inactive(formula, valued)

    def names_in(self, text: str) -> Sequence[str]:
        """The variables and derived variables that the text mentions, even where they cannot change its truth."""
        _, _, named = self._bind(text)
        return named

    def is_lazy(self, text: str) -> bool:
        """Whether a formula that has been read has a conditional variable inside an `if` or a derived one's cases."""
        read = map(self._derived.get, self._bind(text)[1] if self._derived else ())
        return text in self._lazy_texts or any(meaning and meaning.is_lazy for meaning in read)

    def unless_inactive(self, formula: n.Formula, names: Iterable[str]) -> n.Formula:
        """The formula, excused wherever one of the variables has no value."""
        domains = self.domains
        doubtful = [name for name in names if name not in domains or domains[name].conditional]
        excuses = [self._nodes.negation(each) for each in map(self.complete, doubtful) if each is not n.TRUE]
        if not excuses:
            return formula
        return self._nodes.share(n.any_of([*excuses, formula]))

    def row(self, names: Sequence[str], values: Sequence[Value]) -> n.Formula:
        """The guard that each of the variables, derived or not, has its value."""
        pairs = zip(names, values, strict=False)
        tests = [Syntax("==", [Syntax("variable", name), Syntax("value", value)]) for name, value in pairs]
        return self._formula(Syntax("and", tests))

    def amount(self, text: str, where: n.Formula = n.TRUE) -> Meaning:
        """What text that must be a number comes to. It is needed only `where` that holds."""

        def read() -> Meaning:
            tree = syntax_of(text)
            if tree.operator == "name" and self._is_constant(tree):
                nearest = suggestion(text, [*self.domains, *self._derived])
                tail = nearest if "did you mean" in nearest else ""
                raise InputError(f"expected a finite number but found {brief(text)}, which is no variable{tail}")
            meaning = self._meaning(*self._amount(tree))
            self._only_where(0, where)
            return meaning

        return self._read(text, read)

    def value(self, tree: Syntax, text: str) -> Meaning:
        """What a derived variable comes to, in numbers or in names. `text` is a part of it, for messages."""

        def read() -> Meaning:
            outcomes = list(self.outcomes(tree))
            if not any(map(self._is_named, outcomes)):
                return self._meaning(*self._amount(tree))
            names = self._checked_values(outcomes)
            return self._meaning(self._coded(tree, {name: code for code, name in enumerate(names)}), 1, names)

        return self._read(text, read)

    def _meaning(self, term: n.Term, scale: int, names: Sequence[Value] | None = None) -> Meaning:
        if scale > _LARGEST:
            raise InputError(f"this has over {Limits.NUMBER_DIGITS} decimal places; round it, as in (0.9 * x) // 1")
        if max(map(abs, extent(term))) > _LARGEST * scale:
            raise InputError(f"this may grow past {Limits.NUMBER_DIGITS} digits; bound it with min and max, or with %")
        defined = self._nodes.share(n.all_of(self._needs))
        complete = self._nodes.share(n.all_of(map(self.complete, self._valued)))
        return Meaning(term, scale, names, defined, complete, self._is_lazy)

    def _bind(self, text: str) -> Bound:
        key = type(text), text  # the same words may be read more strictly
        if key not in self._bound:
            listings = self._written_out if isinstance(text, WrittenOut) else self._plain
            self._bound[key] = listings.bound(text, self._parsed) or self._parsed(text)
        return self._bound[key]

    def _parsed(self, text: str) -> Bound:
        formula = self._read(text, lambda: self._formula(syntax_of(text)))
        if self._is_lazy:
            self._lazy_texts.add(text)
        return formula, tuple(self._valued), tuple(self._named)

    def _read(self, text: str, read: Callable[[], T]) -> T:
        self._begin()
        self._is_from_python = isinstance(text, WrittenOut)
        try:
            found = read()
        except RecursionError:  # each operator wraps all before it, so a tree can be taller than its brackets
            raise InputError(f"the formula nests too deeply ({brief(text)})") from None
        for hazard in self._hazards:
            rule_out(hazard, self.domains)
        return found

    def _unknown(self, name: str) -> InputError:
        if self._is_from_python:  # where it cannot be a slip of the pen
            return InputError(f"unknown variable {brief(name)}: it is not among the model's variables, so add it there")
        return super()._unknown(name)

    # Conditions

    def _formula(self, tree: Syntax) -> n.Formula:
        operator, content = tree
        if operator in _TESTS:
            return self._comparison(operator, content)
        if operator in _CONNECTIVES:
            return self._connected(operator, self._in_turn(operator, content))
        if operator == "truth":
            return n.TRUE if content else n.FALSE
        if operator == "active":
            return self._active_call(content[0])
        if operator == "if":
            (test, _), (then, otherwise) = self._branches(content, self._formula)
            implications = [self._connected("->", [test, then]), self._connected("or", [test, otherwise])]
            return self._connected("and", implications)
        if operator in ("name", "variable"):
            if not self._is_a_truth(content):
                raise InputError(f"{brief(content)} is not true or false by itself; compare it with a value")
            return self._comparison("==", [tree, Syntax("truth", True)])
        raise InputError("expected a condition but found a value; compare it with something")

    def _is_a_truth(self, name: str) -> bool:
        meaning = self._derived.get(name)
        if meaning is None:
            return set(self.domain(name).values) in ({0, 1}, {"true", "false"})
        if meaning.names is not None:
            return set(meaning.names) == {"true", "false"}
        return meaning.scale == 1 and set(extent(meaning.term)) <= {0, 1}

    def _in_turn(self, operator: str, operands: list[Syntax]) -> list[n.Formula]:
        """The operands of a connective. An earlier one may keep a later one from dividing by zero."""
        parts: list[n.Formula] = []
        start = len(self._hazards)
        for operand in operands:
            part = self._formula(operand)
            if self._hazards and operator != "<->":
                self._only_where(start, *(map(n.negation, parts) if operator == "or" else parts))
                start = len(self._hazards)
            parts.append(part)
        return parts

    def _connected(self, operator: str, parts: list[n.Formula]) -> n.Formula:
        nodes = self._nodes
        if operator == "and":
            return nodes.share(n.all_of(parts))
        if operator == "or":
            return nodes.share(n.any_of(parts))
        if operator == "not":
            return nodes.negation(parts[0])
        if operator == "<->":
            return nodes.share(n.Iff(tuple(parts)))
        *premises, conclusion = parts  # a -> b -> c is a -> (b -> c)
        return nodes.share(n.any_of([*map(nodes.negation, premises), conclusion]))

    def _active_call(self, argument: Syntax) -> n.Formula:
        if argument.operator not in ("name", "variable"):
            raise InputError("active() takes the name of a variable")
        name = argument.content
        if name not in self._derived:
            self.domain(name)  # raises if it is unknown
        self._named[name] = None
        return self.active(name)

    def _comparison(self, operator: str, operands: list[Syntax]) -> n.Formula:
        nodes = self._nodes
        enclosing = self._needs  # a comparison may stand inside another, as 0 or 1
        needs = self._needs = {}
        if operator in ("==", "in"):
            formula = self._equals_any(operands[0], operands[1:])
        elif operator == "!=":
            formula = nodes.negation(self._equals_any(operands[0], operands[1:]))
        elif operator == "alldifferent":
            formula = n.Distinct(tuple(self._comparable(operands)))
        else:
            ascending = operands if operator in ("<", "<=") else operands[::-1]
            (lesser, greater), _ = self._arithmetic.aligned(list(map(self._amount, ascending)))
            high = 0 if operator in ("<=", ">=") else -1
            formula = nodes.difference_within(lesser, greater, None, high)
        self._needs = enclosing
        formula = nodes.share(formula)
        return nodes.share(n.all_of([*needs, formula])) if needs else formula

    def _equals_any(self, left: Syntax, choices: list[Syntax]) -> n.Formula:
        if len(choices) == 1 and self._is_constant(left) and not self._is_constant(choices[0]):
            left, choices = choices[0], [left]
        name = self._variable(left)
        if name is not None and name in self.domains and all(map(self._is_constant, choices)):
            indices = {self._index(name, choice) for choice in choices}
            mask = sum([1 << index for index in indices if index is not None])
            return self._nodes.member(name, mask)
        term, *others = self._comparable([left, *choices])
        equalities = (self._nodes.difference_within(term, other, 0, 0) for other in others)
        return self._nodes.share(n.any_of(equalities))

    # Values

    def _index(self, name: str, constant: Syntax) -> int | None:
        """The constant's place in the variable's domain. None for a number outside it, which is no error."""
        domain = self.domains[name]
        value = constant.content
        if constant.operator == "truth":
            value = int(value) if domain.numeric else str(value).lower()
        index = domain.index(value)
        if index is not None or (domain.numeric and isinstance(value, int | Fraction)):
            return index
        if domain.numeric and constant.operator == "value":
            raise InputError(f"{name} holds integers, and {brief(value)} is text; write a number without quotes")
        known = [*domain.values, *self.domains, *self._derived] if constant.operator == "name" else domain.values
        nearest = suggestion(value, known)
        tail = range_hint(domain.values) or (nearest if "did you mean" in nearest else "")
        raise InputError(f"{brief(value)} is not a value of {name} ({listing(domain.values)}){tail}")

    def _comparable(self, operands: list[Syntax]) -> list[n.Term]:
        """Terms that are equal exactly when the operands are, with names turned into numbers."""
        varying = [each for each in operands if not self._is_constant(each)]
        outcomes = [outcome for each in varying for outcome in self.outcomes(each)]
        if not any(map(self._is_named, outcomes)):
            return self._arithmetic.aligned(list(map(self._amount, operands)))[0]
        if any(each.operator not in (*LEAVES, "if") for each in varying):
            raise self._mixed(outcomes)
        self._values_of(outcomes)  # for its errors, which are better for seeing all the outcomes
        known = [value for each in varying for value in self._checked_values(list(self.outcomes(each)))]
        constants = self._values_of([each for each in operands if self._is_constant(each)])
        for value in constants:
            if value not in known and not self._may_come_later(value, varying):
                raise InputError(f"unknown name {brief(value)}{suggestion(value, dict.fromkeys(known))}")
        self._check_choices(varying)
        codes = {value: code for code, value in enumerate(dict.fromkeys([*known, *constants]))}
        return [self._coded(operand, codes) for operand in operands]

    def _may_come_later(self, value: Value, varying: Sequence[Syntax]) -> bool:
        """The first steps of a chain of derived names have not had all its values yet."""
        is_derived = any(each.operator in LEAVES and each.content in self._derived for each in varying)
        return is_derived and value in self.domains.words

    def _check_choices(self, operands: Sequence[Syntax]) -> None:
        """A name that an `if` picks must be a value of the variables that it is compared with."""
        variables = [each for each in operands if each.operator in LEAVES and each.content in self.domains]
        known = self._values_of(variables)
        for each in operands if variables else ():
            for leaf in filter(self._is_constant, self.outcomes(each)):
                if isinstance(leaf.content, str) and leaf.content not in known:
                    raise InputError(f"unknown name {brief(leaf.content)}{suggestion(leaf.content, known)}")

    def _checked_values(self, outcomes: Sequence[Syntax]) -> list[Value]:
        """The values of one choice. Beside a number, a bare word is more likely a misspelt variable than a name."""
        values = self._values_of(outcomes)
        if not all(self._is_named(each) or each.operator == "truth" for each in outcomes):
            for each in outcomes:
                if each.operator == "name" and self._is_constant(each):
                    raise self._unknown(each.content)
        return values
