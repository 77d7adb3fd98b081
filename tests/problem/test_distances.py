import random

import networkx
import pytest

from riskbound.problem.timing.distances import distances


@pytest.mark.parametrize("few", [0, 2, 16])
def test_distances_are_those_of_floyd_and_warshall(few, monkeypatch):
    monkeypatch.setattr("riskbound.problem.timing.distances._FEW_NEIGHBOURS", few)
    verdicts = []
    for seed in range(60):
        rng, size = random.Random(seed), seed % 12 + 1
        arcs = [(rng.randrange(size), rng.randrange(size), rng.randint(-2, 9)) for _ in range(rng.randint(0, 3 * size))]
        graph = networkx.MultiDiGraph()
        graph.add_nodes_from(range(size))
        graph.add_weighted_edges_from(arcs)
        matrix = distances(size, arcs, 10**6 if seed % 2 else 10**30)
        verdicts.append(matrix is None)
        assert verdicts[-1] == networkx.negative_edge_cycle(graph)
        if matrix is not None:
            assert matrix.astype(float).tolist() == networkx.floyd_warshall_numpy(graph).tolist()
    assert 5 < sum(verdicts) < 55
