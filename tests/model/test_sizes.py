"""Long inputs work, and runaway ones are refused."""

import asyncio
import gc
import json

import pytest

import riskbound as rb
from conftest import EXAMPLES, close, require
from riskbound.base.limits import Limits


def test_a_chain_of_ten_thousand_variables(tmp_path):
    names = [f"x{k}" for k in range(10_000)]
    variables = [rb.decision(n, [0, 1]) if k % 2 else rb.chance(n, [0, 1], [0.5, 0.5]) for k, n in enumerate(names)]
    rules = [f"{names[k]} == {names[k + 1]}" for k in range(0, 10_000, 2)]
    rb.solve(rb.Model(variables, [*rules, "x1 == x3"])).policy.save(tmp_path / "policy")
    assert rb.Policy.load(tmp_path / "policy").success_probability == close(0.5)


@pytest.mark.parametrize("joint", [" or ", " and ", " -> ", " + "])
def test_a_long_formula(joint):
    coin = rb.chance("coin", [0, 1], [0.25, 0.75])
    text = joint.join(["coin"] * 10_000) + " > 0" if joint == " + " else joint.join(["coin == 1"] * 10_000)
    assert rb.solve(rb.Model([coin], [text])).success_probability == close(1 if joint == " -> " else 0.75)


@pytest.mark.parametrize("compilation", ["mdd", "bdd", "search"])
def test_a_probability_too_small_for_a_float_is_not_infeasible(compilation):
    coins = [rb.chance(f"c{k}", [0, 1], [1e-20, 1]) for k in range(20)]
    result = rb.solve(rb.Model(coins, [coin == 0 for coin in coins]), config=require(compilation=compilation))
    assert result.status == "solved"
    assert 0 < result.success_probability < 1e-300


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40))
DEEP = "(" * 5000 + "a == 1" + ")" * 5000


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("m.yaml", "format: 1\n" + BOMB, "alias"),
        ("m.yaml", "format: 1\nname: " + "[" * 100_000, "nest"),
        ("m.json", '{"format": 1, "name": ' + "[" * 100_000, "nest"),
        ("m.json", json.dumps({"format": 1, "variables": {"a": {"domain": [1]}}, "constraints": [DEEP]}), "nest"),
        ("m.xml", "<BIF>" + "<a>" * 100_000, "nest"),
        ("m.yaml", "format: 1\nvariables: {a: {domain: {min: 0, max: 1000000000000}}}", "values"),
        ("m.yaml", "format: 1\nrisk_bound: 1e-999999999", "risk_bound"),
        ("m.wcsp", "p 1 2000000000 0 9\n2000000000", "m.wcsp"),
    ],
    ids=lambda value: value[:20],
)
def test_a_runaway_file_is_refused(name, text, cause, cli, tmp_path):
    (tmp_path / name).write_text(text)
    ran = cli("solve", name, "--memory-limit", "1000", "--time-limit", "20")
    assert ran.code == 2
    assert cause in ran.err


def test_a_huge_file_is_refused_unread(cli, tmp_path):
    with open(tmp_path / "m.yaml", "wb") as file:
        file.truncate(Limits.FILE_BYTES + 1)
    assert "larger than 256 MiB" in cli("solve", "m.yaml").err


def test_solving_inside_an_event_loop_leaves_no_cudd_manager():
    config = require(bdd="cudd")
    from dd import cudd

    async def cell():
        return [rb.solve(EXAMPLES / "commute.yaml", config=config, time_limit=limit) for limit in (None, None, 30)]

    results = asyncio.run(cell())
    gc.collect()
    assert len({result.success_probability for result in results}) == 1
    assert not any(isinstance(each, cudd.BDD) for each in gc.get_objects())
