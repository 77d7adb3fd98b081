"""Cycles in directed graphs."""

from collections.abc import Iterator, Mapping, Sequence


def cycles(graph: Mapping[int, Sequence[int]]) -> Iterator[list[int]]:
    """Cycles that share no node; at least one if there is any. Nodes that are no key have no successors."""
    done: set[int] = set()
    for root in graph:
        path, places, branches = [root], {root: 0}, [iter(graph[root])] if root not in done else []
        while branches:
            node = next(branches[-1], None)
            if node is None:
                branches.pop()
                done.add(path.pop())
            elif node in done or node not in graph:
                continue
            elif node in places:
                yield path[places[node] :]
                done.update(path[places[node] :])
                del path[places[node] :], branches[places[node] :]
            else:
                places[node] = len(path)
                path.append(node)
                branches.append(iter(graph[node]))
