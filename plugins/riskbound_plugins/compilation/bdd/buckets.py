"""Quantifies variables out of a conjunction without ever building the whole of it.

A variable's bucket is the conjuncts that read it. Nothing else does, so it can be quantified as soon as its bucket
is conjoined, and the result takes their place. The bucket that reads the fewest variables goes first.
"""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from riskbound.plugin import Context
from riskbound_plugins.common.diagrams.binary import BddManager


@dataclass(eq=False)
class Conjunct:
    """A function, and those of its variables that are still to be quantified."""

    function: Any
    variables: set[int]


def quantified(manager: BddManager, numbers: Mapping[int, int], conjuncts: list[Conjunct], context: Context) -> Any:
    """Where some values of their `variables` satisfy all the conjuncts. `numbers` gives the manager's variables.

    The list is emptied, so that each function is freed once it has been used.
    """
    finished = [conjunct.function for conjunct in conjuncts if not conjunct.variables]
    buckets = _Buckets()
    while conjuncts:
        buckets.add(conjuncts.pop())
    queue = sorted(map(buckets.rank, buckets.of))
    total = len(buckets.of)
    while queue:
        rank = heapq.heappop(queue)
        _, variable = rank
        if variable not in buckets.of or rank != buckets.rank(variable):
            continue  # the entry is out of date
        context.progress("eliminating inner decisions", total - len(buckets.of), total)
        scope = buckets.scope(variable)
        *rest, largest = sorted(buckets.take(variable), key=manager.size)
        gone = buckets.drop_empty(scope)
        joined = manager.and_exists(_conjoin(manager, rest), largest, [numbers[each] for each in gone])
        if joined == manager.false:
            return joined
        remaining = scope.difference(gone)
        if not remaining:
            finished.append(joined)
            continue
        buckets.add(Conjunct(joined, remaining))
        for neighbour in remaining:
            heapq.heappush(queue, buckets.rank(neighbour))
    return _conjoin(manager, finished)


class _Buckets:
    def __init__(self) -> None:
        self.of: dict[int, dict[Conjunct, None]] = {}  # for each variable, the conjuncts that read it, in order

    def add(self, conjunct: Conjunct) -> None:
        for variable in conjunct.variables:
            self.of.setdefault(variable, {})[conjunct] = None

    def scope(self, variable: int) -> set[int]:
        return set().union(*(conjunct.variables for conjunct in self.of[variable]))

    def rank(self, variable: int) -> tuple[int, int]:
        return len(self.scope(variable)), variable

    def take(self, variable: int) -> list[Any]:
        """Remove the variable's conjuncts from every bucket, and return their functions."""
        taken = list(self.of[variable])
        for conjunct in taken:
            for read in conjunct.variables:
                del self.of[read][conjunct]
        return [conjunct.function for conjunct in taken]

    def drop_empty(self, variables: set[int]) -> list[int]:
        """Forget those of the variables that no conjunct reads any more, and return them."""
        unread = [variable for variable in variables if not self.of[variable]]
        for variable in unread:
            del self.of[variable]
        return unread


def _conjoin(manager: BddManager, functions: list[Any]) -> Any:
    """Always the two smallest first. The list is emptied, so that its functions can be freed."""
    # The number breaks ties, since functions have no order.
    queue = [(manager.size(function), number, function) for number, function in enumerate([manager.true, *functions])]
    functions.clear()
    heapq.heapify(queue)
    while len(queue) > 1:
        _, number, left = heapq.heappop(queue)
        _, _, right = heapq.heappop(queue)
        both = left & right
        heapq.heappush(queue, (manager.size(both), number, both))
    _, _, whole = queue[0]
    return whole
