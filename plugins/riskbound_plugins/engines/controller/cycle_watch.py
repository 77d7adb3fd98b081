"""An external propagator for CaDiCaL, which reports a cycle as soon as an assignment closes one.

A new arc closes a cycle exactly when true arcs already lead from its target back to its source. Each full model
is checked once more, so the answer does not rest on when the solver tells of an assignment.
"""

from riskbound_plugins.engines.controller.graphs import Arcs, cycle_clauses


class CycleWatch:
    """The solver calls these methods, under PySAT's names. It must be told to observe the literals in `ends`."""

    is_lazy = False

    def __init__(self, arcs: Arcs) -> None:
        self.ends: dict[int, tuple[int, int]] = {}
        for source, literals in arcs.items():
            for target, literal in literals.items():
                self.ends[literal] = source, target
        self._arcs = arcs
        self._true: Arcs = {node: {} for node in arcs}
        self._levels: list[list[int]] = [[]]  # the literals that became true at each decision level
        self._pending: list[list[int]] = []

    def on_assignment(self, literal: int, fixed: bool = False) -> None:
        """Follow an arc that has become true. A `fixed` one is never taken back."""
        if literal < 0:
            return
        source, target = self.ends[literal]
        self._true[source][target] = literal
        self._levels[0 if fixed else -1].append(literal)
        # Breadth first, so that the clause is short. Each node gets the clause against the path that reached it.
        clauses = {target: [-literal]}
        reached = [target]
        for node in reached:
            for following, arc in self._true[node].items():
                if following not in clauses:
                    clauses[following] = [*clauses[node], -arc]
                    reached.append(following)
            if source in clauses:
                self._pending.append(clauses[source])
                return

    def on_new_level(self) -> None:
        """The solver has made a decision."""
        self._levels.append([])

    def on_backtrack(self, level: int) -> None:
        """Forget the arcs that became true above this decision level."""
        while len(self._levels) > level + 1:
            for literal in self._levels.pop():
                source, target = self.ends[literal]
                self._true[source].pop(target, None)

    def check_model(self, model: list[int]) -> bool:
        """Whether the model has no cycle. If it has, `add_clause` gives the reasons."""
        clauses = cycle_clauses(self._arcs, set(model))
        self._pending += clauses
        return not clauses

    def add_clause(self) -> list[int]:
        """The next clause against a cycle, or an empty list if there is none."""
        return self._pending.pop() if self._pending else []

    def decide(self) -> int:
        """0 leaves every decision to the solver."""
        return 0

    def propagate(self) -> list[int]:
        """Forces no literal: it acts only through clauses."""
        return []

    def provide_reason(self, literal: int) -> list[int]:
        """Never called, since `propagate` forces nothing."""
        raise LookupError("nothing is propagated, so no reason is owed")
