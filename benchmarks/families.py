"""Decision models of any size. Usage: families.py NAME SIZE FILE"""

import itertools
import random
import runpy
import sys
from pathlib import Path

import riskbound as rb

EXAMPLES = Path(__file__).parents[1] / "examples"
TASKS = ("rivet", "bolt", "glue")


def _row(rng: random.Random, size: int) -> list[float]:
    weights = [rng.randint(1, 8) for _ in range(size)]
    return [weight / sum(weights) for weight in weights]


def _team(stages: int, together: bool, pace: float) -> rb.Model:
    rng = random.Random(0)
    people, robots, rules = [], [], []
    links = [rb.Temporal("start0", f"start{stages}", 0, round(pace * stages))]
    for k in range(stages):
        begin, seen, done, end = f"start{k}", f"seen{k}", f"done{k}", f"start{k + 1}"
        habit = [(people[-1] == task, _row(rng, 3)) for task in TASKS] if people else _row(rng, 3)
        people.append(rb.chance(f"person{k}", TASKS, habit, at=begin))
        robots.append(rb.decision(f"robot{k}", TASKS, at=begin if together else seen))
        for agent, first, last in ((people[-1], begin, seen), (robots[-1], robots[-1].at, done)):
            links.append(rb.Temporal(last, end, 0))
            for task in TASKS:
                least = rng.randint(1, 6)
                links.append(rb.Temporal(first, last, least, least + 3, when=agent == task))
        if not together:
            rules.append(rb.Table([people[-1], robots[-1]], forbidden=zip(TASKS, rng.sample(TASKS, 3), strict=True)))
    rules += [earlier != later for earlier, later in itertools.pairwise(robots)]
    return rb.Model(itertools.chain(*zip(people, robots, strict=True)), rules, temporal=links)


def relay(stages: int) -> rb.Model:
    """A robot answers each of a person's tasks with one of its own, under one deadline."""
    return _team(stages, together=False, pace=6.9)


def priced_relay(stages: int) -> rb.Model:
    """A relay with a cost on each robot task, and a risk bound that leaves room to save."""
    rng, model = random.Random(1), relay(stages)
    costs = [rb.Cost(rng.randint(1, 9), when=f"robot{k} == {task}") for k in range(stages) for task in TASKS]
    return model.replace(costs=costs, risk_bound=0.3)


def forkjoin(stages: int) -> rb.Model:
    """The two work side by side, so the robot picks its task unseen."""
    return _team(stages, together=True, pace=4.2)


def inventory(periods: int) -> rb.Model:
    """Produce before demand is known, and keep the stock between 0 and 8."""
    rng, stock = random.Random(0), 4
    variables, rules = [], []
    for k in range(periods):
        variables += [rb.decision(f"make{k}", range(4)), rb.chance(f"sell{k}", range(5), _row(rng, 5))]
        stock = stock + variables[-2] - variables[-1]
        rules += [stock >= 0, stock <= 8]
    return rb.Model(variables, rules)


def queens(size: int) -> rb.Model:
    return runpy.run_path(str(EXAMPLES / "queens.py"))["queens"](size)


FAMILIES = {family.__name__: family for family in (relay, priced_relay, forkjoin, inventory, queens)}

if __name__ == "__main__":
    FAMILIES[sys.argv[1]](int(sys.argv[2])).save(sys.argv[3])
