"""The temporal stage gives a constraint for each cycle of a network, and a running total for a chain."""

import itertools
import random
from fractions import Fraction

import riskbound as rb
from conftest import close
from riskbound.testing.cases import CaseLink
from riskbound.testing.conditions import ALWAYS, random_condition
from riskbound.testing.decisions import check_result
from structured import chain_case, model_of


def add_branches(case, rng):
    """Chains side by side under one deadline. A few links have upper bounds, or join two chains."""

    def link(start, end):
        low = rng.randint(0, 4)
        high = Fraction(low + rng.randint(0, 3)) if rng.random() < 0.25 else None
        guard = random_condition(rng, case.domains, 1) if rng.random() < 0.6 else ALWAYS
        return CaseLink(start, end, Fraction(low), high, guard)

    for branch in range(rng.randint(1, 3)):
        events = ["start", *(f"e{branch}{step}" for step in range(rng.randint(1, 3))), "end"]
        case.links += [link(*pair) for pair in itertools.pairwise(events) for _ in range(rng.randint(1, 2))]
    if rng.random() < 0.3:
        case.links.append(link("e00", "e10"))
    case.links.append(CaseLink("start", "end", None, Fraction(rng.randint(4, 10)), ALWAYS))


def test_pieces_and_rings_give_the_exhaustive_answer(monkeypatch):
    monkeypatch.setattr("riskbound.logic.sums._MANY_PARTS", 1)
    uncertain = 0
    for seed in range(120):
        case = chain_case(seed, (), length=5)
        add_branches(case, random.Random(seed))
        result = rb.solve(model_of(case), config={"compilation": ("bdd", "elimination")[seed % 2]})
        check_result(case, result)
        uncertain += 0 < result.success_probability < 1
    assert uncertain > 15


def test_crews_that_share_only_a_deadline_do_not_multiply():
    coins, links = [], [rb.Temporal("start", "end", 0, 6)]
    for step, crew in itertools.product(range(3), range(25)):
        coins.append(rb.chance(f"late{crew}_{step}", {0: 0.9, 1: 0.1}))
        ends = ["start", f"a{crew}", f"b{crew}", "end"][step : step + 2]
        links += [rb.Temporal(*ends, 1), rb.Temporal(*ends, 3, when=coins[-1] == 1)]
    at_most_one_late = 0.9**3 + 3 * 0.9**2 * 0.1
    assert rb.solve(rb.Model(coins, temporal=links)).success_probability == close(at_most_one_late**25)
