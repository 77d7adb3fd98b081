"""Stochastic satisfiability on a BDD package: gates are composed and the other inner decisions eliminated early."""

import heapq
import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from riskbound.plugin import Circuit, Context, Problem, Record, Ssat
from riskbound_plugins.common.diagrams.binary import BddManager
from riskbound_plugins.common.diagrams.flat import BinaryNodes
from riskbound_plugins.common.sat.stochastic import encode
from riskbound_plugins.compilation.bdd.definitions import Clause, Definition, find_definitions


@dataclass(eq=False)
class _Factor:
    function: Any
    variables: set[int]


def compile_clauses(problem: Problem, backend: type[BddManager], context: Context) -> Circuit:
    encoding = encode(problem)
    ssat = encoding.ssat
    definitions, clauses = find_definitions(ssat.clauses, ssat.first_inner)
    inner = {abs(literal) for clause in ssat.clauses for literal in clause if abs(literal) >= ssat.first_inner}
    if len(definitions) < 0.9 * len(inner):  # not a circuit, so resolution has no structure to spoil
        definitions, clauses = {}, list(map(tuple, ssat.simplified().clauses))
    variables, gates = _depth_first(clauses, definitions)
    manager = backend(len(variables))
    movable = manager.allow_reordering()
    if not movable:
        variables.sort(key=ssat.blocks.__getitem__)
    numbers = {variable: number for number, variable in enumerate(variables)}
    factors = _factors(manager, numbers, [definitions[gate] for gate in gates], clauses, ssat.first_inner, context)
    success = _eliminate(manager, numbers, factors, context)
    if movable:
        # The inner decisions are gone from the diagram, so they stay where they are and cost no swaps.
        order = list(manager.order())
        outer = iter(
            sorted((k for k in order if variables[k] < ssat.first_inner), key=lambda k: ssat.blocks[variables[k]])
        )
        context.progress("restoring the order of the blocks")
        manager.reorder([next(outer) if variables[k] < ssat.first_inner else k for k in order])
    context.progress("evaluating")
    record = _record(manager.export([success]), [variables[number] for number in manager.order()], ssat)
    return encoding.circuit(record)


def _depth_first(clauses: Sequence[Clause], definitions: dict[int, Definition]) -> tuple[list[int], list[int]]:
    """The free variables and the gates that the clauses need, each in the order in which a walk finishes them."""
    seen: set[int] = set()
    variables, gates = [], []
    pending = [(abs(literal), False) for clause in reversed(clauses) for literal in reversed(clause)]
    while pending:
        variable, finished = pending.pop()
        if finished:
            gates.append(variable)
        elif variable not in seen:
            seen.add(variable)
            if variable in definitions:
                pending += [(variable, True), *((k, False) for k in reversed(definitions[variable].inputs()))]
            else:
                variables.append(variable)
    return variables, gates


def _factors(
    manager: BddManager,
    numbers: dict[int, int],
    gates: Sequence[Definition],
    clauses: Sequence[Clause],
    first_inner: int,
    context: Context,
) -> list[_Factor]:
    functions = {variable: manager.variable(number) for variable, number in numbers.items()}

    def disjunction(literals: Iterable[int]) -> Any:
        result = manager.false
        for literal in literals:
            result |= functions[literal] if literal > 0 else ~functions[-literal]
        return result

    readers = Counter(itertools.chain(*(gate.inputs() for gate in gates), map(abs, itertools.chain(*clauses))))
    for done, gate in enumerate(gates):
        context.progress("composing gates", done, len(gates))
        false = manager.true
        for literals in gate.unless:
            false &= disjunction(literals)
        functions[abs(gate.literal)] = ~false if gate.literal > 0 else false
        for variable in gate.inputs():
            readers[variable] -= 1
            if not readers[variable]:
                del functions[variable]  # a dead function would still weigh on reordering
    free = {variable for variable in numbers if variable >= first_inner}
    return [_Factor(disjunction(clause), free.intersection(map(abs, clause))) for clause in clauses]


def _eliminate(manager: BddManager, numbers: dict[int, int], factors: list[_Factor], context: Context) -> Any:
    """Bucket elimination, taking first the variable whose bucket reads the fewest others."""
    finished = [factor.function for factor in factors if not factor.variables]
    buckets: dict[int, dict[_Factor, None]] = {}
    while factors:
        factor = factors.pop()
        for variable in factor.variables:
            buckets.setdefault(variable, {})[factor] = None

    def rank(variable: int) -> tuple[int, int]:
        return len(set().union(*(factor.variables for factor in buckets[variable]))), variable

    queue, total = sorted(map(rank, buckets)), len(buckets)
    while queue:
        entry = heapq.heappop(queue)
        if entry[1] not in buckets or entry != rank(entry[1]):
            continue
        context.progress("eliminating inner decisions", total - len(buckets), total)
        bucket = list(buckets[entry[1]])
        scope = set().union(*(factor.variables for factor in bucket))
        for factor in bucket:
            for variable in factor.variables:
                del buckets[variable][factor]
        gone = [variable for variable in scope if not buckets[variable]]
        *rest, largest = sorted((factor.function for factor in bucket), key=manager.size)
        joined = manager.and_exists(_conjoin(manager, rest), largest, [numbers[variable] for variable in gone])
        if joined == manager.false:
            return joined
        result = _Factor(joined, scope.difference(gone))
        for variable in gone:
            del buckets[variable]
        for variable in result.variables:
            buckets[variable][result] = None
            heapq.heappush(queue, rank(variable))
        if not result.variables:
            finished.append(joined)
    return _conjoin(manager, finished)


def _conjoin(manager: BddManager, functions: list[Any]) -> Any:
    """Smallest first."""
    queue = [(manager.size(function), number, function) for number, function in enumerate([manager.true, *functions])]
    functions.clear()
    heapq.heapify(queue)
    while len(queue) > 1:
        (_, number, left), (_, _, right) = heapq.heappop(queue), heapq.heappop(queue)
        both = left & right
        heapq.heappush(queue, (manager.size(both), number, both))
    return queue[0][2]


def _record(nodes: BinaryNodes, variable_at: Sequence[int], ssat: Ssat) -> Record:
    count = len(nodes.levels)
    variables = [0, 0, *(variable_at[level] for level in nodes.levels[2:])]
    values = [0.0, 1.0, *[0.0] * (count - 2)]
    for node in sorted(range(2, count), key=nodes.levels.__getitem__, reverse=True):
        values[node] = ssat.combine(variables[node], values[nodes.lows[node]], values[nodes.highs[node]])
    items = list(itertools.chain.from_iterable(zip(nodes.lows, nodes.highs, strict=True)))
    return Record(variables, range(0, 2 * count + 1, 2), items, values, nodes.roots[0])
