"""SAT search for the values that masks and matching alone cannot settle.

Each stage gets its own copy of the searched variables. The solver knows the masks and the formulas, but not the
groups. Its models are checked by matching, and a shortage becomes a clause: one of the variables that share too few
values must take a value outside them. Every solution satisfies that, and the model at hand does not.
"""

from collections.abc import Sequence

from riskbound.plugin import Builder, indices_in
from riskbound_plugins.common.sat.encoding import SatEncoding
from riskbound_plugins.common.sat.interface import SatSolver
from riskbound_plugins.engines.episodic.demands import Demands, Shortage, Values

_Copy = dict[str, list[int]]  # for each variable, the literal of each value


class StateSearch:
    """For each stage in turn, `demands` says what must hold and `searched` names the variables to copy."""

    def __init__(self, solver: SatSolver, demands: Sequence[Demands], searched: Sequence[list[str]]) -> None:
        self._solver = solver
        self._encoding = SatEncoding({}, solver.add_clause)
        self._demands = demands
        self._copies = [self._encode(own, names) for own, names in zip(demands, searched, strict=True)]

    def _encode(self, demands: Demands, names: list[str]) -> _Copy:
        encoding = self._encoding
        gates = encoding.gates
        sizes = {name: demands.full[name].bit_length() for name in names}
        for name, size in sizes.items():
            allowed = indices_in(demands.allowed(name))
            chosen = dict(zip(allowed, encoding.one_of(len(allowed)), strict=True))
            gates.values[name] = [chosen.get(index, gates.false) for index in range(size)]
        encoding.builder = Builder(gates, sizes)  # the last one remembers the previous stage's gates
        encoding.require(demands.formulas)
        return {name: [gate.literal for gate in gates.values[name]] for name in names}

    def tie(self, name: str, earlier: int, later: int) -> None:
        """The variable keeps its value from one stage to the other."""
        for before, after in zip(self._copies[earlier][name], self._copies[later][name], strict=True):
            self._solver.add_clause([-before, after])

    def solve(self) -> list[Values] | None:
        """Each stage's values for its searched variables, or None if there are none."""
        while self._solver.solve():
            true = set(self._solver.get_model())
            found = [_values_in(copy, true) for copy in self._copies]
            is_solution = True
            for copy, demands, values in zip(self._copies, self._demands, found, strict=True):
                if shortage := demands.shortage(values):
                    self._forbid(shortage, copy)
                    is_solution = False
            if is_solution:
                return found
        return None

    def _forbid(self, shortage: Shortage, copy: _Copy) -> None:
        clause = [self._encoding.gates.false.literal]
        for name in shortage.names:
            for index, literal in enumerate(copy.get(name, ())):
                if not shortage.group.coded(name, 1 << index) & shortage.codes:
                    clause.append(literal)
        self._solver.add_clause(clause)


def _values_in(copy: _Copy, true: set[int]) -> Values:
    values = {}
    for name, literals in copy.items():
        values[name] = next(index for index, literal in enumerate(literals) if literal in true)
    return values
