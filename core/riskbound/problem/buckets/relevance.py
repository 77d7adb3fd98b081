"""Finds the observations that no decision needs.

A decision needs what it sees only if that tells it something about the payoffs that it can change, given the rest
of what it sees (Lauritzen and Nilsson). Decisions are taken from the last, each later one reading only what it needs.
"""

from collections.abc import Collection, Iterable

from riskbound.problem.buckets.network import TableNetwork

Parents = dict[int, Collection[int]]


def unneeded_observations(network: TableNetwork) -> list[int]:
    """The observed chance variables that could be hidden at no loss."""
    parents = _parents(network)
    payoffs = {node for node in parents if node < 0}
    visible = [
        each for each, level in enumerate(network.levels) if level != network.HIDDEN and each not in network.functions
    ]
    needed: set[int] = set()
    observations = [each for each in visible if network.levels[each] % 2]
    for place in reversed(range(len(visible))):
        decision = visible[place]
        if all(each in needed for each in observations if each < decision):
            break
        if network.levels[decision] % 2 == 0:
            children = _reversed(parents)
            swayed = payoffs & _reachable([decision], children)
            parents[decision] = _informative(swayed, {*visible[: place + 1]}, parents, children) - {decision}
            needed.update(parents[decision])
    return [each for each in observations if each not in needed]


def _parents(network: TableNetwork) -> Parents:
    """Payoffs are the negative nodes. Success is one payoff, and then it and the costs weigh on each other."""
    parents: dict[int, set[int]] = {variable: set(function.scope) for variable, function in network.functions.items()}
    for owner, table in network.tables.chances:
        parents.setdefault(owner, set()).update(set(table.scope) - {owner})
    if network.tables.successes:
        parents[-1] = {
            variable for table in (*network.tables.successes, *network.tables.costs) for variable in table.scope
        }
    else:
        parents |= {-number: set(table.scope) for number, table in enumerate(network.tables.costs, 1)}
    return dict(parents)


def _reversed(parents: Parents) -> Parents:
    children: dict[int, list[int]] = {}
    for node, own in parents.items():
        for parent in own:
            children.setdefault(parent, []).append(node)
    return dict(children)


def _reachable(starts: Iterable[int], following: Parents) -> set[int]:
    found, pending = set[int](), list(starts)
    while pending:
        node = pending.pop()
        if node not in found:
            found.add(node)
            pending += following.get(node, ())
    return found


def _informative(targets: Collection[int], seen: set[int], parents: Parents, children: Parents) -> set[int]:
    """Shachter's Bayes ball: the seen nodes that a ball from the targets reaches."""
    visited: set[tuple[int, bool]] = set()
    pending = [(target, True) for target in targets]
    while pending:
        visit = pending.pop()
        if visit in visited:
            continue
        visited.add(visit)
        node, from_child = visit
        if from_child != (node in seen):
            pending += [(parent, True) for parent in parents.get(node, ())]
        if node not in seen:
            pending += [(child, False) for child in children.get(node, ())]
    return {node for node, _ in visited if node in seen}
