"""Controllers against trying them all, and the POMDP reader."""

import random
import runpy

import pytest

import riskbound as rb
from conftest import EXAMPLES
from riskbound.testing.controllers import all_rules, check_answer, meets, random_planning_model

MAZES = runpy.run_path(str(EXAMPLES / "mazes.py"))["FAMILIES"]


@pytest.mark.parametrize("method", ["traps", "cycles", "elimination", "propagator", "quadratic"])
def test_the_least_memory(method):
    found = set()
    for seed in range(200 if method == "traps" else 80):
        model = random_planning_model(seed)
        result = rb.solve(model, config={"controller.method": method})
        check_answer(model, result)
        found.add(result.memory)
    assert found == {None, 1, 2}


def test_the_check_of_a_controller():
    for seed in range(40):
        model = random_planning_model(seed)
        for rules in random.Random(seed).sample(list(all_rules(2)), 40):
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
