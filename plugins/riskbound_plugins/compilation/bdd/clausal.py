"""Stochastic satisfiability on a BDD package: gates are composed and the other inner decisions eliminated early.

The inner decisions follow all chance, so they only ask whether some value satisfies the clauses, and may be
quantified away in any order. What remains is a diagram of success over the other variables. Once its levels
follow the blocks of the prefix, one pass from the leaves gives the value of each node.
"""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from riskbound.plugin import Circuit, Context, Problem, Record, Ssat
from riskbound_plugins.common.diagrams.binary import BddManager
from riskbound_plugins.common.diagrams.flat import BinaryNodes
from riskbound_plugins.common.sat.stochastic import encode
from riskbound_plugins.compilation.bdd.buckets import Conjunct, quantified
from riskbound_plugins.compilation.bdd.definitions import Clause, Definition, find_definitions

_LEAST_SHARE_OF_GATES = 0.9  # of the inner decisions, for the clauses to count as a circuit


def compile_clauses(problem: Problem, backend: type[BddManager], context: Context) -> Circuit:
    """The value table of a clausal problem."""
    encoding = encode(problem)
    ssat = encoding.ssat
    definitions, clauses = _gates_and_clauses(ssat)
    variables, gates = _depth_first(clauses, definitions)
    manager = backend(len(variables))
    movable = manager.allow_reordering()
    if not movable:
        variables.sort(key=ssat.blocks.__getitem__)
    numbers = {variable: number for number, variable in enumerate(variables)}
    conjuncts = _conjuncts(manager, numbers, gates, clauses, ssat.first_inner, context)
    success = quantified(manager, numbers, conjuncts, context)
    if movable:
        context.progress("restoring the order of the blocks")
        manager.reorder(_in_blocks(manager.order(), variables, ssat))
    context.progress("evaluating")
    variable_at = [variables[number] for number in manager.order()]
    return encoding.circuit(_record(manager.export([success]), variable_at, ssat))


def _gates_and_clauses(ssat: Ssat) -> tuple[dict[int, Definition], list[Clause]]:
    definitions, clauses = find_definitions(ssat.clauses, ssat.first_inner)
    inner = {abs(literal) for literal in itertools.chain(*ssat.clauses) if abs(literal) >= ssat.first_inner}
    if len(definitions) >= _LEAST_SHARE_OF_GATES * len(inner):
        return definitions, clauses
    # This is no circuit, so simplifying by resolution has no structure to spoil.
    return {}, [tuple(clause) for clause in ssat.simplified().clauses]


def _depth_first(clauses: Sequence[Clause], definitions: dict[int, Definition]) -> tuple[list[int], list[Definition]]:
    """The free variables and the gates that the clauses need, each in the order in which a walk finishes them."""
    seen: set[int] = set()
    variables = []
    gates = []
    # Each entry is a variable, and whether the walk is back from its inputs.
    pending = [(abs(literal), False) for clause in reversed(clauses) for literal in reversed(clause)]
    while pending:
        variable, finished = pending.pop()
        if finished:
            gates.append(definitions[variable])
        elif variable not in seen:
            seen.add(variable)
            if variable in definitions:
                pending.append((variable, True))
                pending += [(read, False) for read in reversed(definitions[variable].inputs())]
            else:
                variables.append(variable)
    return variables, gates


def _conjuncts(
    manager: BddManager,
    numbers: dict[int, int],
    gates: Sequence[Definition],
    clauses: Sequence[Clause],
    first_inner: int,
    context: Context,
) -> list[Conjunct]:
    """Each clause as a function of the free variables, with the gates composed into it."""
    functions = {variable: manager.variable(number) for variable, number in numbers.items()}

    def disjunction(literals: Iterable[int]) -> Any:
        result = manager.false
        for literal in literals:
            result |= functions[literal] if literal > 0 else ~functions[-literal]
        return result

    readers = Counter(abs(literal) for clause in clauses for literal in clause)
    readers.update(variable for gate in gates for variable in gate.inputs())
    for done, gate in enumerate(gates):
        context.progress("composing gates", done, len(gates))
        literal_is_false = manager.true
        for literals in gate.unless:
            literal_is_false &= disjunction(literals)
        functions[abs(gate.literal)] = ~literal_is_false if gate.literal > 0 else literal_is_false
        for variable in gate.inputs():
            readers[variable] -= 1
            if not readers[variable]:
                del functions[variable]  # a dead function would still weigh on reordering
    inner = {variable for variable in numbers if variable >= first_inner}
    return [Conjunct(disjunction(clause), inner.intersection(map(abs, clause))) for clause in clauses]


def _in_blocks(order: Sequence[int], variables: Sequence[int], ssat: Ssat) -> list[int]:
    """The order with the outer variables sorted by block.

    The inner decisions are gone from the diagram, so they stay where they are and cost no swaps.
    """
    levels = [level for level, number in enumerate(order) if variables[number] < ssat.first_inner]
    outer = [order[level] for level in levels]
    outer.sort(key=lambda number: ssat.blocks[variables[number]])
    restored = list(order)
    for level, number in zip(levels, outer, strict=True):
        restored[level] = number
    return restored


def _record(nodes: BinaryNodes, variable_at: Sequence[int], ssat: Ssat) -> Record:
    """The diagram with each node's value. A record has the same terminals, and two items for each node."""
    count = len(nodes.levels)
    variables = [0, 0, *(variable_at[level] for level in nodes.levels[2:])]
    values = [0.0, 1.0] + [0.0] * (count - 2)
    deepest_first = sorted(range(2, count), key=nodes.levels.__getitem__, reverse=True)
    for node in deepest_first:
        values[node] = ssat.combine(variables[node], values[nodes.lows[node]], values[nodes.highs[node]])
    items = list(itertools.chain.from_iterable(zip(nodes.lows, nodes.highs, strict=True)))
    offsets = range(0, 2 * count + 1, 2)
    return Record(variables, offsets, items, values, nodes.roots[0])
