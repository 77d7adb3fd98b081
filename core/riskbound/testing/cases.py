"""Random decision models, small enough to be solved by listing every world."""

import random
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from riskbound.testing.conditions import ALWAYS, Condition, Domains, random_condition

FEATURES = frozenset(
    {"chance", "dependent", "hidden", "conditional", "temporal", "costs"}
)  # those that a case can have
_DOMAINS: list[list[Any]] = [["p", "q", "r"], ["r", "p", "s"], [0, 1, 2], [3, -1, 0]]
_EVENTS = "abcde"


@dataclass
class CaseVariable:
    """`rows` pairs guards with probabilities, and the first true guard applies. A decision has none."""

    values: list[Any]
    rows: list[tuple[Condition, list[Fraction]]]
    active: Condition = ALWAYS
    observed: bool = True

    @property
    def is_chance(self) -> bool:
        """Whether the world picks its value."""
        return bool(self.rows)

    def entry(self) -> dict[str, Any]:
        """The variable as a model file has it."""
        entry: dict[str, Any] = {"domain": self.values}
        if self.is_chance:
            probabilities = [{"when": guard.text, "p": row} for guard, row in self.rows]
            entry |= {"kind": "chance", "probabilities": probabilities, "observed": self.observed}
        if self.active is not ALWAYS:
            entry["active_when"] = self.active.text
        return entry


class CaseLink(NamedTuple):
    """low <= time(end) - time(start) <= high, wherever the guard holds. None is no bound."""

    start: str
    end: str
    low: Fraction | None
    high: Fraction | None
    guard: Condition

    def entry(self) -> dict[str, Any]:
        """The link as a model file has it."""
        return {"from": self.start, "to": self.end, "min": self.low, "max": self.high, "when": self.guard.text}


class CaseCostTable(NamedTuple):
    """An amount for some rows of values, and `default` for the rest. Nothing is paid where a variable is inactive."""

    names: list[str]
    amounts: Mapping[tuple[Any, ...], Fraction]
    default: Fraction

    def entry(self) -> dict[str, Any]:
        """The table as a model file has it."""
        rows = [[*row, amount] for row, amount in self.amounts.items()]
        return {"variables": self.names, "rows": rows, "default": self.default}


@dataclass
class Case:
    """A decision model in the kit's own terms. Its variables get their values in the order in which they are listed."""

    variables: dict[str, CaseVariable] = field(default_factory=dict)
    constraints: list[Condition] = field(default_factory=list)
    links: list[CaseLink] = field(default_factory=list)
    costs: list[tuple[Condition, int]] = field(default_factory=list)
    cost_tables: list[CaseCostTable] = field(default_factory=list)
    risk_bound: Fraction | None = None

    @property
    def domains(self) -> Domains:
        """Each variable's values."""
        return {name: variable.values for name, variable in self.variables.items()}

    @property
    def has_chance(self) -> bool:
        """Whether it has a chance variable."""
        return any(variable.is_chance for variable in self.variables.values())

    @property
    def has_costs(self) -> bool:
        """Whether it has a cost of either form."""
        return bool(self.costs or self.cost_tables)

    def document(self) -> dict[str, Any]:
        """The case as a model file has it, for `Model.from_dict`."""
        guarded_costs = [{"when": guard.text, "cost": amount} for guard, amount in self.costs]
        return {
            "format": 1,
            "variables": {name: variable.entry() for name, variable in self.variables.items()},
            "constraints": [constraint.entry or constraint.text for constraint in self.constraints],
            "temporal": [link.entry() for link in self.links],
            "costs": guarded_costs + [table.entry() for table in self.cost_tables],
            "risk_bound": self.risk_bound,
        }


def random_case(seed: int, features: Collection[str], *, influence: bool = True) -> Case:
    """A model that needs none but the given features. Without `influence`, chance depends on no decision."""
    rng = random.Random(seed)
    case = Case()
    for number in range(rng.randint(3, 5)):
        case.variables[f"x{number}"] = _random_variable(rng, case, features, influence)
    for _ in range(rng.randint(1, 3)):
        case.constraints.append(random_condition(rng, case.domains, 2, loose=True))
    if "temporal" in features:
        case.links = [_random_link(rng, case.domains) for _ in range(rng.choice([0, 4, 7]))]
    if "costs" in features:
        for _ in range(rng.randint(1, 5)):
            case.costs.append((random_condition(rng, case.domains, 1), rng.randint(-4, 9)))
    if "chance" in features and rng.random() < 0.5:
        case.risk_bound = Fraction(rng.randint(0, 8), 10)
    return case


def add_deadline(case: Case, rng: random.Random) -> None:
    """Add two guarded steps and a deadline that they may miss together. Links drawn at random seldom clash."""
    for start, end in (("a", "b"), ("b", "c")):
        shortest = Fraction(rng.randint(1, 3), 10)
        case.links.append(CaseLink(start, end, Fraction(0), None, ALWAYS))
        case.links.append(CaseLink(start, end, shortest, None, random_condition(rng, case.domains, 1)))
    case.links.append(CaseLink("a", "c", None, Fraction(rng.randint(1, 3), 10), ALWAYS))


def random_probabilities(rng: random.Random, count: int) -> list[Fraction]:
    """Numbers that sum to 1. Some may be 0."""
    weights = [rng.choice([0, 1, 2, 3, 5, 7]) for _ in range(count)]
    weights[rng.randrange(count)] += 1
    return [Fraction(weight, sum(weights)) for weight in weights]


def _random_variable(rng: random.Random, earlier: Case, features: Collection[str], influence: bool) -> CaseVariable:
    domain = rng.choice(_DOMAINS)
    size = rng.choice([1, 2, 2, 2, 3, 3, 3])
    variable = CaseVariable(domain[:size], [])
    is_chance = "chance" in features and rng.random() < 0.5
    readable = _readable(earlier, is_chance, influence)
    if is_chance:
        guards = []
        if readable and "dependent" in features:
            guards = [random_condition(rng, readable, 1) for _ in range(rng.randint(0, 2))]
        variable.rows = [(guard, random_probabilities(rng, size)) for guard in (*guards, ALWAYS)]
        variable.observed = "hidden" not in features or rng.random() < 0.5
    if readable and "conditional" in features and rng.random() < 0.35:
        variable.active = random_condition(rng, readable, 1)
    return variable


def _readable(earlier: Case, by_chance: bool, influence: bool) -> Domains:
    """The variables that the guards of a new one may read."""
    if not by_chance:
        return {name: other.values for name, other in earlier.variables.items() if other.observed}
    if not influence:
        return {name: other.values for name, other in earlier.variables.items() if other.is_chance}
    return earlier.domains


def _random_link(rng: random.Random, domains: Domains) -> CaseLink:
    start, end = sorted(rng.sample(_EVENTS, 2))
    low = Fraction(rng.randint(-1, 3), 10)
    high = low + Fraction(rng.randint(0, 4), 10)
    stated_low = None if rng.random() < 0.15 else low
    stated_high = None if rng.random() < 0.15 else high
    guard = random_condition(rng, domains, 1) if rng.random() < 0.8 else ALWAYS
    return CaseLink(start, end, stated_low, stated_high, guard)
