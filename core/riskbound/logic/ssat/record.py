"""The circuit that records the solution of a stochastic satisfiability problem."""

from collections.abc import Sequence
from dataclasses import dataclass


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
