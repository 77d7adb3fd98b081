"""A value table for hidden state: value vectors, with the beliefs that were listed before them.

A plan's value is linear in the belief, so it is a vector with an entry for each state. The value of a belief is that
of its best vector. States fall into classes that no belief mixes, and each class has vectors of its own.
"""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from riskbound.answers.policy.graph import Graph
from riskbound.answers.policy.table import ValueTable
from riskbound.base.tolerance import TIE, TINY
from riskbound.logic.arrays import Array
from riskbound.problem.problem import Slot
from riskbound.problem.tables.wide import Wide

History = tuple[int, ...]
HIDDEN, CHANCE, DECISION = range(3)
_ALL_BUT_CERTAIN = 1 - 1e-14  # rounding keeps a sure thing from summing to 1
_REMEMBERED = 4096


class _Layer(NamedTuple):
    kind: int
    children: Array
    weights: Array


class _Shelf(NamedTuple):
    """The vectors of one class, a row for each, and each one's choice where the next variable is a decision."""

    states: Array
    successes: Array
    costs: Array
    choices: Array


class _Belief(NamedTuple):
    """`node` is its node in the graph of listed beliefs, for as long as there is one."""

    states: Array
    masses: Wide
    node: int


class Vectors(ValueTable):
    """A value table for hidden state, which values a belief by the best of several vectors. Make one with `of`.

    A cursor is the value indices of the history. Every variable, hidden or not, has a layer of `heights[i]` states with
    `breadths[i]` edges each, which have `targets` and `weights`. The first positions have the arrays of a `Graph`. Each
    later one, and the end, has `shelves` classes of states. A class has `lengths` of the `members` and `counts`
    vectors, with their `successes`, `amounts` and `picks`.

    Args:
        arrays: Those arrays by name, and `kinds`, which has the `kind_of` each layer.
    """

    KIND = "vectors"
    LAYOUT = {  # noqa: RUF012
        **Graph.LAYOUT,
        **dict.fromkeys(("kinds", "heights", "breadths", "targets"), "i"),
        **dict.fromkeys(("shelves", "lengths", "members", "counts", "picks"), "i"),
        **dict.fromkeys(("weights", "successes", "amounts"), "d"),
    }
    root: History = ()

    @staticmethod
    def kind_of(slot: Slot) -> int:
        """Say how a variable's layer is marked.

        Args:
            slot: The variable.

        Returns:
            Its entry in `kinds`: 0 if it is hidden, 1 if it is observed chance, and 2 if it is a decision.
        """
        if slot.kind == "decision":
            return DECISION
        return CHANCE if slot.observed else HIDDEN

    @cached_property
    def _head(self) -> Graph:
        return Graph({name: content for name, content in self.arrays.items() if name in Graph.LAYOUT})

    @cached_property
    def _listed(self) -> int:
        return len(self.arrays["sizes"])

    @cached_property
    def _segments(self) -> list[list[_Layer]]:
        """The hidden layers at the start, and then each visible one with the hidden ones after it."""
        shapes = list(zip(self.arrays["heights"], self.arrays["breadths"], strict=True))
        targets, weights = (self._pieces(name, shapes) for name in ("targets", "weights"))
        segments: list[list[_Layer]] = [[]]
        for layer in map(_Layer, self.arrays["kinds"], targets, weights):
            if layer.kind != HIDDEN:
                segments.append([])
            segments[-1].append(layer)
        return segments

    @cached_property
    def _shelves(self) -> list[dict[int, _Shelf]]:
        """For each position from the first that is not listed, the shelf of each state."""
        lengths, counts = self.arrays["lengths"], self.arrays["counts"]
        shapes = list(zip(counts, lengths, strict=True))
        members, picks = (
            self._pieces("members", [(each,) for each in lengths]),
            self._pieces("picks", [(each,) for each in counts]),
        )
        shelves = map(_Shelf, members, self._pieces("successes", shapes), self._pieces("amounts", shapes), picks)
        return [
            {state: shelf for shelf in itertools.islice(shelves, count) for state in shelf.states.tolist()}
            for count in self.arrays["shelves"]
        ]

    @cached_property
    def _beliefs(self) -> dict[History, _Belief]:
        return {}

    def step(self, cursor: History, position: int, index: int) -> History:
        """Return the history with this value index added."""
        return (*cursor, index)

    def success(self, cursor: History, position: int) -> float:
        """Return the probability of success of the history's belief, from the graph or else from the best vector."""
        if position < self._listed:
            return self._head.success(self._belief(cursor).node, position)
        return self._best(cursor)[0]

    def cost(self, cursor: History, position: int) -> float | None:
        """Return the expected cost of the history's belief, or None if the table has no costs."""
        if "costs" not in self.arrays:
            return None
        if position < self._listed or not position:  # the graph's root has the cost that no choice changes
            return self._head.cost(self._belief(cursor).node, position)
        return self._best(cursor)[1]

    def choice(self, cursor: History, position: int) -> int | None:
        """Return the choice for the history's belief, from the graph or else from the best vector."""
        if position < self._listed:
            return self._head.choice(self._belief(cursor).node, position)
        return self._best(cursor)[2]

    def chances(self, cursor: History, position: int) -> Sequence[float]:
        """Return the probability of each value of the next variable, under the history's belief."""
        belief, weights = self._belief(cursor), self._segments[position + 1][0].weights
        shares: list[float] = (belief.masses[:, None] * Wide.of(weights[belief.states])).sum(0).floats().tolist()
        return shares

    def fits(self, sizes: Sequence[int]) -> bool:
        """Return whether the layers have these sizes, every edge has a target, and the numbers are finite."""
        layers = [layer for segment in self._segments for layer in segment]
        visible = [layer.weights.shape[1] for layer in layers if layer.kind != HIDDEN]
        if visible != list(sizes) or len(self._shelves) != len(sizes) + 1 - self._listed:
            return False
        heights = [len(layer.weights) for layer in layers] + [np.inf]
        if not all(
            0 <= each.children.min() <= each.children.max() < below
            for each, below in zip(layers, heights[1:], strict=True)
        ):
            return False
        finite = all(
            np.isfinite(np.frombuffer(self.arrays[name])).all() for name in ("weights", "successes", "amounts")
        )
        return finite and self._head.fits(sizes[: self._listed]) and 0 <= self.success((), 0) <= 1

    def _pieces(self, name: str, shapes: Sequence[tuple[int, ...]]) -> list[Array]:
        flat = np.frombuffer(self.arrays[name], self.LAYOUT[name])
        ends = list(itertools.accumulate(int(np.prod(shape)) for shape in shapes))
        return [piece.reshape(shape) for piece, shape in zip(np.split(flat, ends[:-1]), shapes, strict=False)]

    def _best(self, history: History) -> tuple[float, float, int]:
        """The success, the cost and the choice of the best vector."""
        belief = self._belief(history)
        if not len(belief.states):  # after an impossible observation
            return 0.0, 0.0, 0
        shelf = self._shelves[len(history) - self._listed][int(belief.states[0])]
        columns, masses = np.searchsorted(shelf.states, belief.states), belief.masses.floats()
        successes = _expected_success(shelf.successes[:, columns], masses)
        costs = np.where(successes >= successes.max() * (1 - TIE), shelf.costs[:, columns] @ masses, np.inf)
        tied = np.flatnonzero(costs <= costs.min() + TIE * abs(costs.min()))
        best = tied[shelf.choices[tied].argmin()]
        success = float(successes[best])
        return 1.0 if success > _ALL_BUT_CERTAIN else success, float(costs[best]), int(shelf.choices[best])

    def _belief(self, history: History) -> _Belief:
        """Worked out from the longest beginning of the history whose belief is remembered."""
        beliefs = self._beliefs
        known = next((length for length in range(len(history), -1, -1) if history[:length] in beliefs), None)
        belief = beliefs.get(history[:known]) if known is not None else None
        if belief is None:
            known, belief = 0, _moved(_Belief(np.zeros(1, np.int64), Wide.of(np.ones(1)), 0), self._segments[0], 0)
        for position in range(known or 0, len(history)):
            node = self._head.step(belief.node, position, history[position]) if position < self._listed else 0
            belief = _moved(belief, self._segments[position + 1], history[position])._replace(node=node)
        if len(beliefs) > _REMEMBERED:
            beliefs.clear()
        beliefs[history] = belief
        return belief


def _expected_success(successes: Array, masses: Array) -> Array:
    """Each row's mean, held between its extremes so that certainty stays 1 and a possibility stays above 0."""
    greatest = successes.max(axis=1)
    return np.asarray(
        np.clip(successes @ masses, np.maximum(successes.min(axis=1), np.minimum(greatest, TINY)), greatest)
    )


def _moved(belief: _Belief, layers: Sequence[_Layer], index: int) -> _Belief:
    """The belief after the layers, of which only the first may be visible, and then has the value `index`."""
    states, masses, node = belief
    for kind, children, weights in layers:
        rows = weights[states]
        if kind == DECISION:  # where the decision is inactive, every value acts as the inactive one
            entries, columns = np.arange(len(states)), np.where(rows[:, index] > 0, index, rows.argmax(axis=1))
        elif kind == CHANCE:
            entries = np.flatnonzero(rows[:, index])
            columns = np.full(len(entries), index)
        else:
            entries, columns = np.nonzero(rows)
        moved = masses[entries] * Wide.of(rows[entries, columns])
        states, groups = np.unique(children[states[entries], columns], return_inverse=True)
        masses = moved.group_sums(groups, len(states))
    return _Belief(states, masses / masses.sum(0) if len(states) else masses, node)
