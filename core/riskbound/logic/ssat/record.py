"""The circuit that records the solution of a stochastic satisfiability problem."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Record:
    """A strategy for an `Ssat`, as a graph whose nodes 0 and 1 are failure and success.

    A node with a variable branches: its items are the nodes for false and for true. A node with variable 0 is a
    product: its items are a count, that many literals, then independent nodes. A decision's literal is a choice, and
    the record says nothing of the other one. A chance literal is one that success requires.

    The decisions from `Ssat.first_inner` on are left out: with all chance behind them, the clauses choose them.

    Attributes:
        variables: Each node's variable, or 0.
        offsets: Node i owns `items[offsets[i] : offsets[i + 1]]`.
        items: The items of all nodes, end to end.
        values: Each node's probability of success.
        root: The node at which the strategy starts.
    """

    variables: Sequence[int]
    offsets: Sequence[int]
    items: Sequence[int]
    values: Sequence[float]
    root: int
