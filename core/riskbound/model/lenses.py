"""A model as plugins look at it."""

from collections.abc import Callable

from riskbound.logic.nodes import Formula
from riskbound.model.language.binder import Binder
from riskbound.model.model import Model, lowered
from riskbound.problem.observation import observed
from riskbound.problem.problem import Problem


def problem_of(model: Model, observe: str = "ordered") -> Problem:
    """The model with its names resolved, its order fixed and its times in whole ticks.

    `observe` is as for `solve`. Raises ConfigError for an unknown mode, and UnsupportedError for "all" where chance
    depends on a decision.
    """
    return observed(lowered(model).problem, observe)


def guard_reader(model: Model) -> Callable[[str], Formula]:
    """A function that reads text as a guard over the model's variables, or raises InputError.

    Equal parts of what it reads are one node.
    """
    return Binder(lowered(model).domains).guard
