"""A compilation plugin can evaluate the rule that the temporal stage builds, with no algebra of its own."""

import itertools
import random

import riskbound as rb
from conftest import BASIC
from outsiders import install
from riskbound import plugin as rp
from riskbound.testing import exhaustive
from riskbound.testing.cases import CaseLink, add_deadline, random_case
from riskbound.testing.conditions import ALWAYS


def index_of(values, value):
    return len(values) if value is None else values.index(value)


def test_holds_and_truth_table_say_which_worlds_have_a_schedule(monkeypatch):
    evaluated = []

    def evaluate_and_compile(request):
        sizes = request.problem.sizes
        for rule in request.problem.rules:
            if isinstance(rule.formula, rp.SelfBuilding):
                points = itertools.product(*map(range, sizes.values()))
                by_point = {point: rp.holds(rule.formula, dict(zip(sizes, point, strict=True))) for point in points}
                evaluated.append((by_point, rp.truth_table(rule.formula, list(sizes), sizes)))
        return request.context.run("compilation", request.problem, "bdd")

    info = {"features": frozenset({"chance", "dependent"})}
    install(monkeypatch, "compilation", "evaluating", info, riskbound_compilation=evaluate_and_compile)
    verdicts = []
    for seed in range(30):
        case = random_case(seed, BASIC)
        case.links.clear()
        add_deadline(case, random.Random(seed))
        case.links += [CaseLink(start, "d", None, 9, ALWAYS) for start in "abc"]  # a lone ring would become a sum
        rb.solve(rb.Model.from_dict(case.document()), config={"compilation": "evaluating", "temporal": "symbolic"})
        by_point, table = evaluated.pop()
        for world, _ in exhaustive.worlds(case):
            point = tuple(index_of(case.domains[name], value) for name, value in world.items())
            verdicts.append(exhaustive.has_schedule(case, world))
            assert by_point[point] == table[point] == verdicts[-1], (seed, world)
    assert min(verdicts.count(True), verdicts.count(False)) > 30
