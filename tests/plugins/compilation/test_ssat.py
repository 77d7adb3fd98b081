"""Stochastic satisfiability: the reader, and each compiler against plain recursion."""

import functools
import itertools
import random

import pytest

import riskbound as rb
from conftest import close, require
from riskbound.logic.ssat.formula import Ssat
from riskbound.logic.ssat.interpreted import plain_value

CONFIGS = [{"compilation": name} for name in ("search", "scenarios", "mdd")]
CONFIGS += [{"compilation": "bdd", "bdd": name} for name in ("cudd", "oxidd", "autoref")]


def random_problem(seed, size):
    """Runs of quantifiers over random clauses, some with gates defined among the inner decisions."""
    rng = random.Random(seed)
    chances, chance = [], rng.random() < 0.5
    while len(chances) < size:
        chances += [rng.choice([0.5, 0.3, 0.9, 0.9, 0.0, 1.0]) if chance else None for _ in range(rng.randint(1, 4))]
        chance = not chance

    def literals(count):
        return [rng.choice([1, -1]) * variable for variable in rng.sample(range(1, len(chances) + 1), count)]

    clauses = []
    for _ in range(rng.choice([0, 0, 4])):
        (a, b), gate = literals(2), len(chances) + 1
        conjunction = [[-gate, a], [-gate, b], [gate, -a, -b]]
        parity = [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]]
        clauses += rng.choice([conjunction, parity])
        chances.append(None)
    return chances, clauses + [literals(rng.choice([2, 3, 3, 4])) for _ in range(rng.randint(1, 3 * size))]


def as_model(chances, clauses):
    variables = [
        rb.decision(f"v{k}", [0, 1]) if p is None else rb.chance(f"v{k}", [0, 1], [1 - p, p])
        for k, p in enumerate(chances, 1)
    ]
    return rb.Model(variables, [rb.Clauses(variables, clauses)])


def recursion(chances, clauses):
    @functools.cache
    def value(bits):
        if any(all(abs(k) <= len(bits) and bits[abs(k) - 1] != (k > 0) for k in clause) for clause in clauses):
            return 0.0
        if len(bits) == len(chances):
            return 1.0
        low, high, p = value((*bits, 0)), value((*bits, 1)), chances[len(bits)]
        return max(low, high) if p is None else (1 - p) * low + p * high

    return value


@pytest.mark.parametrize("config", CONFIGS, ids=lambda config: "-".join(config.values()))
def test_values_and_options_along_random_histories(config):
    require(**config)
    for seed in range(60):
        chances, clauses = random_problem(seed, 7)
        value, rng = recursion(chances, clauses), random.Random(seed)
        policy = rb.solve(as_model(chances, clauses), config={"engine": "policy", **config}).policy
        for obedient in (True, False):
            state, bits = policy.start(), ()
            for chance in chances:
                assert state.success_probability == close(value(bits)), seed
                bit = rng.randrange(2)
                if chance is None:
                    assert state.options == close({0: value((*bits, 0)), 1: value((*bits, 1))}), seed
                    assert value((*bits, state.best)) == close(value(bits)), seed
                    bit = state.best if obedient else bit
                state, bits = state.after(bit), (*bits, bit)


def test_search_agrees_with_diagrams_where_it_must_learn():
    require(compilation="search")
    for seed in range(150):
        rng = random.Random(seed)
        runs = [rng.random() < 0.4 for _ in range(6)]
        chances = [rng.uniform(0.05, 0.95) if chance else None for chance in runs for _ in range(4)]
        clauses = [
            [rng.choice([1, -1]) * k for k in rng.sample(range(1, 25), rng.choice([3, 4, 4, 5]))]
            for _ in range(rng.randint(40, 130))
        ]
        model = as_model(chances, clauses)
        found = [rb.solve(model, config={"compilation": name}).success_probability for name in ("search", "mdd")]
        assert found[0] == pytest.approx(found[1], rel=1e-9, abs=0), seed


@pytest.mark.parametrize("holes", [7, 8])
def test_search_through_restarts_and_forgetting(holes):
    """Eight pigeons fit in eight holes only, and refuting seven takes thousands of conflicts."""
    require(compilation="search")
    number = {pair: k for k, pair in enumerate(itertools.product(range(8), range(8)), 2)}
    clauses = [[number[pigeon, hole] for hole in range(8)] for pigeon in range(8)]
    clauses += [[-number[a, h], -number[b, h]] for h in range(8) for a, b in itertools.combinations(range(8), 2)]
    clauses += [[1, -number[pigeon, hole]] for pigeon in range(8) for hole in range(holes, 8)]
    model = as_model([0.25] + [None] * 64, clauses)
    assert rb.solve(model, config={"compilation": "search"}).success_probability == (0.25 if holes == 7 else 1)


def test_following_a_searched_policy_needs_no_further_search(monkeypatch):
    require(compilation="search")
    monkeypatch.setattr("riskbound.answers.policy.circuit.best_value", lambda _: pytest.fail("left the record"))
    for seed in range(40):
        chances, clauses = random_problem(seed, 7)
        value, bits = recursion(chances, clauses), ()
        state = rb.solve(as_model(chances, clauses), config={"compilation": "search"}).policy.start()
        for chance in chances[: max((k + 1 for k, p in enumerate(chances) if p is not None), default=0)]:
            if not value(bits):
                break
            bit = state.best if chance is None else seed % 2
            state, bits = state.after(bit), (*bits, bit)
            assert state.success_probability == close(value(bits))


def test_the_interpreted_search():
    for seed in range(100):
        chances, clauses = random_problem(seed, 6)
        true = [-1.0, *(-1.0 if p is None else p for p in chances)]
        ssat = Ssat(true, [p if p < 0 else 1 - p for p in true], clauses)
        assert plain_value(ssat) == close(recursion(chances, clauses)(()))


def test_the_reader_takes_files_as_they_come(tmp_path):
    path = tmp_path / "real.sdimacs"
    path.write_bytes(b"c caf\xe9\r\np cnf 90 2\r\ne 3 0r 0.85 7 0\r\ne 2 0\r\n3 7\r\n 0 -3 0 9 2 0\r\n%\r\n0\r\n")
    result = rb.solve(path)
    assert result.order == ("9", "3", "7", "2")
    assert result.success_probability == close(0.85)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p cnf 2 1\nr 1.5 1 0\n1 0\n", ":2: '1.5' is not a probability"),
        ("p cnf 2 1\ne 1 0\nr 0.5 1 0\n1 0\n", ":3: variable 1 is declared twice"),
        ("p cnf 2 1\na 1 0\n1 0\n", ":2: universal quantifiers"),
        ("p cnf 2 1\n1 x 0\n", ":2: expected an integer but found 'x'"),
        ("e 1 0\n1 0\n", "the header"),
    ],
)
def test_the_reader_names_the_line_and_the_cause(tmp_path, text, message):
    (tmp_path / "bad.sdimacs").write_text(text)
    with pytest.raises(rb.InputError, match=message):
        rb.load(tmp_path / "bad.sdimacs")


def test_a_file_cut_short_earns_a_warning(tmp_path):
    (tmp_path / "cut.sdimacs").write_text("p cnf 2 5\nr 0.5 1 0\n1 2 0\n")
    assert "cut short" in rb.solve(tmp_path / "cut.sdimacs").warnings[0]
