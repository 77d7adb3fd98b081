"""Checking a policy against a model."""

import pytest

import riskbound as rb
from conftest import BASIC, EXAMPLES, close
from families import relay
from riskbound.testing import exhaustive
from riskbound.testing.cases import random_case


@pytest.mark.parametrize("seed", range(30))
def test_it_recomputes_the_exhaustive_answer(seed):
    case = random_case(seed, BASIC | {"hidden"})
    model = rb.Model.from_dict(case.document())
    found = rb.verify(model, rb.solve(model).policy)
    assert (found.exact, found.agrees) == (True, True)
    assert found.recomputed == close(exhaustive.answer(case, "ordered")["success_probability"])


def test_a_changed_probability_is_caught(cli):
    for name, heads in (("then", 0.7), ("now", 0.6)):
        coin, call = rb.chance("coin", ["h", "t"], [heads, 1 - heads]), rb.decision("call", ["h", "t"])
        rb.Model([call, coin], [call == coin]).save(f"{name}.yaml")
    cli("solve", "then.yaml", "-o", "policy")
    assert cli("verify", "then.yaml", "policy").code == 0
    ran = cli("verify", "now.yaml", "policy", "--json")
    assert (ran.code, ran.json["stated"], ran.json["recomputed"]) == (1, close(0.7), close(0.6))
    assert "another model" in cli("verify", EXAMPLES / "example1.yaml", "policy").err


def test_too_many_outcomes_are_sampled():
    model = relay(14)
    policy = rb.solve(model).policy
    found = rb.verify(model, policy, samples=300)
    assert (found.exact, found.agrees) == (False, True)
    assert not rb.verify(model.replace(constraints=["person0 == rivet"]), policy, samples=300).agrees


def test_rounding_does_not_pass_for_a_risk():
    model = rb.load(EXAMPLES / "maintenance.yaml", parameters={"weeks": 5})
    assert rb.verify(model, rb.solve(model).policy).recomputed == 1


def test_a_tiny_risk_does_not_pass_for_rounding():
    model = rb.Model([rb.chance("bolt", {"holds": 1 - 1e-13, "shears": 1e-13})], ["bolt == holds"])
    assert rb.verify(model, rb.solve(model).policy).recomputed == 1 - 1e-13
