"""Every combination of stage plugins against the exhaustive answer."""

import itertools
import random

import pytest

import riskbound as rb
from conftest import BASIC, EXAMPLES, agrees, close, require
from riskbound.testing import exhaustive
from riskbound.testing.cases import random_case
from riskbound.testing.kit import check_random_history

COMPILERS = [{"compilation": "bdd", "bdd": name} for name in ("cudd", "oxidd", "autoref")]
COMPILERS += [{"compilation": name} for name in ("mdd", "search", "scenarios")]
COMBINATIONS = [
    {"conditional": conditional, "temporal": temporal, "probabilistic": probabilistic, **compiler}
    for conditional, temporal, probabilistic, compiler in itertools.product(
        ("inactive-value", "activity-variables"), ("symbolic", "apsp"), ("factored", "wmc"), COMPILERS
    )
]


def label(config):
    return "-".join(config.values())


@pytest.mark.parametrize("config", COMBINATIONS, ids=label)
def test_every_combination_gives_the_exhaustive_answer(config):
    require(**config)
    first = 100 * COMBINATIONS.index(config)
    for seed in range(first, first + 12):
        # The outcome tree of weighted variables is too wide for scenarios unless the tables are small.
        narrow = (config["probabilistic"], config["compilation"]) == ("wmc", "scenarios")
        case = random_case(seed, BASIC - {"dependent"} if narrow else BASIC)
        result = rb.solve(rb.Model.from_dict(case.document()), config={"engine": "policy", **config})
        expected = exhaustive.answer(case)
        assert agrees(result, expected), seed
        assert config.items() <= result.plugins.items()
        check_random_history(case, result.policy, random.Random(seed))


@pytest.mark.parametrize("compiler", COMPILERS, ids=label)
def test_saved_policies_answer_every_history(compiler, tmp_path):
    for seed in range(15):
        case = random_case(seed, BASIC)
        model = rb.Model.from_dict(case.document())
        rb.solve(model, config={"engine": "policy", **require(**compiler)}).policy.save(tmp_path / "saved")
        check_random_history(case, rb.Policy.load(tmp_path / "saved"), random.Random(seed))


def test_the_thesis_config_names_the_thesis_stages():
    result = rb.solve(EXAMPLES / "example1.yaml", config="thesis")
    assert result.success_probability == close(0.9)
    stages = [result.plugins[stage] for stage in ("conditional", "temporal", "probabilistic", "compilation")]
    assert stages == ["activity-variables", "apsp", "wmc", "bdd"]


@pytest.mark.parametrize("compiler", COMPILERS[:2] + COMPILERS[3:5], ids=label)
def test_a_probability_too_small_for_a_float_is_not_infeasible(compiler):
    coins = [rb.chance(f"c{k}", [0, 1], [1 - 1e-9, 1e-9]) for k in range(50)]
    result = rb.solve(rb.Model(coins, [coin == 1 for coin in coins]), config=require(**compiler))
    assert result.status == "solved"
    assert 0 < result.success_probability < 1e-300


def test_sums_and_alldifferent_are_never_expanded():
    dice = [rb.chance(f"d{k}", range(6), [1 / 6] * 6) for k in range(61)]
    assert rb.solve(rb.Model(dice, [sum(dice) <= 152])).success_probability == close(0.5)  # by symmetry
    seats = [rb.chance(f"s{k}", range(11), [1 / 11] * 11) for k in range(11)]
    assert rb.solve(rb.Model(seats, [rb.alldifferent(seats)])).success_probability == close(39916800 / 11**11)


def test_bounds_on_a_running_total():
    steps = [rb.chance(f"s{k}", {-1: 0.5, 1: 0.5}) for k in range(20)]
    never_negative = [sum(steps[:end]) >= 0 for end in range(1, 21)]
    assert rb.solve(rb.Model(steps, never_negative)).success_probability == close(184756 / 2**20)  # the ballot theorem


def test_a_chain_of_ten_thousand_variables_and_a_long_formula():
    coins = [rb.chance(f"c{k}", {0: 0.9999, 1: 0.0001}) for k in range(10_000)]
    model = rb.Model(coins, [" or ".join(f"c{k} == 1" for k in range(10_000))])
    assert rb.solve(model).success_probability == close(1 - 0.9999**10_000)
