"""Controllers against trying them all, and the POMDP reader."""

import itertools
import random
import runpy

import pytest

import riskbound as rb
from conftest import EXAMPLES
from riskbound.model.planning import OBJECTIVES

MAZES = runpy.run_path(str(EXAMPLES / "mazes.py"))["FAMILIES"]


def random_model(seed):
    rng, names = random.Random(seed), list("abcde")
    states = {
        name: {
            "observation": rng.choice("op"),
            "actions": {action: rng.sample(names, rng.choice([1, 1, 1, 2])) for action in "lr" if rng.random() < 0.95},
        }
        for name in names
    }
    return rb.PlanningModel(states, names[: rng.randint(1, 2)], ["e"], objective=OBJECTIVES[seed % 4], max_memory=2)


def meets(model, rules):
    """By the transitive closure of the execution graph."""

    def successors(node):
        seen, actions = model.states[node[0]]
        action, memory = rules.get((node[1], seen), (None, None))
        return {(state, memory) for state in actions.get(action, ())}

    def closure(nodes, through_goals):
        while (
            more := nodes.union(*(successors(n) for n in nodes if through_goals or n[0] not in model.goal))
        ) != nodes:
            nodes = more
        return nodes

    repeated = model.objective.startswith("repeated")
    for node in closure({(state, 0) for state in model.initial}, repeated):
        ahead = closure(successors(node), False)
        if node[0] in model.goal:
            good = bool(ahead) or not repeated
        else:
            good = (
                bool(ahead) and node not in ahead
                if model.objective.endswith("bounded")
                else any(n[0] == "e" for n in ahead)
            )
        if not good:
            return False
    return True


def tables(memory):
    keys = list(itertools.product(range(memory), "op"))
    return (
        dict(zip(keys, picks, strict=True))
        for picks in itertools.product(itertools.product("lr", range(memory)), repeat=len(keys))
    )


@pytest.mark.parametrize("method", ["traps", "cycles", "elimination", "propagator", "quadratic"])
def test_the_least_memory(method):
    found = set()
    for seed in range(200 if method == "traps" else 80):
        model = random_model(seed)
        result = rb.solve(model, config={"controller.method": method})
        assert result.memory == next((size for size in (1, 2) if any(meets(model, t) for t in tables(size))), None), (
            seed
        )
        assert result.memory is None or meets(model, result.controller.rules)
        found.add(result.memory)
    assert found == {None, 1, 2}


def test_the_check_of_a_controller():
    for seed in range(40):
        model = random_model(seed)
        for rules in random.Random(seed).sample(list(tables(2)), 40):
            assert (rb.Controller(2, rules).fault(model) is None) == meets(model, rules)


def test_symmetry_breaking_loses_no_counter():
    """Every state looks the same, and only one sequence of four actions leads through."""
    states = {str(k): {"observation": "dark", "actions": {action: [str(k + 1)]}} for k, action in enumerate("aaab")}
    model = rb.PlanningModel(states | {"4": {"observation": "dark"}}, ["0"], ["4"], objective="bounded", max_memory=5)
    assert rb.solve(model).memory == 4


@pytest.mark.parametrize(
    ("family", "size", "memory"),
    [("comb", 4, 3), ("emptycorner", 6, 1), ("emptymiddle", 6, 2), ("escape", 4, 1), ("roomchain", 2, 2)],
)
def test_the_papers_families(family, size, memory):
    assert rb.solve(MAZES[family](size)).memory == memory


def test_a_controller_is_saved_loaded_and_stepped(cli):
    assert cli("solve", EXAMPLES / "corridor.yaml", "-o", "saved.json", "--json").json["memory"] == 2
    controller, memory, actions = rb.Controller.load("saved.json"), 0, []
    for observation in ("wall", "open", "gate", "open"):
        action, memory = controller.step(memory, observation)
        actions.append(action)
    assert actions == ["out", "out", "back", "back"]
    with pytest.raises(rb.HistoryError, match="never meets"):
        controller.step(0, "fog")


DOORS = """discount: 0.9  # which door is safe shows only on listening
values: reward
states: left right out lost
actions: listen go-left go-right
observations: 3
start include: left right
T: listen identity
T: go-left : * : lost 1
T: go-left : left
0 0 1 0
T: go-right : * : 3 1.0
T: go-right : right : lost 0
T: go-right : right : out 1
O: * : * : 0 1
O: listen
0 1 0  %s  1 0 0  1 0 0
R: * : * : * : * -1
"""


@pytest.mark.parametrize(("heard", "memory"), [("0 0 1", 1), ("0 0.2 0.8", None), ("0 1 0", None)])
def test_pomdp_files(heard, memory, tmp_path, cli):
    (tmp_path / "d.pomdp").write_text(DOORS % heard)
    answer = cli("solve", "d.pomdp", "--set", "pomdp.goal=out", "--json").json
    # A noisy sound proves the right door when it comes, but silence never proves the left one.
    assert answer.get("memory") == memory
    assert "pomdp.goal" in cli("solve", "d.pomdp").err
    (tmp_path / "d.pomdp").write_text(DOORS % "0 x 1")
    assert "d.pomdp:15: expected a probability but found 'x'" in cli("solve", "d.pomdp").err
