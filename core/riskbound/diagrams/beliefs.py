"""Turns an unfolding with hidden variables into one over beliefs, with a layer for each visible variable.

A belief is a distribution over the states of the given unfolding. Those states already forget whatever no longer
matters, so beliefs do too. Two that agree to 42 bits in every entry are one node.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from riskbound.diagrams.flat import Nodes
from riskbound.diagrams.unfolding import Floats, Layer, Unfolding
from riskbound.tolerance import TINY

_DROPPED_BITS = 10
_SALTS = (0x9E3779B97F4A7C15, 0xD1B54A32D192ED03)


class _Beliefs(NamedTuple):
    """Entries sorted by belief and then state. A belief after an impossible observation has none."""

    number: int
    owners: Nodes
    states: Nodes
    masses: Floats

    def total(self, amounts: Floats) -> Floats:
        return np.bincount(self.owners, amounts, self.number).astype(np.float64)


def over_beliefs(unfolding: Unfolding, progress: Callable[[int, int], None]) -> Unfolding:
    beliefs = _Beliefs(1, np.zeros(1, np.int64), np.zeros(1, np.int64), np.ones(1))
    layers: list[Layer] = []
    upfront = unfolding.upfront
    for done, layer in enumerate(unfolding.layers):
        progress(done, len(unfolding.layers))
        if layer.slot.observed:
            visible, beliefs = _branch(layer, beliefs)
            layers.append(visible)
            continue
        # What a hidden step costs is charged to the visible step before it.
        owed = beliefs.total(beliefs.masses * (layer.weights * layer.paid).sum(axis=1)[beliefs.states])
        beliefs, numbers = _distinct(_advance(layer, beliefs, *_weighted(layer, beliefs), split=False))
        if layers:
            last = layers[-1]
            layers[-1] = replace(last, children=numbers[last.children], paid=last.paid + owed[last.children])
        else:
            upfront += float(owed[0])
    won = beliefs.total(beliefs.masses * unfolding.final[beliefs.states])
    return Unfolding(layers, won / np.maximum(beliefs.total(beliefs.masses), TINY), upfront)


def _weighted(layer: Layer, beliefs: _Beliefs) -> tuple[Nodes, Floats]:
    """For each entry and value: the column of the layer that it follows, and its mass."""
    weights = layer.weights[beliefs.states]
    columns = np.broadcast_to(np.arange(weights.shape[1]), weights.shape)
    if layer.slot.kind == "decision":  # where the decision is inactive, every value acts as the inactive one
        taken = np.where(weights > 0, columns, weights.argmax(axis=1)[:, None])
        return taken, np.broadcast_to(beliefs.masses[:, None], weights.shape)
    return columns, np.where(weights > 0, np.maximum(weights * beliefs.masses[:, None], TINY), 0)


def _advance(layer: Layer, beliefs: _Beliefs, columns: Nodes, masses: Floats, *, split: bool) -> _Beliefs:
    """Unnormalised beliefs after the layer: one for each belief and value if `split`, else one for each belief."""
    size, width = columns.shape[1], int(layer.children.max()) + 1
    owners = beliefs.owners[:, None] * size + np.arange(size) if split else beliefs.owners[:, None]
    keys = (owners * width + layer.children[beliefs.states[:, None], columns])[masses > 0]
    distinct, places = np.unique(keys, return_inverse=True)
    merged = np.bincount(places, masses[masses > 0]).astype(np.float64)
    return _Beliefs(beliefs.number * (size if split else 1), distinct // width, distinct % width, merged)


def _branch(layer: Layer, beliefs: _Beliefs) -> tuple[Layer, _Beliefs]:
    columns, masses = _weighted(layer, beliefs)
    following = _advance(layer, beliefs, columns, masses, split=True)
    weights = following.total(following.masses).reshape(beliefs.number, -1)
    spent = masses * layer.paid[beliefs.states[:, None], columns]
    paid = np.column_stack([beliefs.total(column) for column in spent.T]) / np.maximum(weights, TINY)
    if layer.slot.kind == "decision":
        allowed = np.column_stack([beliefs.total(column) for column in layer.weights[beliefs.states].T]) > 0
        weights = (allowed | ~allowed.any(axis=1, keepdims=True)).astype(np.float64)
    following, numbers = _distinct(following)
    return Layer(layer.slot, numbers.reshape(weights.shape), weights, paid), following


def _distinct(beliefs: _Beliefs) -> tuple[_Beliefs, Nodes]:
    """The normalised beliefs without repeats, found by a 128-bit hash, and each given one's number among them."""
    masses = np.maximum(beliefs.masses / beliefs.total(beliefs.masses)[beliefs.owners], TINY)
    rounded = (masses.view(np.uint64) + np.uint64(1 << _DROPPED_BITS - 1)) >> np.uint64(_DROPPED_BITS)
    hashes = np.zeros((beliefs.number, 2), dtype=np.uint64)
    for half, salt in enumerate(_SALTS):
        words = _scrambled(_scrambled(beliefs.states.astype(np.uint64) + np.uint64(salt)) ^ rounded)
        np.add.at(hashes[:, half], beliefs.owners, words)
    _, firsts, numbers = np.unique(hashes.view("V16").ravel(), return_index=True, return_inverse=True)
    kept = np.flatnonzero(firsts[numbers[beliefs.owners]] == beliefs.owners)
    kept = kept[np.argsort(numbers[beliefs.owners[kept]], kind="stable")]
    return _Beliefs(len(firsts), numbers[beliefs.owners[kept]], beliefs.states[kept], masses[kept]), numbers


def _scrambled(words: Nodes) -> Nodes:
    words = (words ^ words >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ words >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return words ^ words >> np.uint64(31)
