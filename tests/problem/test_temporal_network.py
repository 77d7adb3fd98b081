"""TemporalNetwork, against networkx's own Bellman-Ford on its distance graph."""

import itertools
import random

import networkx as nx
import pytest

from riskbound.plugin import Link, Member, TemporalNetwork

ORIGIN = "origin"


def random_network(seed):
    """Some pairs of events have several links, and some links lack a bound."""
    rng, links = random.Random(seed), []
    for _ in range(rng.randint(2, 7)):
        low = rng.randint(-5, 5)
        high = low + rng.randint(0, 6)
        links.append(Link(*rng.sample("abcde", 2), rng.choice([low, low, None]), rng.choice([high, high, None])))
    return TemporalNetwork(links)


NETWORKS = [random_network(seed) for seed in range(300)]
CONSISTENT = [network for network in NETWORKS if not nx.negative_edge_cycle(network.to_networkx())]
INCONSISTENT = [network for network in NETWORKS if nx.negative_edge_cycle(network.to_networkx())]


def windows_by_networkx(network, fixed, not_before):
    """An event's window reaches from minus its distance to the origin up to its distance from there."""
    anchors = [Link(ORIGIN, event, time, time) for event, time in fixed.items()]
    events = list(network.to_networkx())
    anchors += [Link(ORIGIN, event, not_before, None) for event in events if event not in fixed]
    graph = TemporalNetwork([*network.links, *anchors]).to_networkx()
    to_origin = nx.single_source_bellman_ford_path_length(graph.reverse(), ORIGIN)
    from_origin = nx.single_source_bellman_ford_path_length(graph, ORIGIN)
    return {event: (-to_origin[event], from_origin.get(event)) for event in events}


def test_the_graph_has_every_event_and_the_tightest_bounds():
    links = [Link("a", "b", 1, 9), Link("a", "b", 2, 12), Link("b", "a", -7, None), Link("b", "c", None, None)]
    graph = TemporalNetwork(links).to_networkx()
    assert list(graph) == ["a", "b", "c"]
    assert nx.get_edge_attributes(graph, "weight") == {("a", "b"): 7, ("b", "a"): -2}


def test_the_schedule_is_the_earliest():
    assert len(CONSISTENT) > 50
    for network in CONSISTENT:
        earliest = {event: low for event, (low, _) in windows_by_networkx(network, {}, 0).items()}
        assert network.schedule() == earliest
        assert network.control_conflict() is None


def test_without_a_schedule_it_names_links_that_clash():
    assert len(INCONSISTENT) > 50
    for network in INCONSISTENT:
        clashing = network.schedule()
        assert isinstance(clashing, list)
        assert set(clashing) <= set(network.links)
        assert nx.negative_edge_cycle(TemporalNetwork(clashing).to_networkx())
        with pytest.raises(ValueError, match="no windows"):
            network.windows({})


def test_windows_after_some_events_are_fixed():
    for network, count in itertools.product(CONSISTENT, (0, 1, 2)):
        times = {event: time + 3 for event, time in network.schedule().items()}
        fixed = dict(list(times.items())[:count])
        assert network.windows(fixed, not_before=2) == windows_by_networkx(network, fixed, 2)


def test_under_keeps_the_links_whose_guards_hold():
    always, slow = Link("a", "b", None, 5), Link("a", "b", 8, None, Member("pace", 0b10))
    network = TemporalNetwork([always, slow])
    assert network.under({"pace": 0}).links == (always,)
    assert set(network.under({"pace": 1}).schedule()) == {always, slow}


@pytest.mark.parametrize(("deadline", "is_controllable"), [(9, True), (8, False)])
def test_a_contingent_link_must_be_controllable(deadline, is_controllable):
    links = [Link("a", "b", 2, 9, contingent=True), Link("a", "b", None, deadline)]
    network = TemporalNetwork(links)
    assert not nx.negative_edge_cycle(network.to_networkx())
    if is_controllable:
        assert (network.schedule(), network.control_conflict()) == ({}, None)
    else:
        assert set(network.schedule()) == set(network.control_conflict().links) == set(links)
