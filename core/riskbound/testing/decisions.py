"""Checks whatever takes part in solving a decision model, by solving one with it and checking the whole answer."""

import json
import random
from collections.abc import Mapping
from typing import Any

from riskbound.answers.result import Result
from riskbound.framework.hooks import STAGES, EngineRequest
from riskbound.framework.session import Session
from riskbound.model.lenses import problem_of
from riskbound.model.model import Model
from riskbound.problem.observation import sight_features
from riskbound.solving.coordinator import solve
from riskbound.solving.engines import COMPILES, run_engine
from riskbound.testing import assignments, exhaustive, policies
from riskbound.testing.bids import check_bid
from riskbound.testing.cases import FEATURES, Case, add_deadline, random_case
from riskbound.testing.subject import Subject, expect, require, showing
from riskbound.testing.tables import add_tables, random_clausal_case

_REMOVED_BY_THEIR_STAGE = {"conditional", "temporal"}
_ALL_SIGHTS = ("ordered", "none", "ordered", "all")


def check_engine(subject: Subject, seed: int) -> None:
    """An engine for decision models, on a case with the features that it declares."""
    observe = _sight(subject.features, seed)
    case = case_for(seed, FEATURES & subject.features, observe)
    if not _fits(subject, case, observe):
        case = case_for(seed, (FEATURES & subject.features) - {"chance"}, observe)
    model = Model.from_dict(case.document())
    with showing("The model", model), showing("observe", observe):
        check_bid(subject, model, observe)
        result = solve(model, config=subject.config, observe=observe)
        check_result(case, result, observe)
        if result.assignment is not None and not case.has_chance:
            _check_schedule(subject, case, result)
        if "ranking" in subject.features and not case.has_chance:
            assignments.check_ranking(case, model, subject.config)
        if COMPILES in subject.features:
            _check_own_policy(subject, model, observe)
            _check_off_the_policy(case, result, observe, seed)


def check_stage(subject: Subject, seed: int) -> None:
    """A stage or a diagram backend, inside an engine that compiles."""
    case = case_for(seed, _features_reaching(subject))
    model = Model.from_dict(case.document())
    with showing("The model", model):
        check_bid(subject, model)
        result = solve(model, config=subject.config_with_engine(COMPILES))
        check_result(case, result)
        _check_off_the_policy(case, result, "ordered", seed)


def check_bystander(subject: Subject, seed: int) -> None:
    """A reviewer or an observer is called in every solve. It must leave the answer right, and fit to print."""
    observe = _ALL_SIGHTS[seed % len(_ALL_SIGHTS)]
    case = case_for(seed, FEATURES, observe)
    model = Model.from_dict(case.document())
    with showing("The model", model), showing("observe", observe):
        result = solve(model, config=subject.config, observe=observe)
        check_result(case, result, observe)
        json.dumps(result.to_dict())


def case_for(seed: int, features: frozenset[str], observe: str = "ordered") -> Case:
    """A case with most of the features. Some have a tight deadline or tables, and some are clauses alone."""
    rng = random.Random(seed)
    chosen = {feature for feature in sorted(features) if rng.random() < 0.8}
    if seed % 5 == 4:
        return random_clausal_case(rng, chosen)
    case = random_case(seed, chosen, influence=observe != "all")
    if "temporal" in chosen and not case.links:
        add_deadline(case, rng)
    if seed % 3 == 2:
        add_tables(case, rng)
    return case


def check_result(case: Case, result: Result, observe: str = "ordered") -> None:
    """The figures must be the exhaustive ones, and the assignment and the policy must reach them."""
    for field, wanted in exhaustive.answer(case, observe).items():
        expect(field, getattr(result, field), wanted)
    if result.status != "solved":
        return
    if not case.has_chance:
        assignments.check_assignment(case, result.assignment, result.expected_cost)
    elif observe == "none":
        assignments.check_fixed_decision(case, result)
    if result.policy is not None:
        outcome = policies.play(case, result.policy)
        expect("the success that the policy's choices reach", outcome.success, result.success_probability)
        expect("the cost of the policy's choices", outcome.cost, float(result.expected_cost or 0))


def _sight(features: frozenset[str], seed: int) -> str:
    """A value of `observe` under which the decisions see what the engine allows."""
    if {"adaptive", "blind"} <= features:
        return _ALL_SIGHTS[seed % len(_ALL_SIGHTS)]
    if "adaptive" in features:
        return "all"
    if "blind" in features:
        return "none"
    return "ordered"


def _fits(subject: Subject, case: Case, observe: str) -> bool:
    """Chance may need more than was asked for: to hide it from a decision that depends on it takes "hidden"."""
    problem = problem_of(Model.from_dict(case.document()), observe)
    return subject.features >= problem.features | sight_features(problem)


def _features_reaching(subject: Subject) -> frozenset[str]:
    """The features that a model may have: a stage need not declare those that earlier stages remove."""
    if subject.kind not in STAGES:
        return FEATURES
    earlier = STAGES[: STAGES.index(subject.kind)]
    return FEATURES & (subject.features | _REMOVED_BY_THEIR_STAGE.intersection(earlier))


def _check_schedule(subject: Subject, case: Case, result: Result) -> None:
    """An engine that takes chance may leave the schedule to the policy, as it has to where there is chance."""
    if result.schedule is None and "chance" in subject.features:
        return
    decided: Mapping[str, Any] = result.assignment or {}
    assignments.check_schedule(case, dict.fromkeys(case.variables) | dict(decided), result.schedule)


def _check_own_policy(subject: Subject, model: Model, observe: str) -> None:
    """`solve` would make up for a missing policy, so the engine is asked directly."""
    session = Session(subject.config)
    result = run_engine(EngineRequest(model, problem_of(model, observe), session, observe), session)
    require(result.policy is not None, f'it declares "{COMPILES}", and its result has no policy')


def _check_off_the_policy(case: Case, result: Result, observe: str, seed: int) -> None:
    """Without costs or hidden variables, each history has one right value, which the policy must know."""
    sees_the_order = observe == "ordered" and all(variable.observed for variable in case.variables.values())
    if result.policy is not None and sees_the_order and not case.has_costs:
        policies.check_random_history(case, result.policy, random.Random(seed))
