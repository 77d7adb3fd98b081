"""Cycles among the arcs that a SAT model makes true."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

Arcs = dict[int, dict[int, int]]  # source, target, literal


def cycle_clauses(arcs: Arcs, true: set[int]) -> list[list[int]]:
    """Clauses that each forbid one cycle of true arcs. There is at least one if there is any cycle."""
    successors = {}
    for node, literals in arcs.items():
        successors[node] = [target for target, literal in literals.items() if literal in true]
    clauses = []
    for cycle in _disjoint_cycles(successors):
        steps = itertools.pairwise([*cycle, cycle[0]])
        clauses.append([-arcs[source][target] for source, target in steps])
    return clauses


def _disjoint_cycles(successors: Mapping[int, Sequence[int]]) -> Iterator[list[int]]:
    """A depth-first walk, in which an arc back into the path closes a cycle. That is cut off, and the walk goes on."""
    # This runs on every model. With networkx here, the method `cycles` took about 4 times as long.
    done: set[int] = set()
    for root in successors:
        if root in done:
            continue
        path = [root]
        places = {root: 0}
        branches = [iter(successors[root])]
        while branches:
            node = next(branches[-1], None)
            if node is None:
                branches.pop()
                done.add(path.pop())
            elif node in done:
                continue
            elif node in places:
                start = places[node]
                yield path[start:]
                done.update(path[start:])
                del path[start:]
                del branches[start:]
            else:
                places[node] = len(path)
                path.append(node)
                branches.append(iter(successors[node]))
