"""Syntax to terms: the half of the binder that reads variables, numbers and names."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar, cast

from riskbound.base.errors import InputError, brief, listing, suggestion
from riskbound.logic import nodes as n
from riskbound.logic.truth import extent
from riskbound.model.language.amounts import Amount, Arithmetic
from riskbound.model.language.domains import Domain, Value
from riskbound.model.language.hazards import Hazard
from riskbound.model.language.hints import quoting_hint, range_hint, start_hint
from riskbound.model.language.parser import Syntax
from riskbound.model.language.scope import Scope
from riskbound.model.language.sharing import SharedNodes

T = TypeVar("T")
LEAVES = ("name", "variable", "value", "truth")


class TermBinder(ABC):
    """Reads terms, and notes what they read. The operands of an `if` may also be a derived variable's cases."""

    def __init__(self, domains: Mapping[str, Domain]) -> None:
        self.domains = domains if isinstance(domains, Scope) else Scope(domains)
        self._derived = self.domains.derived
        self._nodes = SharedNodes(domains)
        self._arithmetic = Arithmetic(self._nodes)
        self._lookups: dict[str, Amount] = {}
        self._plain_lookups: dict[str, Amount] = {}  # of the variables that always have a value
        self._begin()

    def _begin(self) -> None:
        self._valued: dict[str, None] = {}  # variables whose value the formula reads
        self._named: dict[str, None] = {}  # those, and the ones under active()
        self._needs: dict[n.Formula, None] = {}  # what must hold for the current comparison to have its values
        self._hazards: list[Hazard] = []
        self._branching = 0  # how many choices are around the current term
        self._is_lazy = False

    @abstractmethod
    def _formula(self, tree: Syntax) -> n.Formula:
        """The tree as a guard."""

    def active(self, name: str) -> n.Formula:
        """The formula that holds where the variable has a value: TRUE unless it is conditional."""
        if name in self._derived:
            return self._derived[name].defined
        domain = self.domains[name]
        if not domain.conditional:
            return n.TRUE
        return self._nodes.share(n.Active(name, (1 << len(domain.values)) - 1))

    def complete(self, name: str) -> n.Formula:
        """As `active`, but for a derived variable every variable that it mentions must have a value."""
        return self._derived[name].complete if name in self._derived else self.active(name)

    def domain(self, name: str) -> Domain:
        """The variable's domain, or an InputError if there is no such variable."""
        if name not in self.domains:
            if name in self._derived:
                raise InputError(f"{name} is derived, and only a variable with a domain can stand here")
            raise self._unknown(name)
        return self.domains[name]

    def _unknown(self, name: str) -> InputError:
        known = dict.fromkeys([*self.domains, *self.domains.reads])
        return InputError(f"unknown variable {brief(name)}{start_hint(name, known) or suggestion(name, known)}")

    def _variable(self, tree: Syntax) -> str | None:
        """The variable or derived variable that the tree is, now noted as read, or None."""
        if tree.operator not in ("name", "variable"):
            return None
        name: str = tree.content
        if name in self.domains:
            if self.domains[name].conditional:
                self._needs[self.active(name)] = None
                self._is_lazy |= self._branching > 0
        elif meaning := self._derived.get(name):
            self._needs[meaning.defined] = None
            self._is_lazy |= meaning.is_lazy or (self._branching > 0 and meaning.complete is not n.TRUE)
        elif tree.operator == "variable":
            raise self._unknown(name)
        else:
            return None
        self._valued[name] = self._named[name] = None
        return name

    def _is_constant(self, tree: Syntax) -> bool:
        if tree.operator == "name":
            return tree.content not in self.domains and tree.content not in self._derived
        return tree.operator in ("value", "truth")

    def _only_where(self, start: int, *conditions: n.Formula) -> None:
        """The hazards from this one on arise only under the conditions."""
        for number, hazard in enumerate(self._hazards[start:], start):
            self._hazards[number] = hazard._replace(where=n.all_of([*conditions, hazard.where]))

    # Numbers

    def _amount(self, tree: Syntax) -> Amount:
        operator, content = tree
        if operator == "name" and content in self._plain_lookups:  # by far the commonest, in a long sum
            self._valued[content] = self._named[content] = None
            return self._plain_lookups[content]
        name = self._variable(tree)
        if name is not None:
            if name not in self._lookups:
                self._lookups[name] = self._own_numbers(name)
                if name in self.domains and not self.domains[name].conditional:
                    self._plain_lookups[name] = self._lookups[name]
            return self._lookups[name]
        arithmetic = self._arithmetic
        if operator in LEAVES:
            if isinstance(content, str):
                raise self._unknown(content)
            return arithmetic.number(content)
        if operator == "+":
            parts = []
            for part in content:
                if part.operator == "-":
                    parts.append((-1, self._amount(part.content[0])))
                else:
                    parts.append((1, self._amount(part)))
            return arithmetic.total(parts)
        if operator == "-":
            return arithmetic.total([(-1, self._amount(content[0]))])
        if operator == "*":
            return arithmetic.product([self._amount(factor) for factor in content])
        if operator == "abs":
            term, scale = self._amount(content[0])
            return self._nodes.share(n.Absolute(term)), scale
        if operator in ("min", "max", "//", "%"):
            return self._operation(operator, [self._amount(operand) for operand in content])
        if operator == "if":
            tests, outcomes = self._branches(content, self._amount)
            terms, scale = arithmetic.aligned(outcomes)
            return arithmetic.choice(tests, terms), scale
        return self._nodes.share(n.Indicator(self._formula(tree))), 1

    def _own_numbers(self, name: str) -> Amount:
        if (names := self._names_of(name)) is not None:
            cause = f"{name} has names for values{self._such_as(name)}, so it allows only ==, != and in"
            raise InputError(cause + range_hint(names))
        if name in self._derived:
            return self._derived[name][:2]
        return self._nodes.lookup(name, cast(Sequence[int], self.domains[name].values)), 1

    def _such_as(self, name: str) -> str:
        """A misspelt variable in a derived one's value is taken for a name, and this shows it."""
        return f" ({listing(self._derived[name].names or ())})" if name in self._derived else ""

    def _operation(self, symbol: str, operands: list[Amount]) -> Amount:
        if symbol in ("//", "%"):
            divisor, _ = operands[1]
            low, high = extent(divisor)
            if low <= 0 <= high:
                is_zero = self._nodes.difference_within(divisor, n.Sum(0, ()), 0, 0)
                self._hazards.append(Hazard(n.all_of([*self._needs, is_zero]), divisor))
        return self._arithmetic.operation(symbol, operands)

    def _branches(self, operands: list[Syntax], bind: Callable[[Syntax], T]) -> tuple[list[n.Formula], list[T]]:
        """The tests, and what `bind` makes of each outcome. Only the outcome that is taken needs its values."""
        nodes, enclosing = self._nodes, self._needs
        tests: list[n.Formula] = []
        outcomes = []
        unmatched: n.Formula = n.TRUE
        self._branching += 1
        for place in range(0, len(operands), 2):
            *test, outcome = operands[place : place + 2]
            start = len(self._hazards)
            tests.append(self._formula(test[0]) if test else n.TRUE)
            middle = len(self._hazards)
            self._needs = {}
            outcomes.append(bind(outcome))
            self._only_where(middle, tests[-1])
            self._only_where(start, unmatched)
            if (needed := nodes.share(n.all_of(self._needs))) is not n.TRUE:
                taken = nodes.share(n.all_of([unmatched, tests[-1]]))
                enclosing[nodes.share(n.any_of([nodes.negation(taken), needed]))] = None
            unmatched = n.all_of([unmatched, nodes.negation(tests[-1])])
        self._branching -= 1
        self._needs = enclosing
        if unmatched is not n.FALSE:  # cases without a default, which only an inactive variable may slip between
            complete = n.all_of(map(self.complete, self._valued))
            self._hazards.append(Hazard(n.all_of([complete, unmatched])))
            if complete is not n.TRUE:
                enclosing[nodes.negation(nodes.share(unmatched))] = None
        return tests, outcomes

    # Names

    def _names_of(self, name: str) -> Sequence[Value] | None:
        """The values of a variable, unless they are numbers."""
        if name in self._derived:
            return self._derived[name].names
        return None if self.domains[name].numeric else self.domains[name].values

    def outcomes(self, tree: Syntax) -> Iterator[Syntax]:
        """What the tree may come down to, through all its choices."""
        if tree.operator != "if":
            yield tree
            return
        for place in range(0, len(tree.content), 2):
            yield from self.outcomes(tree.content[place : place + 2][-1])

    def _is_named(self, tree: Syntax) -> bool:
        """Whether it is a name, or a variable that has names for values."""
        if self._is_constant(tree):
            return isinstance(tree.content, str)
        is_known = tree.operator in LEAVES and (tree.content in self.domains or tree.content in self._derived)
        return is_known and self._names_of(tree.content) is not None

    def _values_of(self, outcomes: Sequence[Syntax]) -> list[Value]:
        """Every value of outcomes of which some are named. Those of variables come first, so they keep their index."""
        values: list[Value] = []
        for leaf in sorted(outcomes, key=self._is_constant):
            if leaf.operator == "truth":
                values.append(str(leaf.content).lower())
            elif self._is_constant(leaf):
                values.append(leaf.content)
            elif leaf.operator in LEAVES and leaf.content in self.domains:
                values += self.domains[leaf.content].values
            elif leaf.operator == "variable" and leaf.content not in self._derived:
                raise self._unknown(leaf.content)
            elif self._is_named(leaf):
                values += self._names_of(leaf.content) or ()
            else:
                raise self._mixed(outcomes)
        return list(dict.fromkeys(values))

    def _mixed(self, outcomes: Sequence[Syntax]) -> InputError:
        """The error for names among arithmetic. A bare word there is most likely a misspelt variable."""
        named = next(filter(self._is_named, outcomes))
        if self._is_constant(named):
            return self._unknown(named.content)
        name = named.content
        cause = f"{name} has names for values{self._such_as(name)} and cannot be compared with arithmetic"
        names = self._names_of(name) or ()
        return InputError(cause + (quoting_hint(outcomes, names) or range_hint(names)))

    def _coded(self, tree: Syntax, codes: Mapping[Value, int]) -> n.Term:
        """The code of the tree's value."""
        if tree.operator == "if":
            return self._arithmetic.choice(*self._branches(tree.content, lambda each: self._coded(each, codes)))
        name = self._variable(tree)
        if name is None:
            value = str(tree.content).lower() if tree.operator == "truth" else tree.content
            return self._arithmetic.number(codes[value])[0]
        if name in self.domains:
            return self._nodes.lookup(name, tuple(codes[value] for value in self.domains[name].values))
        term, _, names, *_ = self._derived[name]
        numbers = [codes[value] for value in names or ()]
        if numbers == list(range(len(numbers))):
            return term
        tests = [self._nodes.difference_within(term, n.Sum(index, ()), 0, 0) for index in range(len(numbers))]
        return self._arithmetic.choice(tests, [self._arithmetic.number(number)[0] for number in numbers])
