"""Checks a `sat` backend on random clauses, against trying every assignment."""

import itertools
import random
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from riskbound.model.model import Model
from riskbound.solving.coordinator import solve
from riskbound.testing.cases import FEATURES
from riskbound.testing.decisions import case_for, check_result
from riskbound.testing.subject import Subject, expect, require, showing
from riskbound.testing.tables import random_clause, satisfies

Clauses = Sequence[Sequence[int]]
_VARIABLES = 6
_ROUNDS = 4
_ASSIGNMENTS = [set(literals) for literals in itertools.product(*((v, -v) for v in range(1, _VARIABLES + 1)))]


def check_sat(subject: Subject, seed: int) -> None:
    """A backend without "assumptions" has only to solve once. One with them is incremental, and has `maxsat` too."""
    backend, rng = subject.entry.plugin, random.Random(seed)
    _check_one_solve(backend, rng)
    if "assumptions" in subject.features:
        _check_incremental_solves(backend, rng)
        _check_maxsat(backend, rng)
        _check_inside_an_engine(subject, seed)


def _random_clauses(rng: random.Random, count: int) -> list[list[int]]:
    return [random_clause(rng, _VARIABLES) for _ in range(count)]


def _models(clauses: Clauses) -> list[set[int]]:
    return [true for true in _ASSIGNMENTS if satisfies(true, clauses)]


def _units(literals: Collection[int]) -> list[list[int]]:
    return [[literal] for literal in literals]


def _check_one_solve(backend: Any, rng: random.Random) -> None:
    """Half of the clauses are given at the start, and half are added."""
    clauses = _random_clauses(rng, rng.randint(4, 20))
    half = len(clauses) // 2
    with showing("The clauses", clauses):
        solver = backend.solver(clauses[:half])
        for clause in clauses[half:]:
            solver.add_clause(clause)
        _check_verdict(solver, solver.solve(), clauses)


def _check_incremental_solves(backend: Any, rng: random.Random) -> None:
    """Clauses stay from one solve to the next. Assumptions do not, and phases change no verdict."""
    solver = backend.solver()
    clauses: list[list[int]] = []
    for _ in range(_ROUNDS):
        for clause in _random_clauses(rng, 3):
            clauses.append(clause)
            solver.add_clause(clause)
        assumptions = random_clause(rng, _VARIABLES)
        with showing("The clauses", clauses), showing("The assumptions", assumptions):
            solver.set_phases(rng.choice(clauses))
            verdict = solver.solve(assumptions)
            _check_verdict(solver, verdict, clauses + _units(assumptions))
            if not verdict:
                core = solver.get_core() or []
                require(set(core) <= set(assumptions), f"the core {core} is not among the assumptions")
                require(not _models(clauses + _units(core)), f"the core {core} can hold")


def _check_verdict(solver: Any, verdict: object, clauses: Clauses) -> None:
    expect("the verdict of `solve`", bool(verdict), bool(_models(clauses)))
    if verdict:
        model = solver.get_model()
        is_in_order = all(abs(literal) == number for number, literal in enumerate(model, 1))
        require(is_in_order, f"the model {model} does not have variable v at index v - 1")
        require(satisfies(model, clauses), f"the model {model} breaks a clause")


def _check_maxsat(backend: Any, rng: random.Random) -> None:
    """Each best model is then forbidden, as a ranking engine would do, and the next must be the best that is left."""
    clauses = _random_clauses(rng, rng.randint(2, 10))
    soft_literals = [rng.choice([variable, -variable]) for variable in range(1, _VARIABLES + 1)]
    soft = {literal: rng.randint(1, 9) for literal in soft_literals}
    solver = backend.maxsat(list(clauses), dict(soft))
    with showing("The clauses", clauses), showing("The soft literals", soft):
        for _ in range(_ROUNDS):
            found, models = solver.compute(), _models(clauses)
            expect("that `maxsat` finds a model", found is not None, bool(models))
            if found is None:
                return
            require(set(found) in models, f"`maxsat` gives {found}, which is no model")
            expect("the weight that `maxsat` loses", _lost(found, soft), min(_lost(true, soft) for true in models))
            clauses.append([-literal for literal in found])
            solver.add_clause(clauses[-1])


def _lost(true: Collection[int], soft: Mapping[int, int]) -> int:
    return sum(weight for literal, weight in soft.items() if literal not in true)


def _check_inside_an_engine(subject: Subject, seed: int) -> None:
    case = case_for(seed, FEATURES - {"chance"})
    model = Model.from_dict(case.document())
    with showing("The model", model):
        check_result(case, solve(model, config=subject.config_with_engine("ranking")))
