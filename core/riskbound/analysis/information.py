"""What seeing a hidden variable would be worth, and so which question to ask next."""

from collections.abc import Mapping
from dataclasses import dataclass

from riskbound.answers.policy.state import State
from riskbound.base.tolerance import TIE
from riskbound.framework.config import ConfigSource
from riskbound.framework.session import Session
from riskbound.model.language.domains import Value
from riskbound.model.model import Model, lowered
from riskbound.model.variables import Variable, chance
from riskbound.solving.coordinator import solve_in
from riskbound.solving.engines import COMPILES


@dataclass(frozen=True)
class Gain:
    """How much likelier success, and how much lower the expected cost, if the variable were seen."""

    variable: str
    success_gain: float
    cost_saving: float | None


def value_of_information(
    model: Model, history: Mapping[str, Value] | None = None, *, config: ConfigSource = None
) -> list[Gain]:
    """For each hidden variable, the gain from seeing it right after the history, or as soon as it has a value.

    The best question comes first. Both sides put success first, so a risk bound is left aside.
    """
    session = Session(config)
    session.prefer("engine", COMPILES)
    return gains(model, history or {}, session)


def gains(model: Model, history: Mapping[str, Value], session: Session) -> list[Gain]:
    order = list(lowered(model).problem.sizes)
    model = model.replace(order=order, risk_bound=None)

    def state_in(variant: Model) -> State:
        policy = solve_in(variant, session).policy
        assert policy is not None
        return policy.after(history)

    blind = state_in(model)
    now = len(order) if blind.next is None else order.index(blind.next)
    visible = [place for place, slot in enumerate(lowered(model).problem.slots) if slot.observed and place >= now]
    found = []
    for variable in (variable for variable in model.variables if not variable.observed):
        answer = _answer(variable, lowered(model).problem.unused_name(f"{variable.name} (seen)"))
        place = next((place for place in visible if place > order.index(variable.name)), len(order))
        variant = model.replace(variables=[*model.variables, answer], order=[*order[:place], answer, *order[place:]])
        informed, saving = state_in(variant), None
        if blind.expected_cost is not None and informed.expected_cost is not None:
            saving = _difference(blind.expected_cost, informed.expected_cost)
        found.append(Gain(variable.name, _difference(informed.success_probability, blind.success_probability), saving))
    return sorted(found, key=lambda gain: (-gain.success_gain, -(gain.cost_saving or 0)))


def _answer(variable: Variable, name: str) -> Variable:
    """An observed variable that gives the hidden one's value index, or one more where that is inactive."""
    cases = [(variable == value, {index: 1}) for index, value in enumerate(variable.domain)]
    return chance(name, range(len(cases) + 1), [*cases, (None, {len(cases): 1})])


def _difference(first: float, second: float) -> float:
    return 0.0 if abs(first - second) <= TIE * max(abs(first), abs(second)) else first - second
