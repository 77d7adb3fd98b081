"""Environments and labelled value sets (definitions 6 to 9 of the thesis)."""

import itertools
from collections.abc import Iterable, Mapping

from riskbound.plugin import Formula, Or, decide, indices_in, variables_of


class Environments:
    """A partial assignment is an integer with one bit for each (variable, value) in it; 0 is the empty one.

    So `a & ~b == 0` says that b entails a.
    """

    def __init__(self, sizes: Mapping[str, int]) -> None:
        self._sizes = sizes
        self._offsets = dict(zip(sizes, itertools.accumulate(sizes.values(), initial=0), strict=False))
        self._pairs = [(name, index) for name, size in sizes.items() for index in range(size)]  # for each bit
        self._fields = {name: self._domain(name) << self._offsets[name] for name in sizes}
        self._clashes: dict[int, int] = {}

    def _domain(self, name: str) -> int:
        return (1 << self._sizes[name]) - 1

    def single(self, name: str, index: int) -> int:
        """The environment that gives one variable one value."""
        return 1 << (self._offsets[name] + index)

    def assignments(self, environment: int) -> list[tuple[str, int]]:
        """Its (variable, value index) pairs, in the order of the variables."""
        return [self._pairs[bit] for bit in indices_in(environment)]

    def clashes(self, environment: int) -> int:
        """The assignments that contradict the environment."""
        if environment not in self._clashes:
            fields = sum(self._fields[name] for name, _ in self.assignments(environment))
            self._clashes[environment] = fields & ~environment
        return self._clashes[environment]

    def siblings(self, name: str, index: int) -> list[int]:
        """The environments that give the variable each of its other values."""
        return [self.single(name, other) for other in range(self._sizes[name]) if other != index]

    def of_guard(self, guard: Formula) -> list[int]:
        """Environments whose union is the guard: the thesis's labels are conjunctions, ours any formula."""
        if isinstance(guard, Or):
            return [environment for part in guard.parts for environment in self.of_guard(part)]
        # Split on one variable after another, until the guard is decided.
        names = variables_of(guard)
        found = []
        pending = [(0, {name: self._domain(name) for name in names})]
        while pending:
            environment, masks = pending.pop()
            verdict = decide(guard, masks)
            if verdict:
                found.append(environment)
            elif verdict is None:
                name = names[environment.bit_count()]
                for index in reversed(range(self._sizes[name])):
                    pending.append((environment | self.single(name, index), masks | {name: 1 << index}))
        return found


class LabelledValues:
    """Upper bounds, each with the environment in which it holds. None dominates another."""

    def __init__(self, environments: Environments) -> None:
        self._environments = environments
        self.bounds: dict[int, int] = {}  # by environment

    def merge(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Add (bound, environment) pairs with their completions."""
        pending = sorted(pairs, key=_weakness, reverse=True)
        while pending:
            bound, environment = pending.pop()
            if not self.dominates(bound, environment):
                self._drop_dominated(bound, environment)
                self.bounds[environment] = bound
                pending += self._completions(bound, environment)

    def dominates(self, bound: int, environment: int) -> bool:
        """Whether a bound at least as tight is known to hold wherever the environment does."""
        outside = ~environment
        return any(known <= bound and not label & outside for label, known in self.bounds.items())

    def _drop_dominated(self, bound: int, environment: int) -> None:
        self.bounds = {label: known for label, known in self.bounds.items() if known < bound or environment & ~label}

    def _completions(self, bound: int, environment: int) -> list[tuple[int, int]]:
        """Where every value of a variable has a bound, the loosest of them holds without that variable."""
        completions = []
        for name, index in self._environments.assignments(environment):
            rest = environment & ~self._environments.single(name, index)
            loosest = bound
            for sibling in self._environments.siblings(name, index):
                tightest = self._tightest(rest | sibling)
                if tightest is None:
                    break
                loosest = max(loosest, tightest)
            else:
                completions.append((loosest, rest))
        return completions

    def _tightest(self, environment: int) -> int | None:
        outside = ~environment
        holding = [known for label, known in self.bounds.items() if not label & outside]
        return min(holding) if holding else None


def _weakness(pair: tuple[int, int]) -> tuple[int, int]:
    """General labels and tight bounds are merged first, since they dominate the most."""
    bound, environment = pair
    return environment.bit_count(), bound
