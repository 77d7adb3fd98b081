"""What a `sat` backend offers. One with the feature "assumptions" is incremental."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

Clause = Sequence[int]


class SatSolver(Protocol):
    def add_clause(self, clause: Clause) -> object: ...

    def solve(self, assumptions: Sequence[int] = ()) -> bool: ...

    def get_model(self) -> list[int]:
        """Literal v or -v at index v - 1, for each variable up to the greatest one met."""

    def get_core(self) -> list[int] | None:
        """Assumptions that cannot hold together; None or empty if the clauses alone cannot."""

    def set_phases(self, literals: Sequence[int]) -> None: ...


class MaxSatSolver(Protocol):
    def add_clause(self, clause: Clause) -> object: ...

    def compute(self) -> set[int] | None:
        """The true literals of a model whose false soft literals weigh least; None if there is no model."""


class SatBackend(Protocol):
    def solver(self, clauses: Iterable[Clause] = ()) -> SatSolver: ...

    def maxsat(self, clauses: Iterable[Clause], soft: Mapping[int, int]) -> MaxSatSolver:
        """`soft` gives a positive weight to each literal that should hold."""
