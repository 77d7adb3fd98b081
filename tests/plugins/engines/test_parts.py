"""Independent parts are solved apart, whatever the compiler, and still give the whole problem's values."""

import pytest

import riskbound as rb
from conftest import close, require
from riskbound.answers.policy.policy import course_of
from riskbound.testing.decisions import check_result
from structured import assert_same_values, chain_case, interleaved, model_of, reloaded

IS_TINY = "riskbound_plugins.engines.policy.parts.is_tiny"


@pytest.mark.parametrize("compilation", ["bdd", "elimination"])
def test_parts_have_the_values_of_the_whole(compilation, monkeypatch, tmp_path):
    apart = 0
    for seed in range(50):
        case = interleaved(chain_case(seed, length=3), chain_case(seed + 100, length=3, prefix="y"))
        whole = rb.solve(model_of(case), config={"compilation": "bdd"})
        with monkeypatch.context() as patch:
            patch.setattr(IS_TINY, lambda problem: False)
            result = rb.solve(model_of(case), config={"compilation": compilation})
        check_result(case, result)
        # Once a part is led astray, the others still pay for their own success, which the whole would not.
        assert_same_values(reloaded(result.policy, tmp_path), whole.policy, seed, costs_from=1)
        apart += course_of(result.policy).table.KIND == "parts"
    assert apart > 15


@pytest.mark.parametrize("compilation", ["bdd", "mdd", "search", "elimination"])
def test_parts_that_take_turns_do_not_multiply(compilation):
    calls = [rb.decision(f"call{k}", [0, 1]) for k in range(60)]
    coins = [rb.chance(f"coin{k}", {0: 0.01, 1: 0.99}) for k in range(60)]
    model = rb.Model([*calls, *coins], [call == coin for call, coin in zip(calls, coins, strict=True)])
    assert rb.solve(model, config=require(compilation=compilation)).success_probability == close(0.99**60)
