"""Networks of tables as flat arrays, for a policy's file."""

from array import array
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from riskbound.answers.policy.table import Arrays
from riskbound.problem.buckets.network import Chance, TableNetwork, Tables
from riskbound.problem.tables.dense import Dense

# `shape` lists counts and scopes in the order of writing. The others hold the entries of tables.
LAYOUT = {"shape": "i", "numbers": "d", "indices": "i", "choices": "B"}
_BYTE_VALUES = 256


class Packer:
    """Writes the parts one after another. An Unpacker must read them in the same order."""

    def __init__(self) -> None:
        self.arrays: dict[str, array[Any]] = {name: array(code) for name, code in LAYOUT.items()}
        self._sizes: list[int] = []

    def integers(self, numbers: Iterable[int]) -> None:
        """Write a list of integers."""
        listed = list(numbers)
        self.arrays["shape"].extend([len(listed), *listed])

    def network(self, network: TableNetwork) -> None:
        """Write the variables, functions and tables. This comes first."""
        self._sizes = network.sizes
        self.integers(network.sizes)
        self.integers(network.levels)
        self.functions(network.functions)
        self.tables(network.tables)

    def functions(self, functions: Mapping[int, Dense]) -> None:
        """Write tables that each give the value index of a variable."""
        self.integers(functions)
        for variable, table in functions.items():
            self._table(table, _index_array(self._sizes[variable]))

    def tables(self, tables: Tables) -> None:
        """Write tables of probabilities, successes and costs."""
        self.integers(chance.owner for chance in tables.chances)
        self.integers([len(tables.successes), len(tables.costs)])
        for table in tables:
            self._table(table, "numbers")

    def _table(self, table: Dense, name: str) -> None:
        self.integers(table.scope)
        self.arrays[name].frombytes(np.asarray(table.values, LAYOUT[name]).tobytes())


class Unpacker:
    """Reads what a Packer wrote, without copying it. Raises ValueError or IndexError on what no Packer writes."""

    def __init__(self, arrays: Arrays) -> None:
        self._entries = {name: np.frombuffer(arrays[name], code) for name, code in LAYOUT.items()}
        self._read = dict.fromkeys(LAYOUT, 0)
        self._sizes: list[int] = []

    def integers(self) -> list[int]:
        """Read a list of integers."""
        (count,) = self._next("shape", 1).tolist()
        return list(self._next("shape", count).tolist())

    def network(self) -> TableNetwork:
        """Read the variables, functions and tables."""
        self._sizes = self.integers()
        levels, functions = self.integers(), self.functions()
        if len(levels) != len(self._sizes) or any(max(own.scope, default=-1) >= k for k, own in functions.items()):
            raise ValueError
        network = TableNetwork(self._sizes, levels, functions, self.tables())
        return network.with_levels({})

    def functions(self) -> dict[int, Dense]:
        """Read tables that each give the value index of a variable."""
        functions = {}
        for variable in self.integers():
            size = self._sizes[variable]
            functions[variable] = table = self._table(_index_array(size))
            if table.values.min() < 0 or table.values.max() >= size:
                raise ValueError
        return functions

    def tables(self) -> Tables:
        """Read tables of probabilities, successes and costs."""
        owners, (successes, costs) = self.integers(), self.integers()
        chances = [Chance(owner, table) for owner, table in zip(owners, self._numbers(len(owners), 0), strict=True)]
        return Tables(chances, list(self._numbers(successes, 0)), list(self._numbers(costs, -np.inf)))

    def _numbers(self, count: int, least: float) -> Iterator[Dense]:
        for _ in range(count):
            table = self._table("numbers")
            if not (table.values.min() >= least and np.isfinite(table.values).all()):
                raise ValueError
            yield table

    def _table(self, name: str) -> Dense:
        scope = self.integers()
        if scope != sorted(set(scope)) or min(scope, default=0) < 0:
            raise ValueError
        shape = [self._sizes[variable] for variable in scope]
        return Dense(tuple(scope), self._next(name, int(np.prod(shape, dtype=object))).reshape(shape))

    def _next(self, name: str, count: int) -> Any:
        start = self._read[name]
        if not 0 <= count <= len(self._entries[name]) - start:
            raise ValueError
        self._read[name] += count
        return self._entries[name][start : start + count]


def _index_array(size: int) -> str:
    return "choices" if size <= _BYTE_VALUES else "indices"
