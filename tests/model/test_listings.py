"""The short cuts for a network's tables give what the parser and a walk over every cell give."""

import gc
import itertools
import pickle
import random

import pytest

import riskbound as rb
from riskbound.model.model import lowered
from riskbound.plugin import weight_factor

DOMAINS = {"a": [0, 1, -2], "b c": ["x", "x and y", "it's or not"], "one": [7], "d": ["p", "q"]}
SPELT = {
    "a": ["a == 0", "a == 1", "a == -2", "1 == a"],
    "b c": ["`b c` == x", "`b c` == 'x and y'", "`b c` == 'it''s or not'"],
    "one": ["one == 7"],
    "d": ["d == p", "d == 'q'", "d != p"],
}
MEANT = {"a": [0, 1, -2, 1], "b c": DOMAINS["b c"], "one": [7], "d": ["p", "q", "q"]}


def random_guard(rng):
    """Its text, and its cases as lists of (name, value)."""
    texts, cases = [], []
    for _ in range(rng.randint(1, 3)):
        names = rng.choice([rng.sample(list(DOMAINS), 4), ["a", "b c", "d"], rng.choices(list(DOMAINS), k=3)])
        picks = [(name, rng.randrange(len(SPELT[name]))) for name in names]
        texts.append(" and ".join(SPELT[name][pick] for name, pick in picks))
        cases.append([(name, MEANT[name][pick]) for name, pick in picks])
    return " or ".join(texts), cases


@pytest.mark.parametrize("seed", range(60))
def test_a_table_holds_the_first_row_that_applies(seed):
    rng = random.Random(seed)
    guards = [random_guard(rng) for _ in range(rng.randint(1, 8))]
    rows = [(number / 16, 1 - number / 16) for number in range(len(guards) + 1)]
    parents = [rb.decision(name, values) for name, values in DOMAINS.items()]
    child = rb.chance("child", [0, 1], list(zip([*(text for text, _ in guards), None], rows, strict=True)))
    model = rb.Model([*parents, child])
    for copy in (model, pickle.loads(pickle.dumps(model)), rb.Model.from_dict(model.to_dict())):
        problem = lowered(copy).problem
        scope, table = weight_factor(problem.slots[-1], problem.sizes)
        for values in itertools.product(*DOMAINS.values()):
            world = dict(zip(DOMAINS, values, strict=True))
            truths = [any(set(case) <= world.items() for case in cases) for _, cases in guards]
            cell = tuple(DOMAINS[name].index(world[name]) for name in scope[:-1])
            assert tuple(table[cell]) == rows[[*truths, True].index(True)]


def test_an_equality_is_false_where_its_variable_is_inactive():
    coin = rb.chance("coin", {0: 0.25, 1: 0.75})
    die = rb.chance("die", {0: 0.5, 1: 0.5}, active_when="coin == 1")
    other = rb.chance("other", {0: 0.5, 1: 0.5})
    model = rb.Model([coin, die, other], [rb.Requirement("die == 0 and other == 1")])
    assert rb.solve(model).success_probability == pytest.approx(0.75 / 4)
    excused = model.replace(constraints=["die == 0 and other == 1"])
    assert rb.solve(excused).success_probability == pytest.approx(0.25 + 0.75 / 4)


@pytest.mark.parametrize(
    ("guard", "message"),
    [
        ("a == 0 and d == r", r"probabilities\[1\]\.when: 'r' is not a value of d"),
        ("a == 0 and d == not", "column 20 of 'a == 0 and d == not'"),
        ("a == 0 and later == 0", r"probabilities\[1\]\.when: this guard of child reads later"),
    ],
)
def test_a_fault_is_placed_in_the_whole_guard(guard, message):
    child = rb.chance("child", [0, 1], [("a == 0 and d == p", [1, 0]), (guard, [0, 1]), (None, [1, 0])])
    variables = [rb.decision("a", [0, 1]), rb.decision("d", ["p", "q"]), child, rb.decision("later", [0, 1])]
    with pytest.raises(rb.InputError, match=message):
        rb.Model(variables)
    assert gc.isenabled()


@pytest.mark.parametrize("row", [[0.5, 0.6], [1.5, -0.5], [float("nan"), 1.0], [1.0]])
def test_a_row_of_floats_is_checked(row):
    with pytest.raises(rb.InputError, match=r"probabilities\[0\]\.p"):
        rb.chance("child", [0, 1], [("a == 0", row), (None, [0.5, 0.5])])
