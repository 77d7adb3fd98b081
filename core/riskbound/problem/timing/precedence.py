"""Which variables' events are strictly earlier than which, in every schedule that activates both.

One matrix holds distances that are sure to apply. Splitting on a variable tightens it: under each value more
links apply, and the loosest of the resulting matrices is sure again. Splits are on one variable at a time.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbound.base.tolerance import ENDLESS
from riskbound.logic import nodes as n
from riskbound.logic.truth import decide
from riskbound.problem.problem import Link, Problem, Slot

Matrix = NDArray[Any]
Arc = tuple[int, int, int]
_ROUNDS = 3
_EXACT_UP_TO = ((np.float32, 2**22), (np.float64, 2**51))


class _Context(NamedTuple):
    """What is known where some variables are active: narrowed value masks, and formulas that hold."""

    masks: frozenset[tuple[str, int]] = frozenset()
    facts: frozenset[n.Formula] = frozenset()

    def joined(self, other: "_Context") -> "_Context":
        masks = dict(self.masks)
        for name, mask in other.masks:
            masks[name] = masks.get(name, mask) & mask
        return _Context(frozenset(masks.items()), self.facts | other.facts)

    @property
    def impossible(self) -> bool:
        return any(not mask for _, mask in self.masks)


class Precedence:
    """Answers whether one event is sure to be earlier than another where some guards hold."""

    def __init__(self, problem: Problem) -> None:
        self._network, self._slots = _Network(problem), {slot.name: slot for slot in problem.slots}
        self._sure = self._network.sure_distances()
        self._contexts: dict[n.Formula, _Context] = {}
        self._matrices: dict[_Context, Matrix | None] = {}

    def holds(self, first: str, second: str, gap: int, *guards: n.Formula) -> bool:
        """Whether `second` comes at least `gap` ticks after `first` in every schedule under the guards."""
        numbers = self._network.numbers
        if first == second or first not in numbers or second not in numbers:
            return first == second and gap <= 0
        if self._sure is None or self._sure[numbers[second], numbers[first]] <= -gap:
            return True
        context = _Context()
        for guard in guards:
            if guard not in self._contexts:
                self._contexts[guard] = self._network.context(Slot("", "decision", 1, (), guard), self._slots)
            context = context.joined(self._contexts[guard])
        if context not in self._matrices:
            self._matrices[context] = self._network.distances_in(context, self._sure, list(numbers.values()))
        matrix = self._matrices[context]
        return matrix is None or bool(matrix[numbers[second], numbers[first]] <= -gap)


def temporal_precedence(problem: Problem, events: Sequence[str | None]) -> tuple[list[int], list[int]]:
    """For each slot, bit masks of the slots proven earlier and of those never active with it."""
    earlier, exclusive = [0] * len(events), [0] * len(events)
    network = _Network(problem)
    groups: dict[_Context, list[int]] = {}
    for number, context in enumerate(network.contexts(problem.slots)):
        if events[number] in network.numbers:
            groups.setdefault(context, []).append(number)
    sure = network.sure_distances() if groups else None
    if sure is None:
        return earlier, exclusive
    contexts = list(groups)
    for position, first in enumerate(contexts):
        for second in contexts[: position + 1]:
            members = sorted({*groups[first], *groups[second]})
            moments = [network.numbers[events[member] or ""] for member in members]
            distances = network.distances_in(first.joined(second), sure, moments)
            place = {member: k for k, member in enumerate(members)}
            for ours, theirs in ((groups[first], groups[second]), (groups[second], groups[first])):
                columns = [place[other] for other in theirs]
                for member in ours:
                    if distances is None:
                        exclusive[member] |= sum(1 << other for other in theirs)
                    else:
                        found = np.flatnonzero(distances[place[member], columns] < 0)
                        earlier[member] |= sum(1 << theirs[k] for k in found.tolist())
    return earlier, exclusive


class _Network:
    def __init__(self, problem: Problem) -> None:
        self.links = problem.links
        events = dict.fromkeys(event for link in self.links for event in (link.start, link.end))
        self.numbers = {event: number for number, event in enumerate(events)}
        self.everything = {name: (1 << size) - 1 for name, size in problem.sizes.items()}
        self.readers: dict[str, list[Link]] = {}
        for link in self.links:
            for name in n.variables_of(link.guard):
                self.readers.setdefault(name, []).append(link)

    def contexts(self, slots: Sequence[Slot]) -> list[_Context]:
        by_name = {slot.name: slot for slot in slots}
        return [self.context(slot, by_name) for slot in slots]

    def context(self, slot: Slot, slots: Mapping[str, Slot]) -> _Context:
        masks: dict[str, int] = {}
        facts: set[n.Formula] = set()
        pending, seen = [slot], {slot.name}
        while pending:
            current = pending.pop()
            if current.active is n.TRUE:
                continue
            facts.update(n.top_conjuncts(current.active))
            masks[current.name] = masks.get(current.name, -1) & ((1 << current.size) - 1)
            for name in n.variables_of(current.active):
                values = n.indices_in(self.everything[name])
                mask = n.mask_of(decide(current.active, self.everything | {name: 1 << k}) is not False for k in values)
                masks[name] = masks.get(name, mask) & mask
                if not mask >> slots[name].size and name not in seen:
                    seen.add(name)
                    pending.append(slots[name])
        return _Context(frozenset(masks.items()), frozenset(facts))

    def sure_distances(self) -> Matrix | None:
        """Distances that apply under every assignment; None when no assignment has a schedule."""
        matrix = _unconnected(len(self.numbers), self.links)
        return self._tighten(matrix, self.numbers, _Context(), self.links, list(self.readers))

    def distances_in(self, context: _Context, sure: Matrix, moments: list[int]) -> Matrix | None:
        """Distances among the moments where the context holds; None when it never does with a schedule."""
        if context.impossible:
            return None
        named = sorted(name for name, _ in context.masks)
        touched = [link for name in named for link in self.readers.get(name, ())]
        splits = list(dict.fromkeys(name for link in touched for name in n.variables_of(link.guard)))
        links = list(dict.fromkeys(link for name in splits for link in self.readers[name]))
        events = dict.fromkeys(event for link in links for event in (link.start, link.end))
        kept = [*moments, *(self.numbers[event] for event in events)]
        numbers = {event: len(moments) + k for k, event in enumerate(events)}
        matrix = self._tighten(sure[np.ix_(kept, kept)], numbers, context, links, splits)
        return None if matrix is None else matrix[: len(moments), : len(moments)]

    def _tighten(
        self, matrix: Matrix, numbers: Mapping[str, int], context: _Context, links: Sequence[Link], splits: list[str]
    ) -> Matrix | None:
        masks = self.everything | dict(context.masks)

        def arcs(candidates: Iterable[Link]) -> list[Arc]:
            return [
                (numbers[source], numbers[target], weight)
                for link in candidates
                if all(part in context.facts or decide(part, masks) for part in n.top_conjuncts(link.guard))
                for source, target, weight in link.arcs()
            ]

        if not _add(matrix, arcs(links)):
            return None
        alternatives = []
        for name in splits:
            possible, cases = masks[name], dict[tuple[Arc, ...], None]()
            for index in n.indices_in(possible):
                masks[name] = 1 << index
                cases[tuple(arcs(self.readers[name]))] = None
            masks[name] = possible
            alternatives.append(list(cases))
        for _ in range(_ROUNDS):
            before = matrix.copy()
            if not all(_split(matrix, cases) for cases in alternatives):
                return None
            if np.array_equal(before, matrix):
                break
        return matrix


def _unconnected(size: int, links: Iterable[Link]) -> Matrix:
    """Distances among events with no arcs yet, in the smallest type that holds the links' sums exactly."""
    span = sum(abs(weight) for link in links for _, _, weight in link.arcs())
    kind = next((kind for kind, most in _EXACT_UP_TO if span < most), object)
    matrix: Matrix = np.empty((size, size), dtype=kind)
    matrix.fill(ENDLESS)
    np.fill_diagonal(matrix, 0)
    return matrix


def _add(matrix: Matrix, arcs: Iterable[Arc]) -> bool:
    """Add arcs to closed distances, in place. False when they close a negative cycle."""
    for source, target, weight in arcs:
        if weight >= matrix[source, target]:
            continue
        if weight + matrix[target, source] < 0:
            return False
        into = matrix[:, source] + weight
        rows = np.flatnonzero(into < matrix[:, target])
        if len(rows):
            span = slice(rows[0], rows[-1] + 1)
            np.minimum(matrix[span], into[span, None] + matrix[target], out=matrix[span])
    return True


def _split(matrix: Matrix, cases: Sequence[Sequence[Arc]]) -> bool:
    """Tighten to what holds in each case that has a schedule. False when none has."""
    if any(all(weight >= matrix[source, target] for source, target, weight in arcs) for arcs in cases):
        return True
    loosest = None
    for arcs in cases:
        trial = matrix.copy()
        if _add(trial, arcs):
            loosest = trial if loosest is None else np.maximum(loosest, trial, out=loosest)
    if loosest is not None:
        matrix[:] = loosest
    return loosest is not None
