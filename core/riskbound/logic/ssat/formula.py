"""A stochastic satisfiability problem."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from riskbound.base.optional import needs_module
from riskbound.base.tolerance import weighted
from riskbound.logic.ssat.record import Record

Report = Callable[[float, float, Callable[[], Record]], None]
_SEARCH = "riskbound.logic.ssat.search"


@dataclass(frozen=True)
class Ssat:
    """A stochastic satisfiability problem, which is clauses over two-valued decisions and chance variables.

    Variables count from 1, in the order in which they get values. Entry 0 of `chances` and `complements` is unused.

    Attributes:
        DECISION: Stands in place of a probability for a decision.
        chances: Each variable's probability of being true, or `DECISION`.
        complements: Its probability of being false, or `DECISION`. It is kept apart because 1 - p loses a probability
            that is close to 0.
        clauses: In each, literal k says that variable k is true, and -k that it is false.
    """

    DECISION: ClassVar[float] = -1.0

    chances: Sequence[float]
    complements: Sequence[float]
    clauses: Sequence[Sequence[int]]

    @cached_property
    def blocks(self) -> list[int]:
        """Each variable's run in the prefix: even for decisions, odd for chance."""
        blocks = [0]
        for chance in self.chances[1:]:
            is_chance = chance != self.DECISION
            follows_chance = blocks[-1] % 2 == 1
            blocks.append(blocks[-1] if is_chance == follows_chance else blocks[-1] + 1)
        return blocks

    @cached_property
    def first_inner(self) -> int:
        """The first of the decisions that follow every chance variable."""
        chance_variables = (variable for variable, block in enumerate(self.blocks) if block % 2)
        return max(chance_variables, default=0) + 1

    def combine(self, variable: int, low: float, high: float) -> float:
        """Work out the probability of success before a variable gets its value.

        Args:
            variable: Its number.
            low: The probability of success once it is false.
            high: That once it is true.

        Returns:
            The greater for a decision, and the weighted mean for a chance variable.
        """
        if self.chances[variable] == self.DECISION or low == high:
            return max(low, high)
        return min(1.0, weighted(self.complements[variable], low) + weighted(self.chances[variable], high))

    def given(self, literals: Iterable[int]) -> "Ssat":
        """Fix some variables.

        Args:
            literals: The literals to take as true.

        Returns:
            The problem that is left. The variables keep their numbers.
        """
        true = set(literals)
        open_clauses = (clause for clause in self.clauses if true.isdisjoint(clause))
        shortened = [[literal for literal in clause if -literal not in true] for clause in open_clauses]
        return replace(self, clauses=shortened)

    def simplified(self) -> "Ssat":
        """Simplify the clauses.

        Returns:
            A problem with the same value after every history up to `first_inner`. Without the compiled modules it is
            this one.
        """
        try:
            from riskbound.logic.ssat.simplify import simplified
        except ImportError:
            return self
        return replace(self, clauses=simplified(self.clauses, len(self.chances), self.first_inner))

    def search(self, report: Report | None = None, *, steadily: bool = False) -> Record:
        """Find a best strategy by the compiled search.

        Args:
            report: Called now and then as `report(low, high, so_far)`, with bounds on the best value. During that call
                `so_far()` gives the record of the best strategy yet.
            steadily: Makes those reports better, and the whole search slower where success is certain.

        Returns:
            The strategy's record, for `Circuit.recording`.

        Raises:
            ImportError: The search was not compiled. Ask `why_no_search` first.
        """
        from riskbound.logic.ssat.search import search

        return search(self.simplified(), report, steadily)

    @staticmethod
    def why_no_search() -> str | None:
        """Return why `search` cannot run here, or None if it can."""
        return needs_module(_SEARCH)()
