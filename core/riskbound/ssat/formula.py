"""A stochastic satisfiability problem, and the circuit that records its solution."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from riskbound.tolerance import weighted

DECISION = -1.0


@dataclass(frozen=True)
class Ssat:
    """Variables count from 1, in the order in which they get values; entry 0 of each list is unused.

    `chances` and `complements` hold the probabilities of true and of false, or DECISION. They are separate
    because 1 - p loses a probability that is close to 0.
    """

    chances: Sequence[float]
    complements: Sequence[float]
    clauses: Sequence[Sequence[int]]

    @cached_property
    def blocks(self) -> list[int]:
        """Each variable's run in the prefix: even for decisions, odd for chance."""
        blocks = [0]
        for chance in self.chances[1:]:
            blocks.append(blocks[-1] + ((chance != DECISION) != blocks[-1] % 2))
        return blocks

    @cached_property
    def first_inner(self) -> int:
        """The first of the decisions that follow every chance variable."""
        return 1 + max((variable for variable, block in enumerate(self.blocks) if block % 2), default=0)

    def combine(self, variable: int, low: float, high: float) -> float:
        """The value before a variable, from the values where it is false and true."""
        if self.chances[variable] == DECISION or low == high:
            return max(low, high)
        return min(1.0, weighted(self.complements[variable], low) + weighted(self.chances[variable], high))

    def given(self, literals: Iterable[int]) -> "Ssat":
        true = set(literals)
        open_clauses = (clause for clause in self.clauses if true.isdisjoint(clause))
        return replace(self, clauses=[[k for k in clause if -k not in true] for clause in open_clauses])


@dataclass(frozen=True)
class Record:
    """A graph whose nodes 0 and 1 are failure and success. Node i owns `items[offsets[i] : offsets[i + 1]]`.

    With a variable, a node branches: its items are the nodes for false and for true. With variable 0 it is a
    product: its items are a count, that many literals, then independent nodes. A decision's literal is a
    choice, and the record says nothing of the other one. A chance literal is one that success requires.
    The decisions from Ssat.first_inner on are left out: with all chance behind them, the clauses choose them.
    """

    variables: Sequence[int]
    offsets: Sequence[int]
    items: Sequence[int]
    values: Sequence[float]
    root: int
