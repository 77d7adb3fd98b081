"""What every state of one policy shares."""

import copy
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from riskbound.answers.policy.table import ValueTable
from riskbound.base.errors import UnsupportedError
from riskbound.base.tolerance import TIE
from riskbound.logic.nodes import TRUE, variables_of
from riskbound.logic.truth import holds
from riskbound.model.language.domains import Domain, Value
from riskbound.model.lenses import problem_of
from riskbound.model.model import Model, lowered
from riskbound.model.prepared import Prepared, with_additions_traced
from riskbound.problem.problem import Slot

if TYPE_CHECKING:
    from riskbound.answers.policy.clocked import Clocked
    from riskbound.answers.policy.timing import Timing


class Step(NamedTuple):
    """A variable that the agent sees.

    It is `always` asked about if it is the user's own and never inactive. It is `veiled` when hidden variables decide
    whether it is active.
    """

    slot: Slot
    domain: Domain
    always: bool
    veiled: bool


class Course:
    """A policy as the rest of riskbound sees it: its model, what was solved for it, and the table of values.

    `table` may be a function, so that an engine that needs no policy compiles one only on use.
    `own` names the user's variables. A preparation added the others, and states pass over them. `opening` holds the
    value indices of the first decisions where an engine has picked them, so that ties break as in its answer.
    Unless the policy `is_proven` best, the table's values are only what its choices are sure to reach. `timing` is None
    for a policy without temporal constraints, and for one from a file of the first release.
    """

    def __init__(
        self,
        model: Model,
        table: ValueTable | Callable[[], ValueTable],
        observe: str = "ordered",
        prepared: Prepared | None = None,
        opening: Sequence[int] = (),
        *,
        is_proven: bool = True,
        timing: "Timing | None" = None,
    ) -> None:
        self.timing = timing
        self.is_proven = is_proven
        self.model = model
        self._table = table
        self.observe = observe
        prepared = prepared or Prepared(model)
        self.prepared = Prepared(with_additions_traced(prepared.model, model), prepared.causal_links)
        self.opening = opening
        self.problem = problem = problem_of(self.prepared.model, observe)
        self.domains = lowered(self.prepared.model).domains
        self.own = lowered(model).domains
        self.hidden = "hidden" in problem.features
        self.budgeted = bool(problem.charges) and problem.risk_bound is not None
        self.veiled = {slot.name for slot in problem.slots if not slot.observed}  # a history does not fix these
        self.steps = []
        for slot in problem.slots:
            veiled = self.hidden and not self.veiled.isdisjoint(variables_of(slot.active))
            if slot.observed:
                always = slot.active is TRUE and slot.name in self.own
                self.steps.append(Step(slot, self.domains[slot.name], always, veiled))
            if veiled and slot.kind == "decision":
                self.veiled.add(slot.name)
        self.names = dict.fromkeys(step.slot.name for step in self.steps)

    def with_timing(self, timing: "Timing") -> "Course":
        """The same policy, timed in another way."""
        changed = copy.copy(self)
        changed.timing = timing
        return changed

    @property
    def clocked(self) -> "Clocked | None":
        """The table, if its values depend on the clock."""
        return cast("Clocked", self.table) if self.timing and self.timing.stages else None

    @property
    def is_compiled(self) -> bool:
        """Whether the table came with the answer, so that asking for it costs nothing."""
        return isinstance(self._table, ValueTable)

    @cached_property
    def table(self) -> ValueTable:
        """The value of every history. If it did not come with the answer, the first use compiles it."""
        return self._table if isinstance(self._table, ValueTable) else self._table()

    @cached_property
    def _opening_cursors(self) -> list[Any]:
        cursors = [self.table.root]
        for position, index in enumerate(self.opening):
            cursors.append(self.table.step(cursors[-1], position, index))
        return cursors

    def assignment(self, indices: tuple[int, ...]) -> dict[str, int]:
        """A history's value indices by name."""
        return dict(zip(self.names, indices, strict=False))

    def own_values(self, assignment: Mapping[str, int]) -> dict[str, Value]:
        """The values of the user's variables that are active."""
        found = {}
        for name, index in assignment.items():
            if name in self.own:
                values = self.domains[name].values
                if index < len(values):
                    found[name] = values[index]
        return found

    def veiled_in_timing(self) -> list[str]:
        """The variables that guard temporal constraints, and that no history fixes."""
        guarding = variables_of(*(link.guard for link in self.problem.links))
        return [name for name in guarding if name in self.veiled]

    def may_be_active(self, cursor: Any, indices: tuple[int, ...]) -> bool:
        """Whether the next variable can have a value, for all that the agent knows after this history."""
        step = self.steps[len(indices)]
        if not step.veiled:
            return holds(step.slot.active, self.assignment(indices))
        if step.slot.kind == "decision":
            return True
        chances = self.table.chances(cursor, len(indices)) or ()
        return any(chances[:-1])  # the last is that of being inactive

    def chances(self, cursor: Any, indices: tuple[int, ...]) -> Sequence[float]:
        """The probability of each value of the next variable, which is a chance variable."""
        position = len(indices)
        return self.table.chances(cursor, position) or self.steps[position].slot.weights(self.assignment(indices))

    def is_possible(self, cursor: Any, indices: tuple[int, ...], index: int) -> bool:
        """Whether the next chance variable can take a value. Inference is asked only if some row rules it out."""
        try:
            return index in self._never_ruled_out[len(indices)] or self.chances(cursor, indices)[index] > 0
        except UnsupportedError:  # a policy for a network that is too wide for inference takes the world's word
            return True

    @cached_property
    def _never_ruled_out(self) -> list[set[int]]:
        found = []
        for step in self.steps:
            columns = zip(*(row for _, row in step.slot.rows), strict=True)
            found.append({index for index, column in enumerate(columns) if all(column) and not step.veiled})
        return found

    def best_index(self, cursor: Any, position: int) -> int:
        """The policy's choice: the engine's opening, else the table's, else the first of the likeliest to succeed."""
        size = self.steps[position].slot.size
        on_opening = position < len(self.opening) and cursor == self._opening_cursors[position]
        index = self.opening[position] if on_opening else self.table.choice(cursor, position)
        if index is not None and index >= 0:
            return index if index < size else 0  # a veiled decision that is surely inactive
        values = self.table.options(cursor, position, size)
        enough = max(values) * (1 - TIE)
        index = 0
        while values[index] < enough:
            index += 1
        return index
