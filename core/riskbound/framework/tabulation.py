"""How a compiler hands over a problem as tables, and gets its policy by bucket elimination."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from riskbound.answers.policy.buckets import Buckets
from riskbound.answers.policy.table import ValueTable
from riskbound.framework.context import Context
from riskbound.problem.buckets.network import Chance, TableNetwork
from riskbound.problem.buckets.solving import Plan, plan_for, solve
from riskbound.problem.problem import Slot
from riskbound.problem.tables.dense import Dense, why_no_kernel
from riskbound.problem.tables.summing import MOST_ENTRIES, Workshop, placeholder

_BYTES_PER_ENTRY = 64  # several tables of the largest size are held at once, each with 8 bytes an entry
_MOST_WORK = 1e13
_WIDTH_TO_JUDGE = 2**22


class Tabulation:
    """Takes a problem as numpy tables over numbered variables, and solves it by bucket elimination.

    Each table is given as a scope of variable numbers, and an array with an axis for each. If only `work` will be
    asked, the arrays may be None.

    Args:
        slots: The problem's slots, in order. Auxiliary ones are left out.
        context: The request's context, which gives the memory limit and the executor.

    Attributes:
        variables: Each slot's number, by name.
    """

    def __init__(self, slots: Iterable[Slot], context: Context) -> None:
        self._network, self._context = TableNetwork(), context
        self._workshop = Workshop(min(MOST_ENTRIES, context.memory() / _BYTES_PER_ENTRY), self._run_all)
        self._plan: Plan | None = None
        self._rules: dict[int, Dense] = {}
        self.variables: dict[str, int] = {}
        own = [slot for slot in slots if slot.kind != "auxiliary"]
        level = 0
        for slot in own:
            if slot.observed:
                level += level % 2 != (slot.kind == "chance")
                self.variables[slot.name] = self._network.add_variable(slot.size, level)
        self._visible = len(self.variables)
        for slot in own:
            if not slot.observed:
                self.variables[slot.name] = self._network.add_variable(slot.size, TableNetwork.HIDDEN)

    def turn(self, variable: int) -> int:
        """Say when a variable becomes known.

        Args:
            variable: Its number.

        Returns:
            A number that rises with each block of decisions or of chance variables. Hidden variables come last.
        """
        return self._network.levels[variable]

    def add_function(self, size: int, scope: Sequence[int], indices: Any) -> int:
        """Add a variable whose value follows from others, such as a running total.

        Args:
            size: How many values it has.
            scope: The variables that it follows from.
            indices: Its value index for each combination of theirs.

        Returns:
            Its number, for use in later scopes.
        """
        return self._network.add_function(size, self._table(scope, indices, np.int32))

    def add_chance(self, owner: int, scope: Sequence[int], weights: Any) -> None:
        """Add a factor of a chance variable's distribution.

        Args:
            owner: The chance variable. Its factors must multiply to rows that sum to 1.
            scope: The variable of each axis.
            weights: The factor's entries.
        """
        if self._network.sizes[owner] > 1:
            self._network.tables.chances.append(Chance(owner, self._table(scope, weights)))

    def add_success(self, scope: Sequence[int], truths: Any) -> None:
        """Add a condition for success.

        Args:
            scope: The variable of each axis.
            truths: True where the condition holds.
        """
        self._network.tables.successes.append(self._table(scope, truths))

    def add_cost(self, scope: Sequence[int], amounts: Any) -> None:
        """Add a cost.

        Args:
            scope: The variable of each axis.
            amounts: What is paid at each combination of values.
        """
        self._network.tables.costs.append(self._table(scope, amounts))

    def work(self, most: float = _MOST_WORK) -> float:
        """Plan the elimination from the scopes alone. A later `solve` follows that plan.

        Args:
            most: The work beyond which to give up.

        Returns:
            About how many table entries solving takes.

        Raises:
            MemoryError: The work is over `most`, or no plan fits in memory.
        """
        self._plan = plan_for(self._network, self._visible, replace(self._workshop, most_work=most))
        return self._plan.work

    def solve(self) -> ValueTable:
        """Find the best policy.

        Returns:
            The table of the policy with the greatest success, and among those the least cost.

        Raises:
            MemoryError: The work is too much, or no plan fits in memory.
            FloatingPointError: The probability of some evidence underflows.
        """
        if reason := why_no_kernel():
            self._context.warn(f"elimination runs on numpy alone ({reason}); the solve may be slower")
        plan = self._plan or plan_for(self._network, self._visible, replace(self._workshop, most_work=_MOST_WORK))
        solved = solve(plan, self._workshop, partial(self._context.progress, "eliminating variables"))
        return Buckets.keeping(solved, self._visible, hidden=len(self.variables) > self._visible)

    def limited(self, width: int, price: float) -> ValueTable:
        """Find a policy whose decisions each read a few observations. Each call improves on the one before.

        Args:
            width: About how many entries a table may have.
            price: What each broken constraint counts as. The search is for the least cost plus these prices.

        Returns:
            The policy's table, whose values it is proven to reach. It suits `Context.offer`.
        """
        from riskbound.answers.policy.rules import Rules
        from riskbound.problem.buckets.improving import improved

        self._rules = improved(self._network, self._visible, self._rules, width, price)
        return Rules.judged(self._network, self._visible, self._rules, width)

    def fixed(self, indices: Mapping[str, int]) -> ValueTable:
        """Evaluate the policy that keeps to one value for each decision, whatever it sees.

        Args:
            indices: Each decision's value index, by name.

        Returns:
            The policy's table, whose values it is proven to reach.
        """
        from riskbound.answers.policy.rules import Rules

        rules = {self.variables[name]: Dense.of((), index, np.int32) for name, index in indices.items()}
        return Rules.judged(self._network, self._visible, rules, _WIDTH_TO_JUDGE)

    def relaxed(self, width: int) -> tuple[float, float, bool]:
        """Bound what any policy can achieve, by mini-buckets.

        Args:
            width: About how many entries a table may have.

        Returns:
            A success that no policy exceeds, a cost that none is below, and whether more width would change neither.
        """
        from riskbound.problem.buckets.sweeping import relaxed

        return relaxed(self._network, self._visible, width)

    def _table(self, scope: Sequence[int], values: Any, dtype: Any = np.float64) -> Dense:
        if values is None:
            return placeholder(variable for variable in scope if self._network.sizes[variable] > 1)
        return Dense.of(scope, values, dtype)

    def _run_all(self, function: Callable[[Any], Any], slices: Sequence[Any]) -> Iterable[tuple[int, Any]]:
        results = self._context.backend("executor").run_all(function, slices, self._context)
        for done, result in enumerate(results, 1):
            self._context.progress("slices", done, len(slices))
            yield result
