"""Every `to_networkx`."""

from fractions import Fraction

import networkx as nx
import pytest

import riskbound as rb
from conftest import BASIC, EXAMPLES, close, require
from riskbound.testing import exhaustive
from riskbound.testing.cases import random_case


def crossing():
    traffic = rb.chance("traffic", {"light": 0.75, "heavy": 0.25}, observed=False)
    route = rb.decision("route", ["bridge", "ferry"], at="junction")
    rows = [(traffic == "heavy", [0.6, 0.4]), (None, [0.9, 0.1])]
    queue = rb.chance("queue", ["short", "long"], rows, active_when=route == "ferry")
    return rb.Model(
        [traffic, route, queue],
        [queue == "short"],
        temporal=[
            rb.Temporal("junction", "town", 1.5, 30),
            rb.Temporal("junction", "town", 12, when="route == bridge", activity="drive"),
            rb.Temporal("town", "home", 1, 2, contingent=True),
        ],
        costs=[rb.Cost(1), rb.Cost(4, when=route == "ferry"), rb.CostTable([traffic, route], [("heavy", "bridge", 2)])],
        order=[traffic, route, queue],
    )


def test_a_models_variables_point_to_what_reads_them():
    graph = crossing().to_networkx()
    assert {node: set(graph.predecessors(node)) for node in graph} == {
        "traffic": set(),
        "route": set(),
        "queue": {"traffic", "route"},
        ("constraints", 0): {"queue"},
        ("temporal", 1): {"route"},
        ("costs", 0): set(),
        ("costs", 1): {"route"},
        ("costs", 2): {"traffic", "route"},
    }
    kinds = ["chance", "decision", "chance", "constraint", "temporal", "cost", "cost", "cost"]
    assert [kind for _, kind in graph.nodes(data="kind")] == kinds
    facts = {"kind": "decision", "position": 1, "domain": ("bridge", "ferry"), "observed": True, "at": "junction"}
    assert graph.nodes["route"] == facts
    assert graph.nodes["traffic"]["observed"] is False


def test_a_models_temporal_network_keeps_parallel_constraints():
    plain = {"when": None, "activity": None, "contingent": False}
    assert list(crossing().to_networkx("temporal").edges(keys=True, data=True)) == [
        ("junction", "town", 0, plain | {"min": Fraction(3, 2), "max": 30}),
        ("junction", "town", 1, plain | {"min": 12, "max": None, "when": "route == bridge", "activity": "drive"}),
        ("town", "home", 2, plain | {"min": 1, "max": 2, "contingent": True}),
    ]
    with pytest.raises(rb.ConfigError, match="did you mean 'temporal'"):
        crossing().to_networkx("temporl")


def test_an_episodic_model_has_an_edge_for_each_episode_and_constraint():
    episodes = [rb.Episode("dusk", "dawn", "lamp == 1", 8)]
    model = rb.EpisodicModel([rb.decision("lamp", [0, 1])], episodes, temporal=[rb.Temporal("noon", "dusk", max=6)])
    edges = model.to_networkx().edges(data=True)
    assert [(start, end, facts["min"], facts["max"], facts["activity"]) for start, end, facts in edges] == [
        ("dusk", "dawn", 8, None, "lamp == 1"),
        ("noon", "dusk", None, 6, None),
    ]


def test_a_planning_model_can_be_made_again_from_its_graph():
    model = rb.load(EXAMPLES / "corridor.yaml")
    graph = model.to_networkx()
    states = {state: {"observation": seen, "actions": {}} for state, seen in graph.nodes(data="observation")}
    for state, successor, key, action in graph.edges(keys=True, data="action"):
        assert key == action
        states[state]["actions"].setdefault(action, set()).add(successor)
    for state, (observation, actions) in model.states.items():
        successors = {action: set(after) for action, after in actions.items()}
        assert states.pop(state) == {"observation": observation, "actions": successors}
    assert not states
    for mark in ("initial", "goal"):
        assert {state for state, is_marked in graph.nodes(data=mark) if is_marked} == set(getattr(model, mark))


def test_a_controller_can_be_made_again_from_its_graph():
    controller = rb.solve(EXAMPLES / "corridor.yaml").controller
    graph = controller.to_networkx()
    rules = {}
    for memory, following, key, facts in graph.edges(keys=True, data=True):
        assert key == facts["observation"]
        rules[memory, key] = facts["action"], following
    assert rb.Controller(len(graph), rules) == controller


def success_by_the_edges(graph):
    """Each node's success probability, from those of the leaves and the probabilities on the edges."""
    success = {}
    for node in reversed(list(nx.topological_sort(graph))):
        if graph.nodes[node]["kind"] in ("end", "cut"):
            assert graph.out_degree(node) == 0
            success[node] = graph.nodes[node]["success_probability"]
        else:
            edges = graph.out_edges(node, data="probability")
            assert sum(probability for _, _, probability in edges) == close(1)
            success[node] = sum(probability * success[child] for _, child, probability in edges)
    return success


@pytest.mark.parametrize("options", [{}, {"all_options": True}, {"most_nodes": 3}], ids=str)
@pytest.mark.parametrize(
    ("config", "extra"),
    [({}, set()), ({}, {"costs", "hidden"}), ({"compilation": "search"}, set()), ({"probabilistic": "wmc"}, set())],
    ids=["plain", "costs-hidden", "search", "wmc"],
)
def test_a_policys_graph_recomputes_its_success_probability(config, extra, options):
    require(**config)
    kinds = set()
    for seed in range(25):
        case = random_case(seed, BASIC | extra)
        policy = rb.solve(rb.Model.from_dict(case.document()), config={"engine": "policy", **config}).policy
        graph = policy.to_networkx(**options)
        success = success_by_the_edges(graph)
        assert success == close(dict(graph.nodes(data="success_probability"))), seed
        assert success[0] == close(exhaustive.answer(case)["success_probability"]), seed
        kinds |= {kind for _, kind in graph.nodes(data="kind")}
    assert kinds - {"cut"} == {"decision", "chance", "end"}
    assert ("cut" in kinds) == ("most_nodes" in options)


def test_a_policys_graph_has_its_choice_and_on_request_the_other_options():
    policy = rb.solve(EXAMPLES / "example1.yaml").policy

    def first_edges(graph):
        assert graph.nodes[0]["variable"] == "R1"
        return {facts["value"]: facts["probability"] for _, _, facts in graph.out_edges(0, data=True)}

    assert first_edges(policy.to_networkx()) == {"c2": 1}
    assert first_edges(policy.to_networkx(all_options=True)) == {"c1": 0, "c2": 1}


def test_histories_with_the_same_future_share_a_node():
    coins = [rb.chance(f"c{number}", {0: 0.5, 1: 0.5}) for number in range(30)]
    graph = rb.solve(rb.Model(coins, [sum(coins) >= 15])).policy.to_networkx()
    assert len(graph) < 30 * 30
