"""Learns in a SAT solver which episodes cannot all overlap.

Intervals share a point exactly when each two of them overlap, so such a conflict is one clause: some episode in
it ends before one of them starts. The solver picks precedences, and the temporal layer answers with its cycles.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

from riskbound.plugin import BoundEpisodes, Context, TemporalNetwork
from riskbound_plugins.engines.episodic.incremental import IncrementalNetwork
from riskbound_plugins.engines.episodic.stages import fullest_stages
from riskbound_plugins.engines.episodic.states import Component, States


class Learner:
    """SAT variable k + 1 says that episode k's state constraint counts. The later ones are precedences."""

    def __init__(self, bound: BoundEpisodes, states: States, times: Mapping[str, int], context: Context) -> None:
        self.episodes, self.states, self.context = bound.episodes, states, context
        self.network = IncrementalNetwork(bound.problem.links, times)
        self.solver = context.backend("sat", ["assumptions"]).solver()
        self.variables: dict[tuple[str, str], int] = {}
        self.precedences: dict[int, tuple[str, str]] = {}
        self.clauses: dict[Component, list[int]] = {}
        # Windows around the busiest event rule out most precedences before the solver ever sees them.
        hubs = Counter(event for link in bound.problem.links for event in (link.start, link.end)).most_common(1)
        arcs = [arc for link in bound.problem.links for arc in link.arcs()]
        long_ago = -3 * (1 + sum(abs(weight) for _, _, weight in arcs))  # too early to matter
        self.windows = TemporalNetwork(bound.problem.links).windows({hub: 0 for hub, _ in hubs}, long_ago)

    def solve(self, numbers: Sequence[int]) -> Mapping[str, int] | list[int]:
        """A schedule under which these episodes hold, or some of them for which there is none."""
        counted = set(numbers)
        while True:
            self.context.progress("conflicts learnt", len(self.clauses))
            self.solver.set_phases([-variable for variable in self.precedences])
            if not self.solver.solve([number + 1 for number in numbers]):
                return sorted(literal - 1 for literal in self.solver.get_core() or ())
            self._follow(set(self.solver.get_model()), counted)
            if not self._learn_from_states(numbers):
                return self.network.times

    def _follow(self, true: set[int], counted: set[int]) -> None:
        """Add one of the model's precedences for each conflict, learning the cycles that they close."""
        self.network.keep(0)
        added, refused = set[int](), set[int]()
        for component, clause in self.clauses.items():
            if added.isdisjoint(clause) and all(stage <= counted for stage in component):
                for variable in (variable for variable in clause if variable in true and variable not in refused):
                    cycle = self.network.add(*self.precedences[variable], variable)
                    if cycle is None:
                        added.add(variable)
                        break
                    refused.add(variable)
                    self.solver.add_clause([-label for label in cycle if isinstance(label, int)])

    def _learn_from_states(self, numbers: Sequence[int]) -> bool:
        """Whether the schedule has a conflict. Each one that is new becomes a clause."""
        states, found = self.states, False
        stages = fullest_stages(self.episodes, numbers, self.network.times)
        for component in states.components(stages):
            alone: list[Component] = [(stage,) for stage in component if states.solve((stage,)) is None]
            for failing in alone or ([component] if states.solve(component) is None else []):
                found = True
                self._forbid(states.core(failing))
        return found

    def _forbid(self, core: Component) -> None:
        if core in self.clauses:
            return
        pairs = (
            (self.episodes[a].end, self.episodes[b].start)
            for stage in core
            for a in sorted(stage)
            for b in sorted(stage)
        )
        clause = self.clauses[core] = [self._variable(pair) for pair in dict.fromkeys(pairs) if self._possible(*pair)]
        self.solver.add_clause([*clause, *(-number - 1 for number in sorted(frozenset().union(*core)))])

    def _possible(self, earlier: str, later: str) -> bool:
        earliest, latest = self.windows[earlier][0], self.windows[later][1]
        return latest is None or earliest <= latest

    def _variable(self, pair: tuple[str, str]) -> int:
        if pair not in self.variables:
            self.variables[pair] = len(self.episodes) + len(self.variables) + 1
            self.precedences[self.variables[pair]] = pair
        return self.variables[pair]

    def minimal(self, clashing: list[int]) -> list[int]:
        for number in list(clashing):
            if number in clashing and isinstance(rest := self.solve([k for k in clashing if k != number]), list):
                clashing = rest
        return clashing
