"""Leaves probabilities in their tables, outside the diagram, with as few guards as will do.

The first guard that holds applies. So neighbouring rows with equal weights can share one guard, and a row is
never read if its guard is false or an earlier one is true.
"""

import itertools
from dataclasses import replace

from riskbound.plugin import FALSE, TRUE, PluginInfo, Problem, Slot, StageRequest, any_of, hookimpl

INFO = PluginInfo(
    summary="tables stay outside the diagram",
    features=frozenset({"chance", "dependent", "hidden", "costs", "auxiliary"}),
    priority=20,
)


@hookimpl
def riskbound_probabilistic(request: StageRequest) -> Problem:
    """Only the tables' rows change. No variable is added."""
    slots = tuple(_with_fewest_rows(slot) for slot in request.problem.slots)
    return replace(request.problem, slots=slots)


def _with_fewest_rows(slot: Slot) -> Slot:
    """Every guard that goes is one thing less for evaluation to remember about a history."""
    if len(slot.rows) == 1:
        return slot
    possible = [(guard, weights) for guard, weights in slot.rows if guard is not FALSE]
    rows = []
    for weights, run in itertools.groupby(possible, key=lambda row: row[1]):
        shared_guard = any_of(guard for guard, _ in run)
        rows.append((shared_guard, weights))
        if shared_guard is TRUE:
            break
    return replace(slot, rows=tuple(rows))
