"""Simulated rates against the promise, where no timing stands between them."""

import pytest

import riskbound as rb
from riskbound.base.sampling import wilson_interval
from riskbound.testing.cases import random_case


def test_a_decision_does_not_see_a_later_coin():
    call, coin, last = rb.decision("call", [0, 1]), rb.chance("coin", [0, 1], [0.5, 0.5]), rb.decision("last", [0, 1])
    low, high = rb.simulate(rb.solve(rb.Model([call, coin, last], [call == coin])).policy, 200).interval
    assert low <= 0.5 <= high


@pytest.mark.parametrize("observe", ["ordered", "none", "all"])
def test_random_models_achieve_their_promise(observe):
    for seed in range(25):
        features = {"chance", "dependent", "conditional"} | ({"hidden", "costs"} if seed % 2 else set())
        model = rb.Model.from_dict(random_case(seed, features, influence=observe != "all").document())
        found = rb.simulate(rb.solve(model, observe=observe, config={"engine": "policy"}).policy, 150)
        low, high = wilson_interval(found.successes, found.runs, 4)
        assert low - 1e-9 <= found.promised <= high + 1e-9, seed
