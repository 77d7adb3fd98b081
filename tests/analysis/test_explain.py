"""Minimal conflicts and likeliest failures."""

import dataclasses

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
