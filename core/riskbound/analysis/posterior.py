"""Posteriors of a model, which is solved first if its decisions matter."""

from collections.abc import Mapping
from typing import Any

from riskbound.answers.policy.policy import Policy
from riskbound.base.errors import HistoryError, InputError
from riskbound.framework.config import ConfigSource
from riskbound.framework.session import Session
from riskbound.inference.posterior import Posterior, infer
from riskbound.model.language.domains import Value
from riskbound.model.model import Model
from riskbound.model.variables import Variable, by_name, name_of
from riskbound.solving.coordinator import solve


def posterior(
    source: Model | Policy,
    target: Variable | str,
    given: Mapping[Any, Value] | None = None,
    *,
    config: ConfigSource = None,
) -> Posterior:
    """Work out one variable's probabilities, given the values of others. Constraints play no part.

    A given decision is taken as made, and the policy makes the others.

    Args:
        source: A policy or a model. A model is solved first only if a decision that is not given matters.
        target: The decision or chance variable to ask about. It may be hidden.
        given: The evidence, as values by name. These may be any decisions and chance variables, in any order.
        config: As for `solve`. Its `inference` picks the backend.

    Returns:
        Each value's probability, and that of the evidence.

    Raises:
        HistoryError: A variable is unknown or derived, a value is not in its domain, the evidence is impossible, or a
            decision that depends on the clock matters and is not given.
        InputError: `source` is neither a `Model` nor a `Policy`.
        ConfigError: The config has an unknown or unavailable plugin or setting.

    Examples:
        >>> fault = rb.chance("fault", {"no": 0.8, "yes": 0.2}, observed=False)
        >>> alarm = rb.chance("alarm", ["off", "on"], [(fault == "yes", [0.1, 0.9]), (None, [0.9, 0.1])])
        >>> belief = rb.posterior(rb.Model([fault, alarm]), fault, {"alarm": "on"})
        >>> round(belief.probabilities["yes"], 3), round(belief.evidence_probability, 3)
        (0.692, 0.26)
    """
    if not isinstance(source, Model | Policy):
        remedy = "use rb.load(path) for a model file, or result.policy after rb.solve"
        raise InputError(f"expected a Model or a Policy, not {type(source).__name__}; {remedy}")

    def policy() -> Policy:
        found = source if isinstance(source, Policy) else solve(source, config=config).policy
        if found is None:
            raise HistoryError("this needs the decisions of a policy, and the model has none")
        return found

    model = source.model if isinstance(source, Policy) else source
    return infer(model, policy, name_of(target), by_name(given or {}), Session(config))
