"""Minimal conflicts and likeliest failures."""

import dataclasses

import pytest

import riskbound as rb
from conftest import BASIC, EXAMPLES, close
from riskbound.testing import exhaustive
from riskbound.testing.cases import random_case


def restricted(case, places):
    constraints = [each for k, each in enumerate(case.constraints) if f"constraints[{k}]" in places]
    links = [each for k, each in enumerate(case.links) if f"temporal[{k}]" in places]
    return dataclasses.replace(case, constraints=constraints, links=links)


def test_conflicts_are_infeasible_and_minimal():
    sizes = set()
    for seed in range(120):
        case = random_case(seed, BASIC if seed % 2 else BASIC - {"chance"})
        places = set(rb.conflicting_constraints(rb.Model.from_dict(case.document())))
        assert bool(places) == (exhaustive.answer(case)["status"] == "infeasible"), seed
        assert not places or exhaustive.answer(restricted(case, places))["status"] == "infeasible", seed
        assert all(exhaustive.answer(restricted(case, places - {place}))["status"] == "solved" for place in places), (
            seed
        )
        sizes.add(len(places))
    assert sizes >= {0, 1, 2}


def test_clauses_are_blamed_one_by_one():
    bits = [rb.decision(name, [0, 1]) for name in "abc"]
    conflict = rb.conflicting_constraints(rb.Model(bits, [rb.Clauses(bits, [[1], [2, 3], [-1, 2], [-2]])]))
    assert list(conflict.values()) == ["a", "not a or b", "not b"]


def test_the_failures_add_up_to_the_risk_and_the_first_are_the_likeliest():
    for seed in range(120):
        case = random_case(seed, BASIC | {"hidden"} if seed % 2 else BASIC)
        policy = rb.solve(rb.Model.from_dict(case.document()), config={"engine": "policy"}).policy
        failures = rb.likeliest_failures(policy, 1000)
        probabilities = [failure.probability for failure in failures]
        assert sum(probabilities) == close(1 - policy.success_probability), seed
        assert [each.probability for each in rb.likeliest_failures(policy, 2)] == close(sorted(probabilities)[:-3:-1])
        for failure in failures:
            blamed = restricted(case, failure.causes)
            after = (world for world, _ in exhaustive.worlds(case) if failure.history.items() <= world.items())
            assert not all(exhaustive.succeeds(blamed, world) for world in after), seed


def test_the_command(cli):
    model = rb.load(EXAMPLES / "example1.yaml")
    assert (
        "0.1 after R1 = c2, H1 = c1\n  constraints[0]  H1 == c1 -> R1 == c1"
        in cli("explain", EXAMPLES / "example1.yaml").out
    )
    model.replace(constraints=["R1 == c1"]).save("slow.yaml")
    assert "ev1 to ev2 takes at least 10 and at most 20 when R1 == c1" in cli("explain", "slow.yaml").out
    cli("solve", "slow.yaml", "-o", "saved")
    assert "temporal[13]" in cli("explain", "saved", "--json").json["conflict"]


def errand(risk_bound):
    """By itself the deadline is missed 20% of the time, and so is the shop."""
    shop = rb.chance("shop", {"open": 0.8, "shut": 0.2})
    bag = rb.decision("bag", ["small", "large"])
    links = [
        rb.Temporal("home", "there", distribution={"uniform": {"min": 0, "max": 10}}),
        rb.Temporal("there", "done", min=2),
        rb.Temporal("home", "there", max=50),
        rb.Temporal("home", "done", max=10),
    ]
    return rb.Model([bag, shop], [bag == "large", shop == "open"], temporal=links, risk_bound=risk_bound)


@pytest.mark.parametrize(
    ("risk_bound", "blamed"),
    [(0.4, set()), (0.3, {"constraints[1]", "temporal[1]", "temporal[3]"}), (0.1, {"constraints[1]"})],
)
def test_with_distributions_only_the_users_own_constraints_are_blamed(risk_bound, blamed):
    assert set(rb.conflicting_constraints(errand(risk_bound))) == blamed


def test_a_model_that_needs_the_clock_is_not_blamed():
    model = rb.load(EXAMPLES / "delivery.yaml")
    assert rb.conflicting_constraints(model) == {}
    assert list(rb.conflicting_constraints(model.replace(risk_bound=0.01))) == ["repeat[1].temporal[0]"]


def test_a_bound_between_the_proven_ends_is_not_called_infeasible(cli):
    legs = [rb.Temporal(f"t{k}", f"t{k + 1}", distribution={"normal": {"mean": 10, "sd": 1}}) for k in range(3)]
    rb.Model(temporal=[*legs, rb.Temporal("t0", "t3", max=30)], risk_bound=0.5).save("close.yaml")
    assert cli("solve", "close.yaml", "--json").json["limit"] == "precision"
    said = cli("explain", "close.yaml").out
    assert "not proven infeasible" in said
    assert "Infeasible" not in said


def test_a_constraint_that_is_risked_to_save_time_is_a_cause():
    way = rb.decision("way", ["bridge", "ford"])
    river = rb.chance("river", {"low": 0.9, "high": 0.1})
    links = [
        rb.Temporal("here", "there", when=way == "bridge", distribution={"uniform": {"min": 5, "max": 15}}),
        rb.Temporal("here", "there", when=way == "ford", distribution={"uniform": {"min": 1, "max": 2}}),
        rb.Temporal("here", "there", max=10),
    ]
    policy = rb.solve(rb.Model([way, river], [(way == "bridge") | (river == "low")], temporal=links)).policy
    (failure,) = rb.likeliest_failures(policy)
    assert policy.start().best == "ford"
    assert "constraints[0]" in failure.causes


def test_conflicts_under_distributions_are_refused_plainly():
    with pytest.raises(rb.UnsupportedError, match="a duration has a distribution"):
        rb.temporal_conflicts(errand(0.4))


def shared_tool(**changes):
    """Three jobs that take turns with one tool, and cannot all meet their deadlines."""
    use = {"needs": {"start": ["free"]}, "effects": {"start": ["not free"], "end": ["free"]}}
    temporal = []
    for job, deadline in (("saw", 7), ("drill", 8), ("sand", 9)):
        temporal += [
            {"from": f"{job}0", "to": f"{job}1", "min": 3, "activity": {"name": job, **use}},
            {"from": "open", "to": f"{job}0", "min": 0},
            {"from": "open", "to": f"{job}1", "max": deadline},
        ]
    return rb.Model.from_dict({"format": 1, "initial_state": ["free"], "temporal": temporal} | changes)


def test_what_activities_imply_has_no_place_of_the_users():
    conflict = rb.conflicting_constraints(shared_tool())
    assert {place for place in conflict if "activities" not in place} == {f"temporal[{k}]" for k in range(9)}
    assert conflict["from the activities (need 1)"] == "saw needs free at its start (saw0)"
    assert "saw1 to drill0 takes at least 0.001, if they are put in that order" in conflict.values()


def test_a_need_says_that_the_initial_state_lacks_it():
    conflict = rb.conflicting_constraints(shared_tool(initial_state=[]))
    assert any(text.endswith("the initial state does not supply it") for text in conflict.values())


def test_a_saved_policy_tells_which_causes_are_from_the_activities(tmp_path):
    tool = {"kind": "chance", "domain": ["here", "lost"], "probabilities": [0.75, 0.25]}
    start = [{"fact": "free", "when": "tool == here"}]
    saw = {"from": "a", "to": "b", "min": 1, "activity": {"name": "saw", "needs": {"during": ["free"]}}}
    policy = rb.solve(shared_tool(variables={"tool": tool}, initial_state=start, temporal=[saw])).policy
    policy.save(tmp_path / "saw.policy")
    for each in (policy, rb.Policy.load(tmp_path / "saw.policy")):
        (failure,) = rb.likeliest_failures(each)
        assert failure.causes == {"from the activities (need 1)": "saw needs free while it runs (from a)"}
