"""The shortest distances between all events, as a matrix.

Plans are mostly chains, so most events have few neighbours. Those are eliminated first, and get their rows back from
their neighbours' rows at the end (the Snowball method of Planken, de Weerdt and van der Krogt). That takes time in
proportion to the matrix, where adding the arcs one at a time can take a pass over the matrix for each.
"""

import heapq
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbound.base.tolerance import ENDLESS

Matrix = NDArray[Any]  # entry [u, v] bounds time(v) - time(u) from above
Arc = tuple[int, int, int]
_EXACT_UP_TO = ((np.float32, 2**22), (np.float64, 2**51))
_FEW_NEIGHBOURS = 16


class _Arcs(NamedTuple):
    """The weights of one event's arcs, by the event at their other end."""

    leaving: dict[int, int]
    entering: dict[int, int]


def distances(size: int, arcs: Iterable[Arc], span: int) -> Matrix | None:
    """None if the arcs have a negative cycle. The matrix holds exactly any number up to `span`."""
    graph = [_Arcs({}, {}) for _ in range(size)]
    if not all(_connect(graph, *arc) for arc in arcs):
        return None
    eliminated = _eliminate(graph)
    if eliminated is None:
        return None
    core = sorted(set(range(size)).difference(eliminated))
    places = {event: place for place, event in enumerate([*core, *reversed(eliminated)])}
    matrix = _unconnected(size, span)
    inner = [(places[event], places[other], weight) for event in core for other, weight in graph[event].leaving.items()]
    if not add_arcs(matrix[: len(core), : len(core)], inner):
        return None
    for place, event in enumerate(reversed(eliminated), len(core)):
        for view, weights in zip((matrix, matrix.T), graph[event], strict=True):
            row = view[place, :place]
            for other, weight in weights.items():
                np.minimum(row, view[places[other], :place] + weight, out=row)
    back = [places[event] for event in range(size)]
    return matrix.take(back, axis=0).take(back, axis=1)


def _connect(graph: Sequence[_Arcs], source: int, target: int, weight: int) -> bool:
    """Keep the arc if it is the shortest between the two. False if it is a negative loop."""
    if source == target:
        return weight >= 0
    if weight < graph[source].leaving.get(target, weight + 1):
        graph[source].leaving[target] = graph[target].entering[source] = weight
    return True


def _eliminate(graph: Sequence[_Arcs]) -> list[int] | None:
    """Bypass the events with few neighbours, and list them. Each keeps the arcs that it had at its turn."""

    def degree(event: int) -> int:
        return len(graph[event].leaving) + len(graph[event].entering)

    queue = sorted((degree(event), event) for event in range(len(graph)))
    eliminated: dict[int, None] = {}
    while queue and queue[0][0] <= 2 * _FEW_NEIGHBOURS:
        count, event = heapq.heappop(queue)
        if event in eliminated or count != degree(event):
            continue
        eliminated[event] = None
        leaving, entering = graph[event]
        for target in leaving:
            del graph[target].entering[event]
        for source, first in entering.items():
            del graph[source].leaving[event]
            if not all(_connect(graph, source, target, first + second) for target, second in leaving.items()):
                return None
        for other in {*leaving, *entering}:
            heapq.heappush(queue, (degree(other), other))
    return list(eliminated)


def _unconnected(size: int, span: int) -> Matrix:
    kind = next((kind for kind, most in _EXACT_UP_TO if span < most), object)
    matrix: Matrix = np.empty((size, size), dtype=kind)
    matrix.fill(ENDLESS)
    np.fill_diagonal(matrix, 0)
    return matrix


def add_arcs(matrix: Matrix, arcs: Iterable[Arc]) -> bool:
    """Add arcs to closed distances, in place. False when they close a negative cycle."""
    for source, target, weight in arcs:
        if weight >= matrix[source, target]:
            continue
        if weight + matrix[target, source] < 0:
            return False
        into = matrix[:, source] + weight
        rows = np.flatnonzero(into < matrix[:, target])
        if len(rows):
            span = slice(rows[0], rows[-1] + 1)  # a slice can be updated in place, and a list of rows cannot
            np.minimum(matrix[span], into[span, None] + matrix[target], out=matrix[span])
    return True
