"""The parts of a model besides its variables and formulas."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from riskbound.base.errors import InputError, brief
from riskbound.model import fields
from riskbound.model.activities import Activity, read_activity
from riskbound.model.distributions import read_distribution
from riskbound.model.language.domains import Value
from riskbound.model.language.expressions import Expression
from riskbound.model.variables import Guard, Variable
from riskbound.problem.distributions import Distribution


def names_of(variables: Iterable[Variable | str], key: str) -> tuple[str, ...]:
    """Check a list of variables or their names.

    Args:
        variables: The list.
        key: The key that the list stands under, for the place of an error.

    Returns:
        The names, in their order.

    Raises:
        InputError: It is no list, an item is no name, or a name is listed twice.
    """
    seen: dict[str, None] = {}
    for index, variable in enumerate(fields.sequence(variables, key)):
        name = variable.name if isinstance(variable, Variable) else fields.name(variable, key, index)
        if name in seen:
            raise InputError(f"{brief(name)} is listed twice", (key, index))
        seen[name] = None
    return tuple(seen)


@dataclass(frozen=True, init=False)
class Table:
    """A constraint that lists the allowed combinations of values, or else the forbidden ones.

    It is met wherever one of its variables is inactive. A row with a value outside its variable's domain never matches.

    Args:
        variables: The columns.
        allowed: The only combinations that meet the constraint. A row has a value for each column.
        forbidden: The only combinations that break it.

    Raises:
        InputError: Both lists are given, or neither; a row has the wrong length; or a variable is listed twice.

    Examples:
        >>> dish, wine = rb.decision("dish", ["fish", "beef"]), rb.decision("wine", ["red", "white"])
        >>> pairing = rb.Table([dish, wine], allowed=[["fish", "white"], ["beef", "red"]])
        >>> rb.solve(rb.Model([dish, wine], [pairing, dish == "fish"])).assignment
        {'dish': 'fish', 'wine': 'white'}
    """

    variables: tuple[str, ...]
    allowed: tuple[tuple[Value, ...], ...] | None
    forbidden: tuple[tuple[Value, ...], ...] | None

    def __init__(
        self,
        variables: Iterable[Variable | str],
        *,
        allowed: Iterable[Sequence[Value]] | None = None,
        forbidden: Iterable[Sequence[Value]] | None = None,
    ) -> None:
        if (allowed is None) == (forbidden is None):
            raise InputError("a table needs either `allowed` or `forbidden`")
        names = names_of(variables, "variables")
        vars(self).update(
            variables=names,
            allowed=None if allowed is None else _rows(allowed, len(names), "allowed"),
            forbidden=None if forbidden is None else _rows(forbidden, len(names), "forbidden"),
        )


def _rows(given: object, width: int, key: str) -> tuple[tuple[Value, ...], ...]:
    listed = fields.sequence(given, key)
    if _are_plain(listed, width):
        return tuple(map(tuple, listed))
    rows = []
    for index, row in enumerate(listed):
        values = tuple([fields.value(entry, key, index) for entry in fields.sequence(row, key, index)])
        if len(values) != width:
            raise InputError(f"{len(values)} values for {width} variables", (key, index))
        rows.append(values)
    return tuple(rows)


def _are_plain(rows: Sequence[Any], width: int) -> bool:
    """Whether the rows need no converting, which is far quicker to tell than it is to convert them."""
    if not ({list, tuple}.issuperset(map(type, rows)) and {width}.issuperset(map(len, rows))):
        return False
    return {int, str}.issuperset(map(type, itertools.chain.from_iterable(rows)))


@dataclass(frozen=True, init=False)
class Clauses:
    """A constraint in conjunctive normal form (CNF): each clause needs at least one true literal.

    Args:
        variables: Variables with two values each. They are numbered from 1.
        clauses: Lists of literals, as in a DIMACS file. The literal `k` says that variable k has its second value, and
            `-k` that it has its first.

    Raises:
        InputError: A literal is 0 or numbers no variable, or a variable is listed twice.

    Examples:
        The clauses "a or b" and "not a":

        >>> a, b = rb.decision("a", ["off", "on"]), rb.decision("b", ["off", "on"])
        >>> rb.solve(rb.Model([a, b], [rb.Clauses([a, b], [[1, 2], [-1]])])).assignment
        {'a': 'off', 'b': 'on'}
    """

    variables: tuple[str, ...]
    clauses: tuple[tuple[int, ...], ...]

    def __init__(self, variables: Iterable[Variable | str], clauses: Iterable[Sequence[int]]) -> None:
        names = names_of(variables, "variables")
        known = set(range(-len(names), len(names) + 1)) - {0}
        checked = []
        for index, clause in enumerate(fields.sequence(clauses, "clauses")):
            literals = tuple(fields.sequence(clause, "clauses", index))
            checked.append(literals)
            for literal in literals:
                if type(literal) is not int or literal not in known:
                    cause = f"{brief(literal)} is not a literal of the {len(names)} variables"
                    raise InputError(cause, ("clauses", index))
        vars(self).update(variables=names, clauses=tuple(checked))


@dataclass(frozen=True, init=False)
class Requirement:
    """A constraint that an inactive variable does not excuse, and that can have a name.

    A plain constraint is met wherever it mentions an inactive variable. Here, as in a `when`, a comparison that reads
    an inactive variable is false.

    Args:
        require: The formula that must hold.
        name: What explanations call it, in place of its formula.

    Raises:
        InputError: `require` is neither an `Expression` nor text.

    Examples:
        >>> trip = rb.decision("trip", ["stay", "fly"])
        >>> seat = rb.decision("seat", ["aisle", "window"], active_when=trip == "fly")
        >>> model = rb.Model([trip, seat], [seat == "window"], costs=[rb.Cost(90, when=trip == "fly")])
        >>> rb.solve(model).assignment
        {'trip': 'stay'}
        >>> view = rb.Requirement(seat == "window", "see the Alps")
        >>> rb.solve(model.replace(constraints=[view])).assignment
        {'trip': 'fly', 'seat': 'window'}
    """

    require: str
    name: str

    def __init__(self, require: Guard, name: str = "") -> None:
        vars(self).update(require=fields.formula(require, "require"), name=fields.free_text(name, "name"))


Constraint = str | Table | Clauses | Requirement


@dataclass(frozen=True, init=False)
class Temporal:
    """A constraint on the time between two events: `min <= time(end) - time(start) <= max`.

    An event is a point in time. It needs no declaration: naming it here is enough. Times are exact, and are in whatever
    unit you use throughout the model. The agent picks the duration, unless it is `contingent` or has a `distribution`.

    A bound may be an expression, which is kept as its text. A `Model` writes such a constraint out once for each value
    that its bounds can have, so those in `model.temporal` always have numbers.

    Args:
        start: The event to measure from. A model file calls it `from`.
        end: The event to measure to. A model file calls it `to`.
        min: The least time between them. With None there is no least, so `end` may even come first.
        max: The greatest time between them, or None for no limit.
        when: The formula under which the constraint applies. With None it always does.
        contingent: Whether the world picks the duration, anywhere from `min` to `max`. The plan must work for all.
        distribution: What the world draws the duration from, such as `{"normal": {"mean": 30, "sd": 3}}`. The others
            are `lognormal` (`mean`, `sd`), `uniform` (`min`, `max`), `triangular` and `pert` (`min`, `mode`, `max`),
            and `samples` (a list). It is cut off at `min`, `max` and 0, so a deadline needs a constraint of its own.
        activity: What runs from `start` to `end`: a name, or a mapping with `name`, `needs` and `effects` as in a model
            file.

    Raises:
        InputError: An argument is malformed; a contingent duration has neither a distribution nor finite bounds with `0
            <= min <= max`; or the bounds leave a distribution no probability.

    Examples:
        >>> bake = rb.Temporal("in", "out", 30, 40, activity="bake")
        >>> cool = rb.Temporal("out", "serve", min=10)
        >>> deadline = rb.Temporal("in", "serve", max=45)
        >>> rb.solve(rb.Model(temporal=[bake, cool, deadline])).schedule
        {'in': 0, 'out': 30, 'serve': 40}

        If the oven decides how long baking takes, the deadline cannot be promised:

        >>> rb.solve(rb.Model(temporal=[bake.replace(contingent=True), cool, deadline])).status
        'infeasible'
    """

    start: str
    end: str
    min: Fraction | None
    max: Fraction | None
    when: str | None
    contingent: bool
    distribution: Distribution | None
    activity: Activity | None

    def __init__(
        self,
        start: str,
        end: str,
        min: fields.Number | Expression | None = None,
        max: fields.Number | Expression | None = None,
        *,
        when: Guard = None,
        contingent: bool = False,
        distribution: Mapping[str, Any] | Distribution | None = None,
        activity: Mapping[str, Any] | str | Activity | None = None,
    ) -> None:
        vars(self).update(
            start=fields.name(start, "from"),
            end=fields.name(end, "to"),
            min=fields.formula(min) if fields.is_formula(min) else fields.bound(min, "-inf", "min"),
            max=fields.formula(max) if fields.is_formula(max) else fields.bound(max, "inf", "max"),
            when=fields.guard(when, "when"),
            contingent=fields.flag(contingent, "contingent") or distribution is not None,
            distribution=None if distribution is None else read_distribution(distribution),
            activity=None if activity is None else read_activity(activity),
        )
        if self.contingent and not formulas_in(self):
            self._check_uncertain_duration()

    def _check_uncertain_duration(self) -> None:
        if self.start == self.end:
            raise InputError("an uncertain duration needs two different events")
        if self.distribution is not None:
            if not self.distribution.mass(*self.support):
                cause = "the distribution has no probability between `min`, or 0, and `max`"
                raise InputError(cause, ("distribution",))
        elif self.min is None or self.max is None or not 0 <= self.min <= self.max:
            raise InputError("a contingent duration needs 0 <= min <= max, both finite")

    def replace(self, **changes: Any) -> "Temporal":
        """Make a copy with some of the constructor's arguments changed.

        Args:
            **changes: The new arguments, such as `max=20`.

        Returns:
            A new constraint.

        Raises:
            InputError: The new constraint is not valid.
        """
        return Temporal(**vars(self) | changes)

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest duration that a distribution is cut to. Both bounds must be numbers or None."""
        low = 0.0 if self.min is None or self.min < 0 else float(self.min)
        high = math.inf if self.max is None else float(self.max)
        return low, high


def formulas_in(link: Temporal) -> dict[str, str]:
    """The text of each bound that is an expression, by "min" and "max"."""
    return {key: bound for key in ("min", "max") if isinstance(bound := getattr(link, key), str)}


@dataclass(frozen=True, init=False)
class Cost:
    """An amount to pay, always or under a condition. It is paid in failing outcomes too.

    Args:
        cost: A number or an expression. It may be negative, and is exact, so 0.1 is one tenth. An expression is kept as
            its text, and is not paid where it reads an inactive variable.
        when: The formula under which it is paid. With None it always is.

    Raises:
        InputError: `cost` is neither a finite number nor an expression, or `when` is no formula.

    Examples:
        >>> loaves = rb.decision("loaves", range(6))
        >>> costs = [rb.Cost(2 * loaves), rb.Cost(7, when=loaves < 3)]
        >>> result = rb.solve(rb.Model([loaves], costs=costs))
        >>> result.assignment, result.expected_cost
        ({'loaves': 3}, 6)
    """

    cost: Fraction | str
    when: str | None

    def __init__(self, cost: fields.Number | Expression, *, when: Guard = None) -> None:
        amount = fields.formula(cost) if fields.is_formula(cost) else fields.exact(cost, "cost")
        vars(self).update(cost=amount, when=fields.guard(when, "when"))


@dataclass(frozen=True, init=False)
class CostTable:
    """A cost for each combination of values. Nothing is paid where one of the variables is inactive.

    Args:
        variables: The columns.
        rows: Each is a value for every column, followed by the cost of that combination.
        default: The cost of a combination that no row lists.

    Raises:
        InputError: A row has the wrong length, a cost is no finite number, or a combination or a variable is listed
            twice.

    Examples:
        >>> cover = rb.decision("cover", ["none", "tent"])
        >>> night = rb.chance("night", {"mild": 0.75, "frost": 0.25})
        >>> loss = rb.CostTable([cover, night], [["none", "mild", 0], ["none", "frost", 40]], default=6)
        >>> policy = rb.solve(rb.Model([cover, night], costs=[loss])).policy
        >>> policy.start().best, policy.expected_cost
        ('tent', 6.0)
    """

    variables: tuple[str, ...]
    rows: tuple[tuple[Any, ...], ...]
    default: Fraction

    def __init__(
        self, variables: Iterable[Variable | str], rows: Iterable[Sequence[Any]], default: fields.Number = 0
    ) -> None:
        names = names_of(variables, "variables")
        costs: dict[tuple[Value, ...], Fraction | int] = {}
        for index, given in enumerate(fields.sequence(rows, "rows")):
            row = fields.sequence(given, "rows", index)
            if len(row) != len(names) + 1:
                raise InputError(f"expected {len(names)} values and a cost but found {len(row)} items", ("rows", index))
            # Tables can be long, so plain integers skip the checks.
            values = tuple([item if type(item) is int else fields.value(item, "rows", index) for item in row[:-1]])
            if values in costs:
                raise InputError("this combination already has a cost", ("rows", index))
            amount = row[-1]
            costs[values] = amount if type(amount) is int else fields.exact(amount, "rows", index)
        checked = tuple([(*values, cost) for values, cost in costs.items()])
        vars(self).update(variables=names, rows=checked, default=fields.exact(default, "default"))
