"""Lazy refinement on the execution graph itself: a trap of each candidate becomes a clause on its rules.

A grid repeats one mistake in many cells. A clause on the rules mends them all, where one on arcs mends one cell.
"""

import bisect
from collections.abc import Sequence

from riskbound_plugins.engines.controller.encoding import Encoding


def search(encoding: Encoding) -> list[int] | None:
    encoding.require_steps()
    starts = [state * encoding.memory for state in encoding.system.initial]
    while encoding.solver.solve():
        model = encoding.solver.get_model()
        table = encoding.table(model)
        found = _first_trap(encoding, table, starts)
        if found is None:
            return model
        start, trap = found
        rules = sorted({encoding.rule_of[node] for node in trap})
        kept = [literal for k in rules for literal in (encoding.acts[k][table[k][0]], encoding.updates[k][table[k][1]])]
        encoding.add([-encoding.reached[trap[0]], *(-literal for literal in kept)])
        if start in starts:  # where one candidate failed, the next is likely to
            starts.remove(start)
            starts.insert(0, start)
    return None


def _first_trap(
    encoding: Encoding, table: Sequence[tuple[int, int]], starts: list[int]
) -> tuple[int, list[int]] | None:
    """Reached nodes that can keep a run from the goal, and where the walk to them began.

    For a bounded objective that is any cycle. Otherwise it is a strongly connected set that nothing leaves. Both
    come from Gabow's depth-first walk, which here stops at goals.
    """
    memory, system, rule_of = encoding.memory, encoding.system, encoding.rule_of
    moves, goal = system.moves, system.goal
    places: dict[int, int] = {}  # on the stack; -1 once a node's component is complete

    def successors(node: int) -> list[int]:
        action, following = table[rule_of[node]]
        options = moves[node // memory]
        return [state * memory + following for state in options[action]] if options else []

    for root in (roots := list(starts)):
        stack: list[int] = []
        path, bounds, left = [(-1, iter([root]))], [-1], [False]  # where each open component starts; if it is left
        while path:
            place, branch = path[-1]
            for node in branch:
                seen = places.get(node)
                if seen is None and node // memory in goal:
                    seen = places[node] = -1
                    roots += successors(node)
                if seen is None:
                    places[node] = len(stack)
                    path.append((len(stack), iter(successors(node))))
                    bounds.append(len(stack))
                    left.append(False)
                    stack.append(node)
                    break
                if seen < 0:
                    left[-1] = True
                elif system.bounded:
                    return root, stack[seen:]
                else:
                    open_count = bisect.bisect_right(bounds, seen)
                    left[open_count - 1 :] = [any(left[open_count - 1 :])]
                    del bounds[open_count:]
            else:
                path.pop()
                if path and bounds[-1] == place:
                    bounds.pop()
                    if not left.pop() and not system.bounded:
                        return root, stack[place:]
                    places.update(dict.fromkeys(stack[place:], -1))
                    del stack[place:]
                    left[-1] = True
    return None
