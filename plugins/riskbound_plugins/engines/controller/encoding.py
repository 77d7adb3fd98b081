"""The clauses that every objective shares: a controller's table, and the nodes that it reaches."""

import itertools
from collections.abc import Iterator, Sequence

from riskbound import Controller, PlanningModel
from riskbound_plugins.common.sat.interface import SatSolver


class System:
    """The model in numbers. `moves[s]` maps each action of state s to its successors; it is None at a finish."""

    def __init__(self, model: PlanningModel) -> None:
        numbers = {name: number for number, name in enumerate(model.states)}
        situations = list(model.states.values())
        observations = {name: k for k, name in enumerate(dict.fromkeys(each.observation for each in situations))}
        actions = {
            name: k for k, name in enumerate(dict.fromkeys(name for each in situations for name in each.actions))
        }
        self.observations, self.actions = list(observations), list(actions)
        self.sees = [observations[each.observation] for each in situations]
        self.goal = {numbers[name] for name in model.goal}
        self.initial = list(dict.fromkeys(numbers[name] for name in model.initial))
        self.bounded = model.objective.endswith("bounded")
        finishes = set() if model.objective.startswith("repeated") else self.goal
        self.moves = [
            None
            if state in finishes
            else {actions[a]: [numbers[s] for s in after] for a, after in each.actions.items()}
            for state, each in enumerate(situations)
        ]


class Encoding:
    """Node s * memory + m is state s with memory m. Rule m * observations + o applies to it when s shows o."""

    def __init__(self, system: System, memory: int, solver: SatSolver) -> None:
        self.system, self.memory, self.solver, self.add = system, memory, solver, solver.add_clause
        self.fresh = itertools.count(1).__next__
        rules = range(memory * len(system.observations))
        self.acts = [self._at_most_one(len(system.actions)) for _ in rules]
        self.updates = [self._at_most_one(memory) for _ in rules]
        self.true = self.fresh()
        self.add([self.true])
        for updates in self.updates:
            self.add(updates)
        self._break_symmetry()
        self.rule_of = [m * len(system.observations) + seen for seen in system.sees for m in range(memory)]
        self.reached = [self.fresh() for _ in self.rule_of]
        for state in system.initial:
            self.add([self.reached[state * memory]])

    def _at_most_one(self, count: int) -> list[int]:
        literals = [self.fresh() for _ in range(count)]
        for a, b in itertools.combinations(literals, 2):
            self.add([-a, -b])
        return literals

    def _break_symmetry(self) -> None:
        """Memories are numbered as the table first mentions them. All are used, since fewer did not suffice."""
        for memory in range(1, self.memory):
            mentions = [updates[memory] for updates in self.updates]
            self.add(mentions[: memory * len(self.system.observations)])
            for place, updates in enumerate(self.updates) if memory + 1 < self.memory else ():
                self.add([-updates[memory + 1], *mentions[:place]])

    def require_steps(self) -> None:
        """A reached node takes an action that its state has, and reaches whatever may follow."""
        add, reached, memory = self.add, self.reached, self.memory
        for node, rule in enumerate(self.rule_of):
            if (moves := self.system.moves[node // memory]) is not None:
                acts, unreached = self.acts[rule], -reached[node]
                add([unreached, *(acts[action] for action in moves)])
                for following, update in enumerate(self.updates[rule]):
                    for action, successors in moves.items():
                        for successor in successors:
                            add([unreached, -acts[action], -update, reached[successor * memory + following]])

    def arcs(self) -> Iterator[tuple[int, dict[int, tuple[list[int], int]]]]:
        """For each node that is no goal, its possible successors, each with its actions' and its update's literals."""
        for node, rule in enumerate(self.rule_of):
            if node // self.memory not in self.system.goal:
                arcs: dict[int, tuple[list[int], int]] = {}
                for action, successors in (self.system.moves[node // self.memory] or {}).items():
                    for successor, (following, update) in itertools.product(successors, enumerate(self.updates[rule])):
                        arcs.setdefault(successor * self.memory + following, ([], update))[0].append(
                            self.acts[rule][action]
                        )
                yield node, arcs

    def table(self, model: Sequence[int]) -> list[tuple[int, int]]:
        """Each rule's action, or -1, and next memory."""
        table = []
        for acts, updates in zip(self.acts, self.updates, strict=True):
            # A rule's variables are numbered in a row, and the true one is the greatest.
            action = max(model[acts[0] - 1 : acts[-1]]) - acts[0] if acts else -1
            table.append((max(action, -1), max(model[updates[0] - 1 : updates[-1]]) - updates[0]))
        return table

    def execution_graph(self, table: Sequence[tuple[int, int]]) -> dict[int, list[int]]:
        memory, moves, rule_of = self.memory, self.system.moves, self.rule_of
        nodes = [state * memory for state in self.system.initial]
        graph: dict[int, list[int]] = {node: [] for node in nodes}
        for node in nodes:
            if options := moves[node // memory]:
                action, following = table[rule_of[node]]
                graph[node] = [successor * memory + following for successor in options[action]]
                for successor in graph[node]:
                    if successor not in graph:
                        graph[successor] = []
                        nodes.append(successor)
        return graph

    def controller(self, model: Sequence[int]) -> Controller:
        """Only the rules that are ever used."""
        table, names = self.table(model), self.system.observations
        used = {self.rule_of[node] for node, successors in self.execution_graph(table).items() if successors}
        rules = {
            (k // len(names), names[k % len(names)]): (self.system.actions[table[k][0]], table[k][1]) for k in used
        }
        return Controller(self.memory, rules)
