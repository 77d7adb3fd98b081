"""What a solve returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from riskbound.answers.policy.policy import Policy
from riskbound.base.frozen import FrozenMap, frozen
from riskbound.base.upstairs import views
from riskbound.model.language.domains import Value
from riskbound.problem.timing.schedules import Time

if TYPE_CHECKING:
    from riskbound.answers.controller import Controller


@dataclass(frozen=True)
class Solution:
    """One way to meet every constraint of a model without chance.

    Attributes:
        assignment: The value of each active variable, by name.
        cost: Its total cost, exactly. It is 0 for a model without costs.
        schedule: The earliest time of each event. It is empty if there are none.
    """

    assignment: Mapping[str, Value]
    cost: int | Fraction
    schedule: Mapping[str, Time]

    def __post_init__(self) -> None:
        vars(self).update(assignment=frozen(self.assignment), schedule=frozen(self.schedule))


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer of `solve`. It is immutable, and a field that does not apply is None.

    Look at `status` first. For a `Model`, what to do is in `policy`. In a notebook, a result shows itself as a report.

    Attributes:
        status: `"solved"`; `"infeasible"` if success is impossible or misses the risk bound; or `"limit"` if the solve
            was stopped. The other fields then hold the best answer so far.
        policy: What to do after every history. An infeasible model has one too, unless `cost_below` is what it misses.
            A stopped solve has one only if it found one that can succeed.
        success_probability: The probability of success if the policy is followed.
        expected_cost: The mean cost of following it, failing outcomes included. It is exact for a model without chance.
        expected_utility: The negated cost, for a model with `report_utility`.
        cost_lower_bound: What no policy within the risk bound can beat, where `expected_cost` is not proven least.
        risk_bound: The model's own.
        order: The variables in the order in which they get their values.
        assignment: The value of each active decision, for a model without chance or a solve with `observe="none"`.
        schedule: A time for each event, for an `EpisodicModel`, or a `Model` with no chance or uncertain durations.
        solutions: The cheapest solutions, cheapest first, if `best` was above 1.
        promise: With temporal constraints, what `success_probability` is to an executive that cannot see the future:
            `"achievable"`, a `"lower bound"` or an `"upper bound"`.
        real_time: With temporal constraints, the probability of success that the `Executive` is proven to reach with
            the policy, and the one that no executive exceeds.
        dynamically_controllable: With contingent durations, whether some outcome can succeed however long those take
            within their bounds. With distributions it says only that success is possible.
        limit: What stopped the solve: `"time"`, `"memory"`, `"gap"` or, for the command, `"interrupt"`. It is
            `"precision"` if the risk bound lies between the two ends of `real_time`.
        bounds: At a limit, a low and a high end that enclose the greatest probability of success.
        cost_bounds: The same for the least expected cost.
        utility_bounds: The same for the greatest expected utility.
        trajectory: For an `EpisodicModel`, the state over time, as pieces with a `start`, an `end` and `values`.
        windows: For an `EpisodicModel`, each event's earliest and latest time under the chosen ordering. None stands
            for no latest time.
        clashing: For an infeasible `EpisodicModel`, the text of what cannot fit together, by its place in the model.
        controller: For a `PlanningModel`, what to do.
        memory: The number of that controller's memory states.
        warnings: What you should know about the model or the answer. `solve` does not print them.
        details: What only some plugins report, by name.
        plugins: For each kind of plugin, the name of the one that ran.
        reasons: For each kind of plugin, why `auto` chose that one.
    """

    status: Literal["solved", "infeasible", "limit"]
    success_probability: float | None = None
    expected_cost: float | Fraction | None = None
    expected_utility: float | Fraction | None = None
    cost_lower_bound: float | Fraction | None = None
    assignment: Mapping[str, Value] | None = None
    schedule: Mapping[str, Time] | None = None
    solutions: tuple[Solution, ...] | None = None
    trajectory: tuple[Mapping[str, Any], ...] | None = None
    windows: Mapping[str, tuple[Time, Time | None]] | None = None
    clashing: Mapping[str, str] | None = None
    memory: int | None = None
    controller: Controller | None = None
    risk_bound: float | None = None
    order: tuple[str, ...] | None = None
    promise: str | None = None
    real_time: tuple[float, float] | None = None
    dynamically_controllable: bool | None = None
    limit: str | None = None
    bounds: tuple[float, float] | None = None
    cost_bounds: tuple[float, float] | None = None
    utility_bounds: tuple[float, float] | None = None
    policy: Policy | None = field(default=None, repr=False)
    details: Mapping[str, Any] = field(default_factory=FrozenMap)
    plugins: Mapping[str, str] = field(default_factory=FrozenMap)
    warnings: tuple[str, ...] = ()
    reasons: Mapping[str, str] = field(default_factory=FrozenMap)

    def __post_init__(self) -> None:
        vars(self).update({name: frozen(item) for name, item in vars(self).items()})

    @property
    def shortfall(self) -> float | None:
        """By how much the least risk exceeds the risk bound. None unless the model has one and is infeasible."""
        if self.status != "infeasible" or self.risk_bound is None or self.success_probability is None:
            return None
        return max(0.0, 1 - self.risk_bound - self.success_probability)

    def to_dict(self) -> dict[str, Any]:
        """Return what `riskbound solve --json` prints.

        It has `shortfall` and every field but `policy`, without those that are None. The `details` are at the top
        level.
        """
        names = [entry.name for entry in fields(self) if entry.name not in ("policy", "details")]
        entries = {name: getattr(self, name) for name in (*names, "shortfall")}
        entries.update(self.details)
        entries["controller"] = self.controller and self.controller.to_dict()["controller"]
        return {name: plain(item) for name, item in entries.items() if item is not None}

    def _repr_html_(self) -> str:
        return str(views().fragment(self))


def plain(item: Any) -> Any:
    """The item in JSON's types."""
    if isinstance(item, str | int | float):
        return item
    if isinstance(item, Solution):
        return plain(vars(item))
    if isinstance(item, Mapping):
        return {"null" if key is None else str(key): plain(entry) for key, entry in item.items()}
    if isinstance(item, tuple | list):
        return [plain(entry) for entry in item]
    if isinstance(item, Fraction):
        return item.numerator if item.denominator == 1 else float(item)
    return item
