"""Checks a plugin against exhaustive answers, on models with the features that it declares."""

import math
import random
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from riskbound.analysis.posterior import posterior
from riskbound.answers.policy.policy import Policy
from riskbound.answers.result import Result
from riskbound.base.errors import ConfigError, HistoryError
from riskbound.framework.hooks import STAGES
from riskbound.framework.registry import Registry
from riskbound.framework.session import Session
from riskbound.model.model import Model
from riskbound.solving.coordinator import solve
from riskbound.solving.engines import COMPILES
from riskbound.testing import exhaustive
from riskbound.testing.cases import Case, World, random_case

_GENERATED = frozenset({"chance", "dependent", "hidden", "conditional", "temporal", "costs"})
# What the stages before each one have removed by the time that it runs.
_ALREADY_GONE = {"conditional": set(), "temporal": {"conditional"}} | {
    s: {"conditional", "temporal"} for s in STAGES[2:]
}


def check_plugin(
    kind: str, name: str, *, seeds: Iterable[int] = range(50), config: Mapping[str, Any] | None = None
) -> None:
    """Raise AssertionError, with the model, on the first wrong answer. Call it from a test.

    `kind` is "engine", a stage, "bdd", "sat" or "inference". `config` adds settings, such as the plugin's own.
    """
    declared = Registry().choose(kind, name).info.features
    if kind not in (*STAGES, "engine", "bdd", "sat", "inference") or not declared.isdisjoint({"episodic", "planning"}):
        raise ConfigError(f"the kit has no cases for {kind}={name}")
    features = _GENERATED & (declared | _ALREADY_GONE.get(kind, set())) if kind in (*STAGES, "engine") else _GENERATED
    compiling = Session().candidates("engine", [COMPILES])
    settings = {"engine": compiling[0], kind: name}
    if kind == "sat":
        features, settings["engine"] = features - {"chance"}, Session().candidates("engine", ["ranking"])[0]
    sight = declared & {"adaptive", "blind"} if kind == "engine" else set()
    observe = "all" if sight == {"adaptive"} else "none" if sight == {"blind"} else "ordered"
    for seed in seeds:
        rng = random.Random(seed)
        case = random_case(seed, {each for each in sorted(features) if rng.random() < 0.8}, influence=observe != "all")
        model = Model.from_dict(case.document())
        try:
            if kind == "inference":
                _check_posterior(case, model, rng, settings | dict(config or {}))
                continue
            result = solve(model, config=settings | dict(config or {}), observe=observe)
            for key, wanted in exhaustive.answer(case, observe).items():
                _expect(key, getattr(result, key), wanted)
            if result.status == "solved" and not any(each.rows for each in case.variables.values()):
                _check_assignment(case, result)
            plain = not case.costs and all(variable.observed for variable in case.variables.values())
            if plain and result.policy and settings["engine"] in compiling:
                check_random_history(case, result.policy, rng)
        except Exception as error:
            raise AssertionError(f"{kind}={name}, seed {seed}: {error}\nThe model: {model.to_dict()}") from error


def _check_assignment(case: Case, result: Result) -> None:
    if result.assignment is None:
        raise AssertionError("a model without chance is solved, and there is no assignment")
    world = dict.fromkeys(case.variables) | dict(result.assignment)
    _expect(f"that {world} is an assignment", any(world == other for other, _ in exhaustive.worlds(case)), True)
    _expect(f"that {world} succeeds", exhaustive.succeeds(case, world), True)
    _expect(f"the cost of {world}", result.expected_cost or 0, Fraction(exhaustive.cost_of(case, world)))


def check_random_history(case: Case, policy: Policy, rng: random.Random) -> None:
    """Walks off the policy too, and through outcomes of probability 0."""

    def value(world: World) -> Fraction:
        return exhaustive.curve(case, [(world, Fraction(1))])[0].success

    state, world = policy.start(), dict[str, Any]()
    for name, variable in case.variables.items():
        branches = dict(exhaustive.branches(case, name, world))
        taken = rng.choice(list(branches))
        if taken is not None:
            _expect(f"next after {world}", state.next, name)
            _expect(f"success after {world}", state.success_probability, value(world))
            if variable.rows:
                _expect(f"outcomes after {world}", state.outcomes, branches)
            else:
                _expect(
                    f"options after {world}", state.options, {each: value(world | {name: each}) for each in branches}
                )
                _expect(f"the best option's value after {world}", value(world | {name: state.best}), value(world))
                taken = rng.choice([taken, state.best])
            state = state.after(taken)
        world[name] = taken
    _expect(f"next after {world}", state.next, None)
    _expect(f"success after {world}", state.success_probability, Fraction(exhaustive.succeeds(case, world)))
    _expect(f"a schedule after {world}", state.schedule() is not None, exhaustive.has_schedule(case, world))


def _check_posterior(case: Case, model: Model, rng: random.Random, config: Mapping[str, Any]) -> None:
    """Every decision is given, so that the backend alone answers."""
    world = rng.choice([world for world, _ in exhaustive.worlds(case)])
    given = {name: world[name] for name, each in case.variables.items() if not each.rows or rng.random() < 0.3}
    if None in given.values():
        return
    target, masses = rng.choice(list(world)), dict[Any, Fraction]()
    for other, p in exhaustive.worlds(case):
        masses[other[target]] = masses.get(other[target], Fraction(0)) + p * (given.items() <= other.items())
    total = sum(masses.values())
    try:
        found = posterior(model, target, given, config=config)
    except HistoryError:
        _expect(f"the probability of {given}", Fraction(0), total)
        return
    _expect(f"the probability of {given}", found.evidence_probability, total)
    _expect(f"{target} given {given}", found.probabilities, {k: masses.get(k, 0) / total for k in found.probabilities})


def _expect(what: str, got: Any, wanted: Any) -> None:
    def same(a: Any, b: Any) -> bool:
        if isinstance(b, Mapping):
            return isinstance(a, Mapping) and a.keys() == b.keys() and all(same(a[key], b[key]) for key in b)
        if isinstance(b, float | Fraction):
            return a is not None and math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12)
        return bool(a == b)

    if not same(got, wanted):
        raise AssertionError(f"{what} is {got}, not {wanted}")
