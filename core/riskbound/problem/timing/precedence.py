"""Which variables' events are strictly earlier than which, in every schedule that activates both.

One matrix holds distances that are sure to apply. Splitting on a variable tightens it: under each value more
links apply, and the loosest of the resulting matrices is sure again. Splits are on one variable at a time.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from riskbound.logic import nodes as n
from riskbound.logic.truth import decide
from riskbound.problem.problem import Link, Problem, Slot
from riskbound.problem.timing.distances import Arc, Matrix, add_arcs, distances

_ROUNDS = 3


class _Context(NamedTuple):
    """What is known where some variables are active: narrowed value masks, and formulas that hold."""

    masks: frozenset[tuple[str, int]] = frozenset()
    facts: frozenset[n.Formula] = frozenset()

    def joined(self, other: "_Context") -> "_Context":
        """What is known where both hold."""
        masks = dict(self.masks)
        for name, mask in other.masks:
            masks[name] = masks.get(name, mask) & mask
        return _Context(frozenset(masks.items()), self.facts | other.facts)

    @property
    def impossible(self) -> bool:
        return any(not mask for _, mask in self.masks)


class Precedence:
    """Proves that one event is sure to come before another.

    Args:
        problem: Has the links, and the variables that their guards read.
    """

    def __init__(self, problem: Problem) -> None:
        self._network = _Network(problem)
        self._sure = self._network.sure_distances()
        self._contexts: dict[n.Formula, _Context] = {}
        self._matrices: dict[_Context, Matrix | None] = {}

    def holds(self, first: str, second: str, gap: int, *guards: n.Formula) -> bool:
        """Check an order of two events in every schedule.

        Args:
            first: The event that should be earlier.
            second: The event that should be later.
            gap: By at least how many ticks.
            *guards: Only the outcomes in which these hold count.

        Returns:
            True if it is proven, which includes the case that there is no such schedule. False may only mean that no
            proof was found.
        """
        numbers = self._network.numbers
        if first == second:
            return gap <= 0
        if first not in numbers or second not in numbers:
            return False
        backwards = numbers[second], numbers[first]
        if self._sure is None or self._sure[backwards] <= -gap:
            return True
        context = self._context_of(guards)
        if context not in self._matrices:
            self._matrices[context] = self._network.distances_in(context, self._sure, list(numbers.values()))
        matrix = self._matrices[context]
        return matrix is None or bool(matrix[backwards] <= -gap)

    def _context_of(self, guards: Iterable[n.Formula]) -> _Context:
        context = _Context()
        for guard in guards:
            if guard not in self._contexts:
                stand_in = Slot("", "decision", 1, (), active=guard)
                self._contexts[guard] = self._network.context(stand_in)
            context = context.joined(self._contexts[guard])
        return context


def temporal_precedence(problem: Problem, events: Sequence[str | None]) -> tuple[list[int], list[int]]:
    """For each slot, bit masks of the slots proven earlier and of those never active with it.

    `events` gives each slot's event. Slots that are active in the same context share the work.
    """
    earlier = [0] * len(events)
    exclusive = [0] * len(events)
    network = _Network(problem)
    groups: dict[_Context, list[int]] = {}
    moment_of: dict[int, int] = {}
    for number, event in enumerate(events):
        if event in network.numbers:
            moment_of[number] = network.numbers[event]
            groups.setdefault(network.context(problem.slots[number]), []).append(number)
    sure = network.sure_distances() if groups else None
    if sure is None:
        return earlier, exclusive

    def compare(ours: list[int], theirs: list[int], matrix: Matrix | None, place: Mapping[int, int]) -> None:
        if matrix is None:
            all_theirs = sum(1 << other for other in theirs)
            for member in ours:
                exclusive[member] |= all_theirs
            return
        columns = [place[other] for other in theirs]
        for member in ours:
            before = np.flatnonzero(matrix[place[member], columns] < 0)
            earlier[member] |= sum(1 << theirs[column] for column in before.tolist())

    contexts = list(groups)
    for position, first in enumerate(contexts):
        for second in contexts[: position + 1]:
            members = sorted({*groups[first], *groups[second]})
            moments = [moment_of[member] for member in members]
            matrix = network.distances_in(first.joined(second), sure, moments)
            place = {member: row for row, member in enumerate(members)}
            compare(groups[first], groups[second], matrix, place)
            compare(groups[second], groups[first], matrix, place)
    return earlier, exclusive


class _Network:
    """A problem's links, with the events numbered and the links listed by the variables that guard them."""

    def __init__(self, problem: Problem) -> None:
        self.links = _never_instant(problem.links)
        self.slots = {slot.name: slot for slot in problem.slots}
        events = dict.fromkeys(event for link in self.links for event in (link.start, link.end))
        self.numbers = {event: number for number, event in enumerate(events)}
        self.everything = {name: (1 << size) - 1 for name, size in problem.sizes.items()}
        self.readers: dict[str, list[Link]] = {}
        for link in self.links:
            for name in n.variables_of(link.guard):
                self.readers.setdefault(name, []).append(link)

    def context(self, slot: Slot) -> _Context:
        """What follows from the slot being active, and from the variables that must then be active too."""
        masks: dict[str, int] = {}
        facts: set[n.Formula] = set()
        pending = [slot]
        seen = {slot.name}
        while pending:
            current = pending.pop()
            if current.active is n.TRUE:
                continue
            facts.update(n.top_conjuncts(current.active))
            has_a_value = (1 << current.size) - 1
            masks[current.name] = masks.get(current.name, has_a_value) & has_a_value
            for name in n.variables_of(current.active):
                allowed = self._values_allowing(current.active, name)
                masks[name] = masks.get(name, allowed) & allowed
                may_be_inactive = allowed >> self.slots[name].size
                if not may_be_inactive and name not in seen:
                    seen.add(name)
                    pending.append(self.slots[name])
        return _Context(frozenset(masks.items()), frozenset(facts))

    def _values_allowing(self, formula: n.Formula, name: str) -> int:
        """The mask of the variable's values that do not make the formula false by themselves."""
        indices = n.indices_in(self.everything[name])
        verdicts = (decide(formula, self.everything | {name: 1 << index}) for index in indices)
        return n.mask_of(verdict is not False for verdict in verdicts)

    def sure_distances(self) -> Matrix | None:
        """Distances that apply under every assignment; None when no assignment has a schedule."""
        span = sum(abs(weight) for link in self.links for _, _, weight in link.arcs())
        arcs = _sure_arcs(self.links, self.numbers, _Context(), self.everything)
        matrix = distances(len(self.numbers), arcs, span)
        return None if matrix is None else self._tighten(matrix, self.numbers, _Context(), (), list(self.readers))

    def distances_in(self, context: _Context, sure: Matrix, moments: list[int]) -> Matrix | None:
        """Distances among the moments where the context holds; None when it never does with a schedule."""
        if context.impossible:
            return None
        # Only the variables that share a guard with those of the context are worth splitting on again.
        named = sorted(name for name, _ in context.masks)
        touched = [link for name in named for link in self.readers.get(name, ())]
        splits = list(dict.fromkeys(name for link in touched for name in n.variables_of(link.guard)))
        links = list(dict.fromkeys(link for name in splits for link in self.readers[name]))
        events = dict.fromkeys(event for link in links for event in (link.start, link.end))
        kept = [*moments, *(self.numbers[event] for event in events)]
        count = len(moments)
        numbers = {event: number for number, event in enumerate(events, count)}
        matrix = self._tighten(sure[np.ix_(kept, kept)], numbers, context, links, splits)
        return None if matrix is None else matrix[:count, :count]

    def _tighten(
        self, matrix: Matrix, numbers: Mapping[str, int], context: _Context, links: Sequence[Link], splits: list[str]
    ) -> Matrix | None:
        """Add the links that are sure in the context, then split on each variable. None if no schedule is left."""
        masks = self.everything | dict(context.masks)

        def cases_of(name: str) -> list[tuple[Arc, ...]]:
            """The different sets of arcs that the variable's values make sure."""
            possible = masks[name]
            cases = []
            for index in n.indices_in(possible):
                masks[name] = 1 << index
                cases.append(tuple(_sure_arcs(self.readers[name], numbers, context, masks)))
            masks[name] = possible
            return list(dict.fromkeys(cases))

        if not add_arcs(matrix, _sure_arcs(links, numbers, context, masks)):
            return None
        alternatives = [cases_of(name) for name in splits]
        for _ in range(_ROUNDS):
            before = matrix.copy()
            if not all(_split(matrix, cases) for cases in alternatives):
                return None
            if np.array_equal(before, matrix):
                break
        return matrix


def _never_instant(links: Sequence[Link]) -> Sequence[Link]:
    """A duration that is 0 with probability 0 gets one tick, in ticks so fine that all of those add up to nothing."""
    brief = [link.low == 0 and link.distribution is not None and not link.distribution.mass(0, 0) for link in links]
    if not any(brief):
        return links
    finer = [link.in_finer_ticks(sum(brief) + 1) for link in links]
    return [replace(link, low=1) if is_brief else link for link, is_brief in zip(finer, brief, strict=True)]


def _sure_arcs(
    links: Iterable[Link], numbers: Mapping[str, int], context: _Context, masks: Mapping[str, int]
) -> list[Arc]:
    arcs = []
    for link in links:
        if all(part in context.facts or decide(part, masks) for part in n.top_conjuncts(link.guard)):
            for source, target, weight in link.arcs():
                arcs.append((numbers[source], numbers[target], weight))
    return arcs


def _split(matrix: Matrix, cases: Sequence[Sequence[Arc]]) -> bool:
    """Tighten to what holds in each case that has a schedule. False when none has."""
    for arcs in cases:
        if all(weight >= matrix[source, target] for source, target, weight in arcs):
            return True  # this case adds nothing, so it is the loosest
    loosest = None
    for arcs in cases:
        trial = matrix.copy()
        if add_arcs(trial, arcs):
            loosest = trial if loosest is None else np.maximum(loosest, trial, out=loosest)
    if loosest is None:
        return False
    matrix[:] = loosest
    return True
