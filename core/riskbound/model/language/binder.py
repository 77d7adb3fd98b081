"""Syntax to logic: resolves names against domains, and spells out what inactive variables mean."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar, cast

from riskbound.base.errors import InputError, brief, listing, suggestion
from riskbound.logic import nodes as n
from riskbound.logic.truth import extent, holds
from riskbound.model.language.domains import Domain, Value
from riskbound.model.language.parser import COMPARISONS, Syntax, parse

N = TypeVar("N", bound=n.Node)
_LEAVES = ("name", "variable", "value", "truth")


class Binder:
    """Reads formulas into one graph, in which equal subformulas are one node."""

    def __init__(self, domains: Mapping[str, Domain]) -> None:
        self.domains = domains
        self._shared: dict[object, n.Node] = {}
        self._lookups: dict[str, n.Lookup] = {}
        self._bound: dict[tuple[type, str], tuple[n.Formula, list[str], list[str]]] = {}
        self._valued: dict[str, None] = {}  # variables whose value the formula reads
        self._named: dict[str, None] = {}  # those, and the ones under active()
        self._compared: dict[str, None] = {}  # variables whose value the current comparison reads

    def guard(self, text: str) -> n.Formula:
        """A formula in which a comparison that reads an inactive variable is false."""
        return self._bind(text)[0]

    def constraint(self, text: str) -> n.Formula:
        """A formula that is satisfied as a whole when it reads an inactive variable."""
        formula, valued, _ = self._bind(text)
        return self.unless_inactive(formula, valued)

    def names_in(self, text: str) -> list[str]:
        """The variables that the text mentions, even where they cannot change its truth."""
        return self._bind(text)[2]

    def unless_inactive(self, formula: n.Formula, names: Iterable[str]) -> n.Formula:
        excuses = [self._not(self.active(name)) for name in names if self.domains[name].conditional]
        return self._share(n.any_of([*excuses, formula])) if excuses else formula

    def active(self, name: str) -> n.Formula:
        domain = self.domains[name]
        return self._share(n.Active(name, (1 << len(domain.values)) - 1)) if domain.conditional else n.TRUE

    def domain(self, name: str) -> Domain:
        if name not in self.domains:
            raise InputError(f"unknown variable {brief(name)}{suggestion(name, self.domains)}")
        return self.domains[name]

    def _bind(self, text: str) -> tuple[n.Formula, list[str], list[str]]:
        key = type(text), text  # the same words may be read more strictly
        if key not in self._bound:
            self._valued, self._named = {}, {}
            formula = self._formula(parse(text))
            self._bound[key] = formula, list(self._valued), list(self._named)
        return self._bound[key]

    def _share(self, node: N) -> N:
        return cast(N, self._shared.setdefault((type(node), *vars(node).values()), node))

    def _not(self, formula: n.Formula) -> n.Formula:
        return self._share(n.negation(formula))

    def _formula(self, tree: Syntax) -> n.Formula:
        operator, operands = tree
        if operator in COMPARISONS or operator in ("in", "alldifferent"):
            return self._comparison(operator, operands)
        if operator == "truth":
            return n.TRUE if operands else n.FALSE
        if operator == "active":
            if operands[0].operator not in ("name", "variable"):
                raise InputError("active() takes the name of a variable")
            name = operands[0].content
            self.domain(name)
            self._named[name] = None
            return self.active(name)
        if operator in ("name", "variable"):
            if set(self.domain(operands).values) not in ({0, 1}, {"true", "false"}):
                raise InputError(f"{brief(operands)} is not true or false by itself; compare it with a value")
            return self._comparison("==", [tree, Syntax("truth", True)])
        if operator not in ("not", "and", "or", "->", "<->"):
            raise InputError("expected a condition but found a value; compare it with something")
        parts = [self._formula(operand) for operand in operands]
        if operator == "not":
            return self._not(parts[0])
        if operator == "<->":
            return self._share(n.Iff(tuple(parts)))
        if operator == "->":
            parts[:-1] = map(self._not, parts[:-1])
        return self._share(n.all_of(parts) if operator == "and" else n.any_of(parts))

    def _comparison(self, operator: str, operands: list[Syntax]) -> n.Formula:
        outer, self._compared = self._compared, {}
        if operator == "alldifferent":
            formula: n.Formula = n.Distinct(tuple(self._comparable(operands)))
        elif operator in ("==", "in", "!="):
            formula = self._equals_any(operands[0], operands[1:])
            formula = self._not(formula) if operator == "!=" else formula
        else:
            left, right = map(self._term, operands if operator[0] == "<" else operands[::-1])
            gap = self._sum([(1, left), (-1, right)])
            formula = self._within(gap, None, 0 if operator[-1] == "=" else -1)
        compared, self._compared = self._compared, outer
        return self._share(n.all_of([*map(self.active, compared), self._share(formula)]))

    def _equals_any(self, left: Syntax, choices: list[Syntax]) -> n.Formula:
        if len(choices) == 1 and self._is_constant(left) and not self._is_constant(choices[0]):
            left, choices = choices[0], [left]
        name = self._variable(left)
        if name is not None and all(map(self._is_constant, choices)):
            found = (self._index(name, choice) for choice in choices)
            return self._member(name, sum({1 << index for index in found if index is not None}))
        term, *others = self._comparable([left, *choices])
        return self._share(n.any_of(self._within(self._sum([(1, term), (-1, other)]), 0, 0) for other in others))

    def _variable(self, tree: Syntax) -> str | None:
        """The variable that the tree is, now noted as read, or None."""
        name: str = tree.content
        if tree.operator == "variable":
            self.domain(name)
        elif tree.operator != "name" or name not in self.domains:
            return None
        self._valued[name] = self._named[name] = self._compared[name] = None
        return name

    def _is_constant(self, tree: Syntax) -> bool:
        return tree.operator in ("value", "truth") or (tree.operator == "name" and tree.content not in self.domains)

    def _index(self, name: str, constant: Syntax) -> int | None:
        domain, value = self.domains[name], constant.content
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

    def _member(self, name: str, mask: int) -> n.Formula:
        if mask == (1 << self.domains[name].size) - 1:
            return n.TRUE
        return self._share(n.Member(name, mask)) if mask else n.FALSE

    def _comparable(self, operands: list[Syntax]) -> list[n.Term]:
        """Terms that are equal exactly when the operands are, with names turned into numbers."""
        names = [self._variable(operand) for operand in operands]
        if all(name is None or self.domains[name].numeric for name in names):
            return [self._term(operand) for operand in operands]
        if any(operand.operator not in _LEAVES for operand in operands):
            named = next(name for name in names if name and not self.domains[name].numeric)
            raise InputError(f"{named} has names for values and cannot be compared with arithmetic")
        codes: dict[Value, int] = {}
        for known in filter(None, names):
            for value in self.domains[known].values:
                codes.setdefault(value, len(codes))
        terms: list[n.Term] = []
        for name, operand in zip(names, operands, strict=True):
            if name is not None:
                terms.append(self._lookup(name, tuple(codes[value] for value in self.domains[name].values)))
            elif operand.content in codes:
                terms.append(n.Sum(codes[operand.content], ()))
            else:
                raise InputError(f"unknown name {brief(operand.content)}{suggestion(operand.content, codes)}")
        return terms

    def _lookup(self, name: str, numbers: Sequence[int]) -> n.Lookup:
        # The inactive value's number never matters: active() guards each comparison.
        return self._share(n.Lookup(name, (*numbers, numbers[0]) if self.domains[name].conditional else numbers))

    def _term(self, tree: Syntax) -> n.Term:
        operator, content = tree
        name = self._variable(tree)
        if name is not None:
            if name not in self._lookups:
                if not self.domains[name].numeric:
                    raise InputError(f"{name} has names for values, so it allows only ==, != and in")
                self._lookups[name] = self._lookup(name, cast(Sequence[int], self.domains[name].values))
            return self._lookups[name]
        if operator in _LEAVES:
            if isinstance(content, str):
                raise InputError(f"unknown variable {brief(content)}{suggestion(content, self.domains)}")
            return n.Sum(int(content), ())
        if operator == "+":
            signed = [(-1, part.content[0]) if part.operator == "-" else (1, part) for part in content]
            return self._sum([(sign, self._term(part)) for sign, part in signed])
        if operator == "-":
            return self._sum([(-1, self._term(content[0]))])
        if operator == "*":
            return self._product([self._term(factor) for factor in content])
        if operator == "abs":
            return self._share(n.Absolute(self._term(content[0])))
        return self._share(n.Indicator(self._formula(tree)))

    def _sum(self, parts: Iterable[tuple[int, n.Term]]) -> n.Sum:
        constant, weights = 0, dict[n.Term, int]()
        for weight, term in parts:
            if isinstance(term, n.Sum):
                constant += weight * term.constant
                for inner_weight, inner in term.parts:
                    weights[inner] = weights.get(inner, 0) + weight * inner_weight
            else:
                weights[term] = weights.get(term, 0) + weight
        return self._share(n.Sum(constant, tuple((weight, term) for term, weight in weights.items() if weight)))

    def _product(self, factors: list[n.Term]) -> n.Term:
        weight, varying = 1, []
        for factor in factors:
            if isinstance(factor, n.Sum) and not factor.parts:
                weight *= factor.constant
            else:
                varying.append(factor)
        if not varying:
            return n.Sum(weight, ())
        return self._sum([(weight, varying[0] if len(varying) == 1 else self._share(n.Product(tuple(varying))))])

    def _within(self, term: n.Sum, low: int | None, high: int) -> n.Formula:
        formula = n.Within(term, extent(term)[0] if low is None else low, high)
        names = n.variables_of(term) if len(term.parts) <= 2 else None
        if names is None or len(names) > 1:
            return self._share(formula)
        if not names:
            return n.TRUE if holds(formula, {}) else n.FALSE
        size = self.domains[names[0]].size
        return self._member(names[0], n.mask_of(holds(formula, {names[0]: index}) for index in range(size)))
