"""Cycles in directed graphs."""

from collections.abc import Iterator, Mapping, Sequence


def cycles(successors: Mapping[int, Sequence[int]]) -> Iterator[list[int]]:
    """Cycles that share no node: one from each strongly connected set, and so at least one if there is any."""
    import networkx

    graph = networkx.DiGraph(successors)
    for component in networkx.strongly_connected_components(graph):
        first = min(component)
        if len(component) > 1 or graph.has_edge(first, first):
            yield [source for source, _ in networkx.find_cycle(graph.subgraph(component), first)]
