"""Leaves probabilities in their tables, outside the diagram, with as few guards as will do."""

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
    return replace(request.problem, slots=tuple(map(_with_fewest_rows, request.problem.slots)))


def _with_fewest_rows(slot: Slot) -> Slot:
    """Every guard that goes is one thing less for evaluation to remember about a history."""
    if len(slot.rows) == 1:
        return slot
    rows = []
    for row, run in itertools.groupby((case for case in slot.rows if case[0] is not FALSE), key=lambda case: case[1]):
        rows.append((any_of(guard for guard, _ in run), row))
        if rows[-1][0] is TRUE:
            break
    return replace(slot, rows=tuple(rows))
