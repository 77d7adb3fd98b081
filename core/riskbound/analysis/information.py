"""What seeing a hidden variable would be worth, and so which question to ask next.

The model is solved once as it is, and once more for each hidden variable with an observed copy of it added. The
copy changes nothing but what later decisions know, so the difference is the worth of knowing.
"""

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
    """What seeing one hidden variable would be worth, as `value_of_information` finds it.

    Attributes:
        variable: Its name.
        success_gain: How much the probability of success would rise.
        cost_saving: How much the expected cost would fall. It can be negative, since success comes first. None for a
            model without costs.
    """

    variable: str
    success_gain: float
    cost_saving: float | None


def value_of_information(
    model: Model, history: Mapping[str, Value] | None = None, *, config: ConfigSource = None
) -> list[Gain]:
    """Work out what seeing each hidden variable would be worth, and so which question to ask next.

    The model is solved once as it is, and once more for each hidden variable. Every solve puts success first, so a risk
    bound is left aside.

    Args:
        model: Its hidden variables are those with `observed=False`.
        history: The values so far, as for `Policy.after`, or None for the start. The variable is seen right after them,
            or as soon as it has a value.
        config: As for `solve`.

    Returns:
        A gain for each hidden variable, the best question first.

    Raises:
        InputError: `model` is not a `Model`.
        HistoryError: `Policy.after` would refuse the history.
        ConfigError: The config has an unknown or unavailable plugin or setting.

    Examples:
        >>> coin = rb.chance("coin", {0: 0.75, 1: 0.25}, observed=False)
        >>> guess = rb.decision("guess", [0, 1])
        >>> rb.value_of_information(rb.Model([coin, guess], [guess == coin]))
        [Gain(variable='coin', success_gain=0.25, cost_saving=None)]
    """
    session = Session(config)
    session.prefer("engine", COMPILES)
    return gains(model, history or {}, session)


def gains(model: Model, history: Mapping[str, Value], session: Session) -> list[Gain]:
    """As `value_of_information`, in an existing session."""
    order = list(lowered(model).problem.sizes)
    if model.costs and model.risk_bound is not None:
        session.warn("the savings are for policies that put success first; the risk bound is left aside")
    model = model.replace(order=order, risk_bound=None)
    problem = lowered(model).problem

    def state_in(variant: Model) -> State:
        policy = solve_in(variant, session).policy
        assert policy is not None
        return policy.after(history)

    blind = state_in(model)
    now = len(order) if blind.next is None else order.index(blind.next)
    visible = [place for place, slot in enumerate(problem.slots) if slot.observed and place >= now]
    found = []
    for variable in model.variables:
        if variable.observed:
            continue
        answer = _answer(variable, problem.unused_name(f"{variable.name} (seen)"))
        own_place = order.index(variable.name)
        place = next((place for place in visible if place > own_place), len(order))
        variant = model.replace(variables=[*model.variables, answer], order=[*order[:place], answer, *order[place:]])
        found.append(_gain(variable.name, blind, state_in(variant)))
    return sorted(found, key=lambda gain: (-gain.success_gain, -(gain.cost_saving or 0)))


def _answer(variable: Variable, name: str) -> Variable:
    """An observed variable that gives the hidden one's value index, or one more where that is inactive."""
    inactive = len(variable.domain)
    cases = [(variable == value, {index: 1}) for index, value in enumerate(variable.domain)]
    return chance(name, range(inactive + 1), [*cases, (None, {inactive: 1})])


def _gain(name: str, blind: State, informed: State) -> Gain:
    saving = None
    if blind.expected_cost is not None and informed.expected_cost is not None:
        saving = _difference(blind.expected_cost, informed.expected_cost)
    return Gain(name, _difference(informed.success_probability, blind.success_probability), saving)


def _difference(first: float, second: float) -> float:
    is_rounding = abs(first - second) <= TIE * max(abs(first), abs(second))
    return 0.0 if is_rounding else first - second
