"""Environments and labelled value sets (definitions 6 to 9 of the thesis)."""

import itertools
from collections.abc import Iterable, Mapping

from riskbound.plugin import Formula, Or, decide, indices_in, variables_of


class Environments:
    """A partial assignment is an integer with one bit for each (variable, value) in it; 0 is the empty one.

    So `a & ~b == 0` says that b entails a.
    """

    def __init__(self, sizes: Mapping[str, int]) -> None:
        self.sizes = sizes
        self.offsets = dict(zip(sizes, itertools.accumulate(sizes.values(), initial=0), strict=False))
        self.owners = [name for name, size in sizes.items() for _ in range(size)]
        self._fields = {name: ((1 << size) - 1) << self.offsets[name] for name, size in sizes.items()}
        self._clashes: dict[int, int] = {}

    def assignments(self, environment: int) -> list[tuple[str, int]]:
        return [(self.owners[bit], bit - self.offsets[self.owners[bit]]) for bit in indices_in(environment)]

    def clashes(self, environment: int) -> int:
        """The assignments that contradict the environment."""
        if environment not in self._clashes:
            fields = sum(self._fields[name] for name, _ in self.assignments(environment))
            self._clashes[environment] = fields & ~environment
        return self._clashes[environment]

    def siblings(self, name: str, index: int) -> list[int]:
        """The environments that give the variable each of its other values."""
        return [1 << self.offsets[name] + other for other in range(self.sizes[name]) if other != index]

    def of_guard(self, guard: Formula) -> list[int]:
        """Environments whose union is the guard: the thesis's labels are conjunctions, ours any formula."""
        if isinstance(guard, Or):
            return [environment for part in guard.parts for environment in self.of_guard(part)]
        names = variables_of(guard)
        found, pending = [], [(0, 0, {name: (1 << self.sizes[name]) - 1 for name in names})]
        while pending:
            depth, environment, masks = pending.pop()
            verdict = decide(guard, masks)
            if verdict:
                found.append(environment)
            elif verdict is None:
                name = names[depth]
                for index in reversed(range(self.sizes[name])):
                    pending.append(
                        (depth + 1, environment | 1 << self.offsets[name] + index, masks | {name: 1 << index})
                    )
        return found


class LabelledValues:
    """Upper bounds, each with the environment in which it holds. None dominates another."""

    def __init__(self, environments: Environments) -> None:
        self._environments = environments
        self.bounds: dict[int, int] = {}

    def merge(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Add (bound, environment) pairs with their completions."""
        pending = sorted(pairs, key=lambda pair: (pair[1].bit_count(), pair[0]), reverse=True)
        while pending:
            bound, environment = pending.pop()
            if not self.dominates(bound, environment):
                self.bounds = {e: b for e, b in self.bounds.items() if b < bound or environment & ~e}
                self.bounds[environment] = bound
                pending += self._completions(bound, environment)

    def dominates(self, bound: int, environment: int) -> bool:
        return any(b <= bound and not e & ~environment for e, b in self.bounds.items())

    def _completions(self, bound: int, environment: int) -> list[tuple[int, int]]:
        """Where every value of a variable has a bound, the loosest of them holds without that variable."""
        completions = []
        for name, index in self._environments.assignments(environment):
            rest = environment & ~(1 << self._environments.offsets[name] + index)
            loosest = bound
            for sibling in self._environments.siblings(name, index):
                known = [b for e, b in self.bounds.items() if not e & ~(rest | sibling)]
                if not known:
                    break
                loosest = max(loosest, min(known))
            else:
                completions.append((loosest, rest))
        return completions
