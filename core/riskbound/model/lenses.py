"""A model as plugins look at it."""

from collections.abc import Callable

from riskbound.logic.nodes import Formula
from riskbound.model.language.binder import Binder
from riskbound.model.model import Model, lowered
from riskbound.problem.observation import observed
from riskbound.problem.problem import Problem


def problem_of(model: Model, observe: str = "ordered") -> Problem:
    """Get a model in the form that stages and engines work on.

    Args:
        model: Any decision model, such as one that a preparation has made.
        observe: As for `solve`.

    Returns:
        The problem, with the model's names resolved, its order fixed and its times in whole ticks.

    Raises:
        ConfigError: `observe` is unknown.
        UnsupportedError: `observe` is `"all"`, and a chance variable depends on a decision.
    """
    return observed(lowered(model).problem, observe)


def guard_reader(model: Model) -> Callable[[str], Formula]:
    """Make a parser for conditions, such as the `when` of a model's temporal constraints.

    Args:
        model: Its variables are the ones that the conditions may read.

    Returns:
        A function that turns text into a `Formula`, or raises `InputError`. A comparison that reads an inactive
            variable is false. Equal parts of what it reads become one node.
    """
    return Binder(lowered(model).domains).guard
