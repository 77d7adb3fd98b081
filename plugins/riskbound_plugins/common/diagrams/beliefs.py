"""Turns an unfolding with hidden variables into one over beliefs, with a layer for each visible variable.

A belief is a distribution over the states of the given unfolding, updated by Bayes's rule. It holds all that a
visible history says about the future, so the best policy over beliefs is the best over histories. The states
already forget whatever no longer matters, so beliefs do too.

Two beliefs that agree to 42 bits in every entry are one node. Masses are Wide, since findings can make a state
less likely than any float and later ones bring it back.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from riskbound.plugin import TINY, Wide
from riskbound_plugins.common.diagrams.flat import Nodes
from riskbound_plugins.common.diagrams.money import Money
from riskbound_plugins.common.diagrams.unfolding import Floats, Layer, Unfolding

_MANTISSA_BITS = 52
_DROPPED_BITS = 10
_SALTS = (0x9E3779B97F4A7C15, 0xD1B54A32D192ED03)


class _Beliefs(NamedTuple):
    """`number` beliefs as sparse entries: the belief `owners[i]` gives the mass `masses[i]` to `states[i]`.

    Entries are sorted by belief and then state. A belief after an impossible observation has none.
    """

    number: int
    owners: Nodes
    states: Nodes
    masses: Wide


class _Moves(NamedTuple):
    """The possible steps from the entries of some beliefs: whose each is, its value, where it leads, what it costs."""

    owners: Nodes
    values: Nodes
    states: Nodes
    masses: Wide
    paid: Floats


class Listing:
    """The unfolding as the agent sees it, as far as `done` of its layers. Its states are `beliefs`."""

    def __init__(self, unfolding: Unfolding) -> None:
        self._given = unfolding
        self._upfront = unfolding.upfront
        self._layers: list[Layer] = []
        self.done = 0
        self.beliefs = _Beliefs(
            1, owners=np.zeros(1, np.int64), states=np.zeros(1, np.int64), masses=Wide.of(np.ones(1))
        )
        self._sum_out_hidden()

    def next_work(self) -> int:
        """About how many entries the next step handles."""
        return len(self.beliefs.states) * int(self._given.layers[self.done].weights.shape[1])

    def step(self) -> None:
        """List the beliefs after the next visible variable and the hidden ones that follow it."""
        visible, self.beliefs = _branch(self._given.layers[self.done], self.beliefs, self._given.money)
        self._layers.append(visible)
        self.done += 1
        self._sum_out_hidden()

    def unfolding(self, successes: Floats | None = None, costs: Floats | None = None) -> Unfolding:
        """The listed layers. Where those are not all, the values of the last beliefs must be given."""
        if successes is None:
            successes = _mean_success(self.beliefs, self._given.final)
        if costs is not None:
            self._charge(costs)
        return Unfolding(self._layers, successes, self._upfront, self._given.money)

    def _sum_out_hidden(self) -> None:
        layers = self._given.layers
        while self.done < len(layers) and not layers[self.done].slot.observed:
            following, _, owed = _gather(
                _moves(layers[self.done], self.beliefs), self.beliefs.number, self._given.money
            )
            self._charge(owed)
            self.beliefs, numbers = _distinct(following)
            if self._layers:
                self._layers[-1] = replace(self._layers[-1], children=numbers[self._layers[-1].children])
            self.done += 1

    def _charge(self, owed: Floats) -> None:
        """What each of the last beliefs owes is charged to the visible step before it."""
        if self._layers:
            last = self._layers[-1]
            self._layers[-1] = replace(last, paid=last.paid + owed[last.children])
        else:
            self._upfront += owed[0]


def _mean_success(beliefs: _Beliefs, final: Floats) -> Floats:
    masses = beliefs.masses.floats()
    won = np.bincount(beliefs.owners, masses * final[beliefs.states], beliefs.number)
    whole = np.bincount(beliefs.owners, masses, beliefs.number)
    mean: Floats = won / np.maximum(whole, TINY)
    return mean


def _moves(layer: Layer, beliefs: _Beliefs) -> _Moves:
    weights = layer.weights[beliefs.states]
    if layer.slot.kind == "decision":
        entries, values = np.indices(weights.shape).reshape(2, -1)
        # Where the decision is inactive, every value acts as the inactive one.
        fallbacks = weights.argmax(axis=1)[entries]
        columns = np.where(weights[entries, values] > 0, values, fallbacks)
        masses = beliefs.masses[entries]
    else:
        entries, values = np.nonzero(weights)
        columns = values
        masses = beliefs.masses[entries] * Wide.of(weights[entries, values])
    taken = beliefs.states[entries], columns
    return _Moves(beliefs.owners[entries], values, layer.children[taken], masses, layer.paid[taken])


def _gather(moves: _Moves, count: int, money: Money) -> tuple[_Beliefs, Floats, Floats]:
    """For each of `count` owners: the belief that its moves make, their probability, and their mean cost."""
    totals = moves.masses.group_sums(moves.owners, count)
    shares = moves.masses / totals[moves.owners]

    # Moves of one owner that reach the same state become one entry.
    width = int(moves.states.max()) + 1
    keys, places = np.unique(moves.owners * width + moves.states, return_inverse=True)
    beliefs = _Beliefs(count, owners=keys // width, states=keys % width, masses=shares.group_sums(places, len(keys)))

    weights = money.numbers(shares.floats())
    spent = money.group_sums(moves.owners, weights * moves.paid, count)
    whole = money.group_sums(moves.owners, weights, count)
    return beliefs, totals.floats(), spent / np.where(whole > 0, whole, 1)


def _branch(layer: Layer, beliefs: _Beliefs, money: Money) -> tuple[Layer, _Beliefs]:
    """The layer of a visible variable, and the beliefs after it: one for each belief and value, less repeats."""
    size = layer.weights.shape[1]
    moves = _moves(layer, beliefs)
    by_value = moves._replace(owners=moves.owners * size + moves.values)
    following, weights, paid = _gather(by_value, beliefs.number * size, money)
    if layer.slot.kind == "decision":
        weights = _options(layer, beliefs)
    following, numbers = _distinct(following)
    shape = beliefs.number, size
    return Layer(layer.slot, numbers.reshape(shape), weights.reshape(shape), paid.reshape(shape)), following


def _options(layer: Layer, beliefs: _Beliefs) -> Floats:
    """1 for each value that some state of the belief allows. An impossible belief allows them all."""
    columns = layer.weights[beliefs.states].T
    allowing = [np.bincount(beliefs.owners, column, beliefs.number) for column in columns]
    allowed = np.column_stack(allowing) > 0
    impossible = ~allowed.any(axis=1, keepdims=True)
    options: Floats = (allowed | impossible).astype(np.float64)
    return options


def _distinct(beliefs: _Beliefs) -> tuple[_Beliefs, Nodes]:
    """The beliefs without repeats, and each given one's number among them."""
    _, firsts, numbers = np.unique(_hashes(beliefs), return_index=True, return_inverse=True)
    new_owners = numbers[beliefs.owners]
    kept = np.flatnonzero(firsts[new_owners] == beliefs.owners)
    kept = kept[np.argsort(new_owners[kept], kind="stable")]
    return _Beliefs(len(firsts), new_owners[kept], beliefs.states[kept], beliefs.masses[kept]), numbers


def _hashes(beliefs: _Beliefs) -> Nodes:
    """128 bits for each belief: the sum, over its entries, of a hash of the state and the rounded mass."""
    rounded = _rounded(beliefs.masses)
    hashes = np.zeros((beliefs.number, 2), dtype=np.uint64)
    for half, salt in enumerate(_SALTS):
        state_words = _scrambled(beliefs.states.astype(np.uint64) + np.uint64(salt))
        np.add.at(hashes[:, half], beliefs.owners, _scrambled(state_words ^ rounded))
    return hashes.view("V16").ravel()


def _rounded(masses: Wide) -> Nodes:
    """Each mass as one word, without the last bits of its mantissa."""
    half_step = np.uint64(1 << (_DROPPED_BITS - 1))
    rounded: Nodes = (masses.mantissas.view(np.uint64) + half_step) >> np.uint64(_DROPPED_BITS)
    # Added where a float keeps its exponent, so that a mantissa which rounds up to 1 carries into it.
    rounded += masses.exponents.view(np.uint64) << np.uint64(_MANTISSA_BITS - _DROPPED_BITS)
    return rounded


def _scrambled(words: Nodes) -> Nodes:
    """The mixing step of SplitMix64."""
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))
