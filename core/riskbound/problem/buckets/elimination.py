"""Bucket elimination from the last block to the first.

After each block the network has the same meaning as before, given that the agent acts best from there on: its
successes multiply to the probability of success after a history, and its costs add up to the expected cost.

Success comes first, so once it is impossible the agent only saves cost. Tables far from a decision can thus change
its choice, but only by being 0. That takes one bit, a function of the variables before the decision's block.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from riskbound.logic.arrays import Array
from riskbound.problem.buckets.averaging import Averaging, absorbed
from riskbound.problem.buckets.choosing import choose
from riskbound.problem.buckets.network import NOBODY, OUTSIDE, Chance, TableNetwork, Tables, constant
from riskbound.problem.tables.dense import Dense, add, multiply, substitute
from riskbound.problem.tables.orders import entries_over
from riskbound.problem.tables.summing import Workshop, placeholder


class Values(NamedTuple):
    """The weight of a history among those that differ only by chance, and the success and the cost after it."""

    weight: Array
    success: Array
    cost: Array


class Elimination:
    """Adds functions to the network as it goes. `rules` gathers each decision's best value, where one is found."""

    def __init__(self, network: TableNetwork, workshop: Workshop) -> None:
        self.network, self._workshop = network, workshop
        self.rules: dict[int, Dense] = {}
        self._bits: dict[tuple[int | None, int], tuple[int | None, Dense]] = {}
        self._blocks: dict[int, set[int]] = defaultdict(set)
        self._variables_sorted = 0
        self._buckets: dict[int, Tables] = defaultdict(Tables)
        self._file(network.tables)

    def steps(self) -> Iterator[tuple[int, Tables]]:
        """Eliminate one block at a time, and yield its level and the tables that it leaves."""
        for level in sorted(set(self.network.levels) - {OUTSIDE}, reverse=True):
            if level in self._buckets:
                bucket = self._buckets.pop(level)
                bucket.costs = absorbed(bucket.costs, self._workshop)
                eliminate = self._average if level % 2 else self._decide
                left = eliminate(self._block(level), bucket)
                self._file(left)
                yield level, left

    def values(self, kept: int | None = None) -> Values:
        """Eliminate every block. With a `kept` variable, which must be OUTSIDE, there is an entry for each value."""
        for _ in self.steps():
            pass
        left = self._buckets[OUTSIDE].changed(self._over_inputs)
        weight = multiply(
            [constant(1), *(chance.table for chance in left.chances if chance.table.scope or kept is None)]
        )
        success = multiply([constant(1), *left.successes])
        cost = add([constant(0), *left.costs])
        shape = () if kept is None else (self.network.sizes[kept],)
        return Values(*(np.broadcast_to(table.values, shape) for table in (weight, success, cost)))

    def _file(self, tables: Tables) -> None:
        """Put each table in the bucket of the block that will take it."""
        level_of = self.network.level_of
        for chance in tables.chances:
            self._buckets[level_of(chance.table.scope)].chances.append(chance)
        for table in tables.successes:
            self._buckets[level_of(table.scope)].successes.append(table)
        for table in tables.costs:
            self._buckets[level_of(table.scope)].costs.append(table)

    def _over_inputs(self, table: Dense) -> Dense:
        functions = self.network.functions
        while table.scope and table.scope[-1] in functions:
            table = substitute(table, table.scope[-1], functions[table.scope[-1]])
        return table

    def _block(self, level: int) -> set[int]:
        levels = self.network.levels
        for variable in range(self._variables_sorted, len(levels)):
            self._blocks[levels[variable]].add(variable)
        self._variables_sorted = len(levels)
        return self._blocks[level]

    def _average(self, block: set[int], bucket: Tables) -> Tables:
        averaging = Averaging(self.network, block, bucket.chances, self._workshop)
        successes = [averaging.success(group) for group in averaging.groups(bucket.successes)]
        costs = [averaging.expectation([table]) for table in bucket.costs]
        return Tables(averaging.left, successes, absorbed(costs, self._workshop))

    def _decide(self, block: set[int], bucket: Tables) -> Tables:
        network, workshop = self.network, self._workshop
        # What was seen earlier is as likely whatever is decided now, so any possible choice will do.
        weights = choose(network, block, [chance.table for chance in bucket.chances], [], workshop).successes
        best = choose(network, block, bucket.successes, bucket.costs, workshop)
        left = Tables([Chance(NOBODY, table) for table in weights], best.successes, best.costs)
        alive = self._aliveness(best.successes) if bucket.successes and bucket.costs else None
        if alive is None:
            self.rules |= best.rules
            return left
        cheapest = choose(network, block, [], bucket.costs, workshop)
        left.costs = [self._only_where(alive, 1, table) for table in best.costs]
        left.costs += [self._only_where(alive, 0, table) for table in cheapest.costs]
        return left

    def _aliveness(self, fresh: list[Dense]) -> int | None:
        """A bit that is 1 where success is possible, or None if it always is. Blocks share the start of its chain."""
        tables = [*(table for bucket in self._buckets.values() for table in bucket.successes), *fresh]
        bit = None
        for table in sorted(tables, key=lambda table: (self.network.level_of(table.scope), table.scope)):
            key = bit, id(table)
            if key not in self._bits:
                can_be_zero = self._workshop.rehearsal or not table.values.all()
                self._bits[key] = self._conjoined(bit, table) if can_be_zero else bit, table  # which keeps its id
            bit = self._bits[key][0]
        return bit

    def _conjoined(self, bit: int | None, table: Dense) -> int:
        scope = table.scope if bit is None else tuple(sorted({*table.scope, bit}))
        if self._workshop.rehearsal:
            return self.network.add_function(2, placeholder(scope))
        possible = Dense(table.scope, np.asarray(table.values > 0, dtype=np.float64))
        both = possible if bit is None else multiply([possible, Dense((bit,), np.array([0.0, 1.0]))])
        return self.network.add_function(2, Dense(scope, both.values.astype(np.int32)))

    def _only_where(self, bit: int, value: int, table: Dense) -> Dense:
        scope = {*table.scope, bit}
        self._workshop.make_room(entries_over(scope, self.network.sizes))
        if self._workshop.rehearsal:
            return placeholder(scope)
        return multiply([table, Dense((bit,), np.eye(2)[value])])
