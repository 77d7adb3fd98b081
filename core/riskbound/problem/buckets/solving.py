"""Solves a network within the memory at hand, and keeps what a policy needs.

Each way to go about it is rehearsed on the scopes alone, and the least work is done. If tables over the agent's
history would be too large, the first few variables are cut, and the rest is solved once for each of their values.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from riskbound.problem.buckets.elimination import Elimination, Values
from riskbound.problem.buckets.network import NOBODY, OUTSIDE, Chance, TableNetwork, Tables
from riskbound.problem.buckets.relevance import unneeded_observations
from riskbound.problem.tables.dense import Dense
from riskbound.problem.tables.orders import entries_over
from riskbound.problem.tables.summing import MOST_SLICES, Workshop

_WORTH_A_SECOND_PLAN = 3e7
_LARGEST_KEPT = 2**20  # larger tables are worked out again for a history, which makes them far smaller
_MOST_KEPT = 2**23


class Message(NamedTuple):
    """Tables that are there once the variables from `born` on are gone. `tables` is None where they were too large.

    The last of those would have been taken by the block at `lowest_level`.
    """

    born: int
    tables: Tables | None
    lowest_level: int


@dataclass
class Solved:
    """What a policy is made of. `network` has the given tables, and every function that was added.

    Messages hold only for histories that end before `first_ignored`, an observation that was taken as hidden. If the
    first `cut` variables were cut, the messages stand for all of the given tables.
    """

    network: TableNetwork
    first_ignored: int
    cut: int
    messages: list[Message] = field(default_factory=list)
    rules: dict[int, Dense] = field(default_factory=dict)


@dataclass
class Plan:
    """A network with its levels settled, how many of its first variables to cut, and the work in table entries."""

    network: TableNetwork
    visible: int
    cut: int
    work: float
    lacks_room: bool = False  # whether a table was too large before the work was too much


def plan_for(network: TableNetwork, visible: int, workshop: Workshop) -> Plan:
    """The cheapest way found. `visible` counts the variables that the agent sees. Raises MemoryError if none fits."""
    plans = [_rehearse(network, visible, 0, workshop)]
    if plans[0].work > _WORTH_A_SECOND_PLAN and (ignored := unneeded_observations(network)):
        plans.append(_rehearse(network.with_levels(dict.fromkeys(ignored, network.HIDDEN)), visible, 0, workshop))
    best = min(plans, key=lambda plan: plan.work)
    if best.work == np.inf and plans[0].lacks_room:
        best = _with_cut(plans[0], workshop)
    if best.work == np.inf:
        raise MemoryError
    return best


def solve(plan: Plan, workshop: Workshop, progress: Callable[[int, int], None]) -> Solved:
    """Carry out the plan."""
    network = _by_slices(plan.network, plan.cut, workshop) if plan.cut else plan.network.copy()
    starts = {network.levels[position]: position for position in reversed(range(plan.visible))}
    elimination = Elimination(network, workshop)
    messages = [Message(plan.cut, network.tables, OUTSIDE)] if plan.cut else []
    room = _MOST_KEPT
    for level, left in elimination.steps():
        born = plan.visible if level == network.HIDDEN else starts[level]
        progress(plan.visible - born, plan.visible)
        sizes = [table.values.size for table in left if table.scope]
        is_kept = max(sizes, default=0) <= _LARGEST_KEPT and sum(sizes) <= room
        room -= sum(sizes) if is_kept else 0
        messages += _messages(born, left, network, is_kept=is_kept)
    network.tables = plan.network.tables
    return Solved(network, starts.get(network.HIDDEN, plan.visible), plan.cut, messages, elimination.rules)


def _messages(born: int, left: Tables, network: TableNetwork, *, is_kept: bool) -> list[Message]:
    """Tables over no variable are always kept, since the value of the whole policy is made of them."""
    if is_kept:
        return [Message(born, left, OUTSIDE)]
    lowest = min(network.level_of(table.scope) for table in left if table.scope)
    return [Message(born, left.where(lambda table: not table.scope), OUTSIDE), Message(born, None, lowest)]


def _values_after(network: TableNetwork, most_entries: float, history: Sequence[int]) -> Values:
    """The values of the network once its first variables are known."""
    return Elimination(network.given(history), Workshop(most_entries)).values()


def _rehearse(network: TableNetwork, visible: int, cut: int, workshop: Workshop) -> Plan:
    slices = entries_over(range(cut), network.sizes)
    rehearsal = replace(workshop, rehearsal=True, work=0, most_work=workshop.most_work / slices)
    try:
        for _ in Elimination(network.as_rehearsal().given([0] * cut), rehearsal).steps():
            pass
    except MemoryError:
        return Plan(network, visible, cut, np.inf, rehearsal.work <= rehearsal.most_work)
    return Plan(network, visible, cut, rehearsal.work * slices)


def _with_cut(plan: Plan, workshop: Workshop) -> Plan:
    """The fewest variables that must be cut. The work is infinite if no cut is enough."""
    cuts = range(1, min(plan.visible, MOST_SLICES.bit_length()) + 1)
    for cut in (cut for cut in cuts if entries_over(range(cut), plan.network.sizes) <= MOST_SLICES):
        plan = _rehearse(plan.network, plan.visible, cut, workshop)
        if plan.work < np.inf or not plan.lacks_room:
            break
    return plan


def _by_slices(network: TableNetwork, cut: int, workshop: Workshop) -> TableNetwork:
    """The network with only its first variables left."""
    shape = network.sizes[:cut]
    histories = list(itertools.product(*map(range, shape)))
    found = np.empty((3, len(histories)))
    work = partial(_values_after, network, workshop.most_entries)
    for number, values in workshop.run_all(work, histories):
        found[:, number] = values
    weights, successes, costs = (Dense.of(range(cut), row.reshape(shape)) for row in found)
    return replace(network.copy(), tables=Tables([Chance(NOBODY, weights)], [successes], [costs]))
