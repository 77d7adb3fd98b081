"""Random decision models. Every formula comes twice: as text for the solver, and as a Python function."""

import operator
import random
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

World = Mapping[str, Any]  # None for an inactive variable
_COMPARE = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">=": operator.ge}
_CONNECT: dict[str, Callable[[bool, bool], bool]] = {
    "and": operator.and_,
    "or": operator.or_,
    "->": operator.le,
    "<->": operator.eq,
}
_NUMERIC: list[tuple[str, Callable[[int, int], int]]] = [
    ("{0} + {1}", operator.add),
    ("{0} * {1}", operator.mul),
    ("2*{0} - {1}", lambda a, b: 2 * a - b),
    ("abs({0} - {1})", lambda a, b: abs(a - b)),
    ("-{0} + 3*abs({1} - 1)", lambda a, b: 3 * abs(b - 1) - a),
]


@dataclass(frozen=True)
class Condition:
    text: str
    holds: Callable[[World], bool]
    reads: frozenset[str] = frozenset()


ALWAYS = Condition("true", lambda _: True)


@dataclass
class CaseVariable:
    values: list[Any]
    rows: list[tuple[Condition, list[Fraction]]]  # empty for a decision
    active: Condition = ALWAYS
    observed: bool = True


@dataclass
class Case:
    variables: dict[str, CaseVariable] = field(default_factory=dict)
    constraints: list[Condition] = field(default_factory=list)
    links: list[tuple[str, str, Fraction | None, Fraction | None, Condition]] = field(default_factory=list)
    costs: list[tuple[Condition, int]] = field(default_factory=list)
    risk_bound: Fraction | None = None

    def document(self) -> dict[str, Any]:
        variables = {}
        for name, variable in self.variables.items():
            entry: dict[str, Any] = {"domain": variable.values}
            if variable.rows:
                cases = [{"when": when.text, "p": row} for when, row in variable.rows]
                entry |= {"kind": "chance", "probabilities": cases, "observed": variable.observed}
            variables[name] = entry if variable.active is ALWAYS else entry | {"active_when": variable.active.text}
        return {
            "format": 1,
            "variables": variables,
            "constraints": [constraint.text for constraint in self.constraints],
            "temporal": [{"from": a, "to": b, "min": lo, "max": hi, "when": g.text} for a, b, lo, hi, g in self.links],
            "costs": [{"when": when.text, "cost": cost} for when, cost in self.costs],
            "risk_bound": self.risk_bound,
        }


def random_case(seed: int, features: Collection[str], *, influence: bool = True) -> Case:
    """A model that needs none but the given features. Without `influence`, chance depends on no decision."""
    rng, case = random.Random(seed), Case()
    for number in range(rng.randint(3, 5)):
        case.variables[f"x{number}"] = _variable(rng, case, features, influence)
    case.constraints = [_condition(rng, case.variables, 2, loose=True) for _ in range(rng.randint(1, 3))]
    for _ in range(rng.choice([0, 4, 7]) if "temporal" in features else 0):
        start, end = sorted(rng.sample("abcde", 2))
        low = Fraction(rng.randint(-1, 3), 10)
        bounds = [None if rng.random() < 0.15 else bound for bound in (low, low + Fraction(rng.randint(0, 4), 10))]
        guard = _condition(rng, case.variables, 1) if rng.random() < 0.8 else ALWAYS
        case.links.append((start, end, bounds[0], bounds[1], guard))
    if "costs" in features:
        case.costs = [(_condition(rng, case.variables, 1), rng.randint(-4, 9)) for _ in range(rng.randint(1, 5))]
    if "chance" in features and rng.random() < 0.5:
        case.risk_bound = Fraction(rng.randint(0, 8), 10)
    return case


def _variable(rng: random.Random, case: Case, features: Collection[str], influence: bool) -> CaseVariable:
    domains: list[list[Any]] = [["p", "q", "r"], ["r", "p", "s"], [0, 1, 2], [3, -1, 0]]
    values = rng.choice(domains)[: rng.choice([1, 2, 2, 2, 3, 3, 3])]
    variable = CaseVariable(values, [])
    chance = "chance" in features and rng.random() < 0.5
    readable = {
        name: other
        for name, other in case.variables.items()
        if ((influence or other.rows) if chance else other.observed)
    }
    if chance:
        count = rng.randint(0, 2) if readable and "dependent" in features else 0
        for guard in [*(_condition(rng, readable, 1) for _ in range(count)), ALWAYS]:
            weights = [rng.choice([0, 1, 2, 3, 5, 7]) for _ in values]
            weights[rng.randrange(len(values))] += 1
            variable.rows.append((guard, [Fraction(weight, sum(weights)) for weight in weights]))
        variable.observed = "hidden" not in features or rng.random() < 0.5
    if readable and "conditional" in features and rng.random() < 0.35:
        variable.active = _condition(rng, readable, 1)
    return variable


def _condition(rng: random.Random, variables: Mapping[str, CaseVariable], depth: int, loose: bool = False) -> Condition:
    if depth == 0 or (not loose and rng.random() < 0.5):
        return _atom(rng, variables)
    left, right = _condition(rng, variables, depth - 1), _condition(rng, variables, depth - 1)
    symbol = rng.choice([*_CONNECT, *(["or", "->"] * 2 if loose else [])])
    negated = rng.random() < 0.1
    text = f"({left.text}) {symbol} ({right.text})"
    return Condition(
        f"not ({text})" if negated else text,
        lambda world: _CONNECT[symbol](left.holds(world), right.holds(world)) != negated,
        left.reads | right.reads,
    )


def _atom(rng: random.Random, variables: Mapping[str, CaseVariable]) -> Condition:
    def comparison(text: str, names: list[str], test: Callable[..., bool]) -> Condition:
        def holds(world: World) -> bool:
            return all(world[name] is not None for name in names) and test(*(world[name] for name in names))

        return Condition(text, holds, frozenset(names))

    name, form = rng.choice(list(variables)), rng.randrange(10)
    value, symbol, limit = rng.choice(variables[name].values), rng.choice(list(_COMPARE)), rng.randint(0, 3)
    alike = [other for other, each in variables.items() if type(each.values[0]) is type(value)]
    names = [name, rng.choice(alike)]
    if form == 0:
        return Condition(f"active({name})", lambda world: world[name] is not None)
    if form == 1:
        names = rng.sample(alike, min(3, len(alike)))
        return comparison(f"alldifferent({', '.join(names)})", names, lambda *each: len(set(each)) == len(each))
    if form == 2:
        return comparison(f"{name} != {names[1]}", names, operator.ne)
    if form == 3:
        chosen = [value, rng.choice(variables[name].values)]
        return comparison(f"{name} in {chosen}", [name], chosen.__contains__)
    if form == 4:
        parts = [_atom(rng, variables) for _ in range(3)]
        return Condition(
            " + ".join(f"({part.text})" for part in parts) + f" {symbol} {limit}",
            lambda world: _COMPARE[symbol](sum(part.holds(world) for part in parts), limit),
            frozenset().union(*(part.reads for part in parts)),
        )
    if form <= 7 and isinstance(value, int):
        pattern, compute = rng.choice(_NUMERIC)
        text = f"{pattern.format(*names)} {symbol} {limit}"
        return comparison(text, names, lambda a, b: _COMPARE[symbol](compute(a, b), limit))
    return comparison(f"{name} == {value}", [name], lambda taken: taken == value)
