"""Syntax to logic: resolves names against domains, and spells out what inactive variables mean.

A bare name is a variable if one is so called, and else a value. Each comparison is joined with active() for the
conditional variables that it reads, so it is false where one of them has no value.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

from riskbound.base.errors import InputError, brief, listing, suggestion
from riskbound.logic import nodes as n
from riskbound.model.language.domains import Domain, Value
from riskbound.model.language.expressions import WrittenOut
from riskbound.model.language.listings import Bound, Listings
from riskbound.model.language.parser import COMPARISONS, Syntax, parse
from riskbound.model.language.sharing import SharedNodes

_LEAVES = ("name", "variable", "value", "truth")
_TESTS = (*COMPARISONS, "in", "alldifferent")
_CONNECTIVES = ("not", "and", "or", "->", "<->")


class Binder:
    """Reads formulas into one graph, in which equal subformulas are one node."""

    def __init__(self, domains: Mapping[str, Domain]) -> None:
        self.domains = domains
        self._nodes = SharedNodes(domains)
        self._lookups: dict[str, n.Lookup] = {}
        self._bound: dict[tuple[type, str], Bound] = {}
        self._plain = Listings(self._nodes)
        self._written_out = Listings(self._nodes)
        self._valued: dict[str, None] = {}  # variables whose value the formula reads
        self._named: dict[str, None] = {}  # those, and the ones under active()
        self._compared: dict[str, None] = {}  # variables whose value the current comparison reads

    def guard(self, text: str) -> n.Formula:
        """A formula in which a comparison that reads an inactive variable is false."""
        formula, _, _ = self._bind(text)
        return formula

    def constraint(self, text: str) -> n.Formula:
        """A formula that is satisfied as a whole when it reads an inactive variable."""
        formula, valued, _ = self._bind(text)
        return self.unless_inactive(formula, valued)

    def names_in(self, text: str) -> Sequence[str]:
        """The variables that the text mentions, even where they cannot change its truth."""
        _, _, named = self._bind(text)
        return named

    def unless_inactive(self, formula: n.Formula, names: Iterable[str]) -> n.Formula:
        """The formula, excused wherever one of the variables has no value."""
        excuses = [self._nodes.negation(self.active(name)) for name in names if self.domains[name].conditional]
        if not excuses:
            return formula
        return self._nodes.share(n.any_of([*excuses, formula]))

    def active(self, name: str) -> n.Formula:
        """The formula that holds where the variable has a value: TRUE unless it is conditional."""
        domain = self.domains[name]
        if not domain.conditional:
            return n.TRUE
        return self._nodes.share(n.Active(name, (1 << len(domain.values)) - 1))

    def domain(self, name: str) -> Domain:
        """The variable's domain, or an InputError if there is no such variable."""
        if name not in self.domains:
            raise InputError(f"unknown variable {brief(name)}{suggestion(name, self.domains)}")
        return self.domains[name]

    def _bind(self, text: str) -> Bound:
        key = type(text), text  # the same words may be read more strictly
        if key not in self._bound:
            listings = self._written_out if isinstance(text, WrittenOut) else self._plain
            self._bound[key] = listings.bound(text, self._parsed) or self._parsed(text)
        return self._bound[key]

    def _parsed(self, text: str) -> Bound:
        self._valued = {}
        self._named = {}
        try:
            formula = self._formula(parse(text))
        except RecursionError:  # each operator wraps all before it, so a tree can be taller than its brackets
            raise InputError(f"the formula nests too deeply ({brief(text)})") from None
        return formula, tuple(self._valued), tuple(self._named)

    # Conditions

    def _formula(self, tree: Syntax) -> n.Formula:
        operator, content = tree
        if operator in _TESTS:
            return self._comparison(operator, content)
        if operator in _CONNECTIVES:
            return self._connected(operator, [self._formula(operand) for operand in content])
        if operator == "truth":
            return n.TRUE if content else n.FALSE
        if operator == "active":
            return self._active_call(content[0])
        if operator in ("name", "variable"):
            if set(self.domain(content).values) not in ({0, 1}, {"true", "false"}):
                raise InputError(f"{brief(content)} is not true or false by itself; compare it with a value")
            return self._comparison("==", [tree, Syntax("truth", True)])
        raise InputError("expected a condition but found a value; compare it with something")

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
        self.domain(name)  # raises if it is unknown
        self._named[name] = None
        return self.active(name)

    def _comparison(self, operator: str, operands: list[Syntax]) -> n.Formula:
        nodes = self._nodes
        enclosing = self._compared  # a comparison may stand inside another, as 0 or 1
        compared = self._compared = {}
        if operator in ("==", "in"):
            formula = self._equals_any(operands[0], operands[1:])
        elif operator == "!=":
            formula = nodes.negation(self._equals_any(operands[0], operands[1:]))
        elif operator == "alldifferent":
            formula = n.Distinct(tuple(self._comparable(operands)))
        else:
            ascending = operands if operator in ("<", "<=") else operands[::-1]
            lesser, greater = map(self._term, ascending)
            high = 0 if operator in ("<=", ">=") else -1
            formula = nodes.difference_within(lesser, greater, None, high)
        self._compared = enclosing
        return nodes.share(n.all_of([*map(self.active, compared), nodes.share(formula)]))

    def _equals_any(self, left: Syntax, choices: list[Syntax]) -> n.Formula:
        if len(choices) == 1 and self._is_constant(left) and not self._is_constant(choices[0]):
            left, choices = choices[0], [left]
        name = self._variable(left)
        if name is not None and all(map(self._is_constant, choices)):
            indices = {self._index(name, choice) for choice in choices}
            mask = sum([1 << index for index in indices if index is not None])
            return self._nodes.member(name, mask)
        term, *others = self._comparable([left, *choices])
        equalities = (self._nodes.difference_within(term, other, 0, 0) for other in others)
        return self._nodes.share(n.any_of(equalities))

    # Variables and values

    def _variable(self, tree: Syntax) -> str | None:
        """The variable that the tree is, now noted as read, or None."""
        name: str = tree.content
        if tree.operator == "variable":
            self.domain(name)  # raises if it is unknown
        elif tree.operator != "name" or name not in self.domains:
            return None
        self._valued[name] = self._named[name] = self._compared[name] = None
        return name

    def _is_constant(self, tree: Syntax) -> bool:
        if tree.operator == "name":
            return tree.content not in self.domains
        return tree.operator in ("value", "truth")

    def _index(self, name: str, constant: Syntax) -> int | None:
        """The constant's place in the variable's domain. None for an integer outside it, which is no error."""
        domain = self.domains[name]
        value = constant.content
        if constant.operator == "truth":
            value = int(value) if domain.numeric else str(value).lower()
        index = domain.index(value)
        if index is not None or (domain.numeric and isinstance(value, int)):
            return index
        if domain.numeric and constant.operator == "value":
            raise InputError(f"{name} holds integers, and {brief(value)} is text; write a number without quotes")
        known = [*domain.values, *self.domains] if constant.operator == "name" else domain.values
        nearest = suggestion(value, known)
        tail = nearest if "did you mean" in nearest else ""
        raise InputError(f"{brief(value)} is not a value of {name} ({listing(domain.values)}){tail}")

    # Terms

    def _comparable(self, operands: list[Syntax]) -> list[n.Term]:
        """Terms that are equal exactly when the operands are, with names turned into numbers."""
        names = [self._variable(operand) for operand in operands]
        not_numeric = [name for name in names if name is not None and not self.domains[name].numeric]
        if not not_numeric:
            return [self._term(operand) for operand in operands]
        if any(operand.operator not in _LEAVES for operand in operands):
            raise InputError(f"{not_numeric[0]} has names for values and cannot be compared with arithmetic")
        return self._coded(names, operands)

    def _coded(self, names: list[str | None], leaves: list[Syntax]) -> list[n.Term]:
        """Numbers the values of all the variables together. `names` has None for each leaf that is a value."""
        codes: dict[Value, int] = {}
        for variable in filter(None, names):
            for value in self.domains[variable].values:
                codes.setdefault(value, len(codes))
        terms: list[n.Term] = []
        for name, leaf in zip(names, leaves, strict=True):
            if name is not None:
                numbers = tuple(codes[value] for value in self.domains[name].values)
                terms.append(self._nodes.lookup(name, numbers))
            elif leaf.content in codes:
                terms.append(n.Sum(codes[leaf.content], ()))
            else:
                raise InputError(f"unknown name {brief(leaf.content)}{suggestion(leaf.content, codes)}")
        return terms

    def _term(self, tree: Syntax) -> n.Term:
        operator, content = tree
        name = self._variable(tree)
        if name is not None:
            if name not in self._lookups:
                self._lookups[name] = self._own_numbers(name)
            return self._lookups[name]
        if operator in _LEAVES:
            if isinstance(content, str):
                raise InputError(f"unknown variable {brief(content)}{suggestion(content, self.domains)}")
            return n.Sum(int(content), ())
        if operator == "+":
            parts = []
            for part in content:
                if part.operator == "-":
                    parts.append((-1, self._term(part.content[0])))
                else:
                    parts.append((1, self._term(part)))
            return self._nodes.sum(parts)
        if operator == "-":
            return self._nodes.sum([(-1, self._term(content[0]))])
        if operator == "*":
            return self._nodes.product([self._term(factor) for factor in content])
        if operator == "abs":
            return self._nodes.share(n.Absolute(self._term(content[0])))
        return self._nodes.share(n.Indicator(self._formula(tree)))

    def _own_numbers(self, name: str) -> n.Lookup:
        domain = self.domains[name]
        if not domain.numeric:
            raise InputError(f"{name} has names for values, so it allows only ==, != and in")
        return self._nodes.lookup(name, cast(Sequence[int], domain.values))
