"""Turns an unfolding with hidden variables into one over beliefs, with a layer for each visible variable.

A belief is a distribution over the states of the given unfolding. Those states already forget whatever no longer
matters, so beliefs do too. Two that agree to 42 bits in every entry are one node. Masses are Wide, since
findings can make a state less likely than any float and later ones bring it back.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from riskbound.plugin import TINY, Wide
from riskbound_plugins.common.diagrams.flat import Nodes
from riskbound_plugins.common.diagrams.money import Money
from riskbound_plugins.common.diagrams.unfolding import Floats, Layer, Unfolding

_DROPPED_BITS = 10
_SALTS = (0x9E3779B97F4A7C15, 0xD1B54A32D192ED03)


class _Beliefs(NamedTuple):
    """Entries sorted by belief and then state. A belief after an impossible observation has none."""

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


def over_beliefs(unfolding: Unfolding, progress: Callable[[int, int], None]) -> Unfolding:
    beliefs = _Beliefs(1, np.zeros(1, np.int64), np.zeros(1, np.int64), Wide.of(np.ones(1)))
    layers: list[Layer] = []
    upfront, money = unfolding.upfront, unfolding.money
    for done, layer in enumerate(unfolding.layers):
        progress(done, len(unfolding.layers))
        if layer.slot.observed:
            visible, beliefs = _branch(layer, beliefs, money)
            layers.append(visible)
            continue
        # What a hidden step costs is charged to the visible step before it.
        following, _, owed = _gather(_moves(layer, beliefs), beliefs.number, money)
        beliefs, numbers = _distinct(following)
        if layers:
            last = layers[-1]
            layers[-1] = replace(last, children=numbers[last.children], paid=last.paid + owed[last.children])
        else:
            upfront += owed[0]
    masses = beliefs.masses.floats()
    won = np.bincount(beliefs.owners, masses * unfolding.final[beliefs.states], beliefs.number)
    whole = np.bincount(beliefs.owners, masses, beliefs.number)
    return Unfolding(layers, won / np.maximum(whole, TINY), upfront, money)


def _moves(layer: Layer, beliefs: _Beliefs) -> _Moves:
    weights = layer.weights[beliefs.states]
    if layer.slot.kind == "decision":  # where the decision is inactive, every value acts as the inactive one
        entries, values = (each.ravel() for each in np.indices(weights.shape))
        columns = np.where(weights[entries, values] > 0, values, weights.argmax(axis=1)[entries])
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
    width = int(moves.states.max()) + 1
    distinct, places = np.unique(moves.owners * width + moves.states, return_inverse=True)
    beliefs = _Beliefs(count, distinct // width, distinct % width, shares.group_sums(places, len(distinct)))
    weights = money.numbers(shares.floats())
    spent = money.group_sums(moves.owners, weights * moves.paid, count)
    whole = money.group_sums(moves.owners, weights, count)
    return beliefs, totals.floats(), spent / np.where(whole > 0, whole, 1)


def _branch(layer: Layer, beliefs: _Beliefs, money: Money) -> tuple[Layer, _Beliefs]:
    shape = beliefs.number, layer.weights.shape[1]
    moves = _moves(layer, beliefs)
    by_value = moves._replace(owners=moves.owners * shape[1] + moves.values)
    following, weights, paid = _gather(by_value, shape[0] * shape[1], money)
    if layer.slot.kind == "decision":
        columns = layer.weights[beliefs.states].T
        allowed = np.column_stack([np.bincount(beliefs.owners, column, beliefs.number) for column in columns]) > 0
        weights = (allowed | ~allowed.any(axis=1, keepdims=True)).astype(np.float64)
    following, numbers = _distinct(following)
    return Layer(layer.slot, numbers.reshape(shape), weights.reshape(shape), paid.reshape(shape)), following


def _distinct(beliefs: _Beliefs) -> tuple[_Beliefs, Nodes]:
    """The beliefs without repeats, found by a 128-bit hash, and each given one's number among them."""
    half_step, dropped = np.uint64(1 << _DROPPED_BITS - 1), np.uint64(_DROPPED_BITS)
    rounded = (beliefs.masses.mantissas.view(np.uint64) + half_step) >> dropped
    # Added where a float keeps its exponent, so that a mantissa which rounds up to 1 carries into it.
    rounded += beliefs.masses.exponents.view(np.uint64) << np.uint64(52 - _DROPPED_BITS)
    hashes = np.zeros((beliefs.number, 2), dtype=np.uint64)
    for half, salt in enumerate(_SALTS):
        words = _scrambled(_scrambled(beliefs.states.astype(np.uint64) + np.uint64(salt)) ^ rounded)
        np.add.at(hashes[:, half], beliefs.owners, words)
    _, firsts, numbers = np.unique(hashes.view("V16").ravel(), return_index=True, return_inverse=True)
    kept = np.flatnonzero(firsts[numbers[beliefs.owners]] == beliefs.owners)
    kept = kept[np.argsort(numbers[beliefs.owners[kept]], kind="stable")]
    return _Beliefs(len(firsts), numbers[beliefs.owners[kept]], beliefs.states[kept], beliefs.masses[kept]), numbers


def _scrambled(words: Nodes) -> Nodes:
    words = (words ^ words >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ words >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return words ^ words >> np.uint64(31)
