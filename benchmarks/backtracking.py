"""Effinger and Williams's two experiments: `conddb` beside `condbt` on random weighted conditional problems."""

import itertools
import random
import statistics
from functools import partial

import riskbound as rb
from harness import fastest, print_table

PROBLEMS = 30


def random_model(size: int, depth: int, seed: int) -> rb.Model:
    """Three values each. Activity conditions form a forest of at most `depth` levels; 3 in 10 pairs are constrained."""
    rng, levels = random.Random(seed), dict[str, int]()
    variables, pairs = [], list(itertools.product(range(3), repeat=2))
    for name in (f"v{k}" for k in range(size)):
        parents = [other for other, level in levels.items() if level < depth]
        parent = rng.choice(parents[-3:]) if parents and rng.random() < 0.7 else None
        levels[name] = levels[parent] + 1 if parent else 1
        variables.append(rb.decision(name, range(3), active_when=parent and f"{parent} == {rng.randrange(3)}"))
    scopes = [scope for scope in itertools.combinations(variables, 2) if rng.random() < 0.3]
    costs = [rb.Cost(rng.randint(1, 10), when=variable == value) for variable in variables for value in range(3)]
    return rb.Model(variables, [rb.Table(scope, forbidden=rng.sample(pairs, 1)) for scope in scopes], costs=costs)


def row(size: int, depth: int) -> list[object]:
    models, runs = [random_model(size, depth, seed) for seed in range(PROBLEMS)], []
    for engine in ("conddb", "condbt"):
        runs.append([fastest(partial(rb.solve, model, config={"engine": engine}), 1) for model in models])
    if any(a.expected_cost != b.expected_cost for (a, _), (b, _) in zip(*runs, strict=True)):
        raise SystemExit("the engines disagree")
    tried = [round(statistics.mean(result.details.get("values_tried", 0) for result, _ in each)) for each in runs]
    dynamic, chronological = (sum(seconds for _, seconds in each) for each in runs)
    return [size, depth, *tried, f"{dynamic / chronological:.2f}"]


if __name__ == "__main__":
    points = [*((size, 4) for size in (6, 10, 14, 17, 20)), *((12, depth) for depth in range(1, 7))]
    header = ["variables", "depth", "values tried: conddb", "condbt", "time of conddb / condbt"]
    print_table(header, itertools.starmap(row, points))
