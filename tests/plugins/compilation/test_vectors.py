"""Value vectors, against the exhaustive answer and against listing every belief."""

import random

import numpy as np
import pytest

import riskbound as rb
from conftest import close
from riskbound.answers.policy.policy import course_of
from riskbound.testing.decisions import check_result
from riskbound_plugins.common.diagrams.beliefs import Listing
from riskbound_plugins.common.diagrams.envelopes import upper_envelope
from structured import assert_same_values, chain_case, model_of, reloaded

DIAGRAM = {"compilation": "bdd"}


@pytest.mark.parametrize("listed", [0, 2, 4])
def test_vectors_meet_listed_beliefs_at_any_layer(listed, monkeypatch, tmp_path):
    with_vectors = 0
    for seed in range(40):
        case = chain_case(seed)
        reference = rb.solve(model_of(case), config=DIAGRAM)
        with monkeypatch.context() as patch:
            patch.setattr(Listing, "next_work", lambda listing: 0 if listing.done < listed else np.inf)
            result = rb.solve(model_of(case), config=DIAGRAM)
        check_result(case, result)
        assert_same_values(reloaded(result.policy, tmp_path), reference.policy, seed)
        with_vectors += course_of(result.policy).table.KIND == "vectors"
    assert with_vectors > 10


@pytest.mark.parametrize("length", [1, 2, 3, 6])
def test_pruning_keeps_the_best_vector_of_every_belief(length):
    rng = np.random.default_rng(length)
    for _ in range(10):
        vectors, beliefs = rng.integers(0, 9, (80, length)) / 7, rng.dirichlet([0.5] * length, 500)
        kept = vectors[upper_envelope(vectors, lambda work: None)]
        assert (beliefs @ kept.T).max(axis=1) == close((beliefs @ vectors.T).max(axis=1))
        assert len(kept) < 60


def test_a_long_horizon_does_not_multiply_beliefs():
    """A machine that may break unseen, and a noisy sensor. Guessing its last state needs only a forward filter."""
    steps, rng = 60, random.Random(0)
    variables = {"m0": {"kind": "chance", "domain": [0, 1], "probabilities": [0.5, 0.5], "observed": False}}
    for t in range(1, steps + 1):
        right = rng.randint(6, 8) / 10
        wear = [{"when": f"m{t - 1} == 0", "p": [0.8, 0.2]}, {"p": [0.2, 0.8]}]
        variables[f"m{t}"] = {"kind": "chance", "domain": [0, 1], "probabilities": wear, "observed": False}
        noise = [{"when": f"m{t} == 0", "p": [right, round(1 - right, 1)]}, {"p": [round(1 - right, 1), right]}]
        variables[f"s{t}"] = {"kind": "chance", "domain": [0, 1], "probabilities": noise}
    variables["guess"] = {"domain": [0, 1]}
    model = rb.Model.from_dict({"format": 1, "variables": variables, "constraints": [f"guess == m{steps}"]})
    result = rb.solve(model)
    low, high = rb.simulate(result.policy, 100).interval
    assert right <= result.success_probability
    assert low <= result.success_probability <= high
